"""How large a file may be. docs/files.md states each limit."""

MB = 1024 * 1024

MAX_FILE_BYTES = 25 * MB
MAX_ROWS = 100_000
MAX_COLUMNS = 1_000
MAX_CELLS = 6_000_000
MAX_SHEETS = 100
# A spreadsheet may save every empty row of its grid, which has 1,048,576.
MAX_LINES = 1_100_000
MAX_UNPACKED_BYTES = 250 * MB
MAX_DEFINITION_BYTES = 2 * MB
MAX_ARCHIVE_BYTES = 250 * MB
MAX_ZIP_ENTRIES = 20_000
