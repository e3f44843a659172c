"""Users' files, in and out: spreadsheets, definitions, archives and reports."""
