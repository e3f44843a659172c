"""What a file may hold, besides the sizes in app/limits.py. docs/files.md states each limit."""

MAX_COLUMNS = 1_000
MAX_CELLS = 6_000_000
MAX_SHEETS = 100
# Tables under one another in a sheet, each with its own header.
MAX_TABLES = 2_000
# A spreadsheet may save every empty row of its grid, which has 1,048,576.
MAX_LINES = 1_100_000
# Cells that the person retypes in the preview.
MAX_CORRECTIONS = 100
MAX_ZIP_ENTRIES = 20_000
# Parsed JSON takes many times the memory of its text, so an archive's parts are counted first.
MAX_ARCHIVE_VALUES = 12_000_000
MAX_ARCHIVE_CONTAINERS = 2_000_000
