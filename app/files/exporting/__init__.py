"""A study as spreadsheets, reports and downloads."""
