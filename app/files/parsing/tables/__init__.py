"""The table in a sheet: its header, its columns' names, and the rows that are no data."""
