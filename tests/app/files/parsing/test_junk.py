"""Files that are not tables, or are made to exhaust the reader."""

import random
import struct
import tracemalloc

import pytest

from facetwise.app.files.errors import FileError
from facetwise.app.files.importing.reading import read_results
from facetwise.app.limits import MAX_IMPORT_BYTES, MAX_IMPORT_ROWS, MB
from facetwise.engine import Definition
from tests.app.files.samples import BREW, HEADER, ROWS, opendocument, unzipped, workbook, zipped

BOOK = workbook([HEADER, *ROWS])
SHEET = "xl/worksheets/sheet1.xml"


def book_with(part, old, new):
    parts = unzipped(BOOK)
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new, 1)})


def sheet_with(rows):
    return book_with(SHEET, b"</sheetData>", rows + b"</sheetData>")


def understating_its_size():
    data = sheet_with(b" " * (60 * MB))
    size = struct.pack("<I", len(unzipped(BOOK)[SHEET]) + 60 * MB)
    return data.replace(size, struct.pack("<I", 1000))


def repeated_rows(count):
    parts = unzipped(opendocument([HEADER, ROWS[0]]))
    repeated = b'<table:table-row table:number-rows-repeated="%d">' % count
    return zipped(parts | {"content.xml": parts["content.xml"].replace(b"<table:table-row>", repeated)})


JUNK = {
    "too many files": (lambda: zipped(dict.fromkeys(map(str, range(20_001)), "")), "20,000 files"),
    "too many repeated rows": (lambda: repeated_rows(900_000), "100,000 rows"),
    "empty": (lambda: b"", "empty"),
    "noise": (lambda: random.Random(0).randbytes(5000), "not hold text"),
    "pdf": (lambda: b"%PDF-1.7 ...", "a PDF"),
    "xls": (lambda: b"\xd0\xcf\x11\xe0" + bytes(500), "damaged, has a password"),
    "web page": (lambda: b"<!DOCTYPE html><title>Sign in</title>", "web page"),
    "other zip": (lambda: zipped({"a.txt": "a"}), "not an Excel workbook"),
    "cut short": (lambda: BOOK[:2000], "damaged"),
    "broken xml": (lambda: sheet_with(b"<row"), "damaged"),
    "too large": (lambda: bytes(MAX_IMPORT_BYTES + 1), "larger than 25 MB"),
    "too many rows": (lambda: b"x,y\n" + b"1,2\n" * (MAX_IMPORT_ROWS + 1), "100,000 rows"),
    "too many columns": (lambda: b"a," * 5000, "1,000 columns"),
    "one endless line": (lambda: b"," * (3 * MB), "longer than 1 MB"),
}
BOMBS = {
    "unpacks too far": (lambda: zipped({"[Content_Types].xml": bytes(257 * MB)}), "unpacks to more than"),
    "understates its size": (understating_its_size, "damaged"),
    "too many sheet rows": (lambda: sheet_with(b"<row><c><v>1</v></c></row>" * 200_000), "100,000 rows"),
    "one endless sheet row": (lambda: sheet_with(b"<row>" + b"<c/>" * 2_000_000 + b"</row>"), "too complex"),
    "endless text": (lambda: sheet_with(b"<row><c><v>" + b"1" * (40 * MB) + b"</v></c></row>"), "too complex"),
    "endless styles": (lambda: book_with("xl/styles.xml", b"</cellXfs>", b"<xf/>" * 1_000_000), "too complex"),
    "entities": (lambda: book_with(SHEET, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'), "entities"),
}


@pytest.mark.parametrize("kind", JUNK | BOMBS)
def test_junk_is_refused_with_its_cause(kind):
    make, cause = (JUNK | BOMBS)[kind]
    data = make()
    if kind in BOMBS:
        tracemalloc.start()
    try:
        with pytest.raises(FileError, match=cause):
            read_results(Definition.parse(BREW), data)
        assert kind not in BOMBS or 0 < tracemalloc.get_traced_memory()[1] < 30 * MB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("row", "count", "cause"),
    [
        (b"<row><c><v>1</v></c></row>", MAX_IMPORT_ROWS - len(ROWS) + 1, "100,000 rows"),
        (b'<row><c r="ALL9"><v>1</v></c>\n</row>', 6_000, "6,000,000 cells"),
    ],
    ids=["rows", "cells"],
)
def test_a_workbook_just_past_a_limit_is_refused_before_it_is_parsed(row, count, cause):
    # Parsing would get as far as the broken tag, and report damage.
    with pytest.raises(FileError, match=cause):
        read_results(Definition.parse(BREW), sheet_with(row * 2_000 + b"<" + row * (count - 2_000)))
