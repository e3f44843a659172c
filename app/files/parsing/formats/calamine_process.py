"""A program that reads a workbook from its standard input with calamine, and writes the sheets as JSON.

calamine lays a sheet out as one block of memory, and ends the whole process if a damaged file asks for too much.
So it runs in a process of its own, which imports nothing of ours.
"""

import datetime
import io
import json
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY = 2 * 1024**3


def _dated(value: object) -> list[str]:
    at_midnight = isinstance(value, datetime.datetime) and value.time() == datetime.time()
    return [str(value).removesuffix(" 00:00:00") if at_midnight else str(value)]


def main(most_cells: int) -> None:
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {}
    for about in sorted(book.sheets_metadata, key=lambda about: about.visible != SheetVisibleEnum.Visible):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            bottom, right = sheet.end or (0, 0)
            most_cells -= (bottom + 1) * (right + 1)
            lines = sheet.to_python(skip_empty_area=False) if most_cells >= 0 else None
            sheets[about.name] = {"lines": lines, "merged": sheet.merged_cell_ranges or []}
    sys.stdout.write(json.dumps(sheets, default=_dated))


if __name__ == "__main__":
    main(int(sys.argv[1]))
