"""CSV, TSV and pasted cells: reading whatever the dialect, and writing the one that Excel opens."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import IO

from facetwise.app.files.errors import FileError
from facetwise.app.files.limits import MAX_LINES
from facetwise.app.files.parsing.cells.grid import Cell, Row, filled_rows
from facetwise.app.files.parsing.numbers import write_number
from facetwise.app.files.parsing.text import unfenced
from facetwise.app.limits import MB

# In order of precedence: a file of semicolons may have a decimal comma on every line.
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_QUOTED = re.compile(r'(?<![^,;\t|\r\n ])"(?![,;\t|\r\n])(?:[^"]|"")*+"')
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*+[-=+@＝＋－＠])")
_SIGNED_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[,;\t|"\r\n]|^\s|\s$')
_SAMPLE = 100_000


class Delimited:
    """A text file's rows."""

    def __init__(self, text: str) -> None:
        text = unfenced(text)
        declared = _DECLARED.match(text)
        if declared and declared[1] not in '"\r\n':
            # A spreadsheet hides this line, so the next one is its row 1.
            self.separator = declared[1]
            self._text = text[declared.end() :].removeprefix("\r").removeprefix("\n")
        else:
            self.separator = _find_separator(text)
            self._text = text
        self._text = self._with_dittos_quoted()

    def _with_dittos_quoted(self) -> str:
        """A cell of one bare quote may be a ditto mark, or open a cell that goes on below. The rows' widths tell."""
        edge = rf"{re.escape(self.separator)}\r\n"
        lone = rf'" *+(?![^{edge}])'
        if not re.search(rf"(?<![^{edge}]) *+{lone}", self._text):
            return self._text
        cell = re.compile(rf'(?<![^{edge}]) *+(?:({lone})|"(?:[^"]|"")*+")')
        marked = cell.sub(lambda match: '""""' if match[1] else match[0], self._text)
        plain, dittoed = self._widths(self._text), self._widths(marked)
        if not (plain and dittoed):
            return marked if dittoed else self._text
        width = max(plain, key=lambda width: (plain[width], width))
        width = max(width, next(iter(plain)))

        def fit(widths: Counter[int]) -> tuple[int, int]:
            # A row may stop short of its last column.
            return widths[width] + (widths[width - 1] if width > 2 else 0), widths[width]

        return marked if fit(dittoed) > fit(plain) else self._text

    def _widths(self, text: str) -> Counter[int]:
        try:
            return Counter(len(cells) for cells in islice(self._parse(text), MAX_LINES) if cells)
        except FileError:
            return Counter()

    def rows(self, most: int | None = None) -> list[Row]:
        try:
            return filled_rows(self._parse(self._text), most)
        except _BadQuotes:
            return filled_rows(self._parse(self._with_quotes_mended()), most)

    def _with_quotes_mended(self) -> str:
        """Strict parsing is what notices a quote left open, but it also minds whatever follows a closing one."""
        edge = rf"{re.escape(self.separator)}\r\n"
        cell = re.compile(rf'(?<![^{edge}]) *+("(?:[^"]|"")*+")([^{edge}]*)')

        def mended(match: re.Match[str]) -> str:
            if not match[2].strip():
                return match[1]
            # A remark that merely starts with a word in quotes.
            return match[0] if re.search(f"[{edge}]", match[1]) else '"' + match[0].replace('"', '""') + '"'

        return cell.sub(mended, self._text)

    def _parse(self, text: str) -> Iterator[list[Cell]]:
        reader = csv.reader(_lines(text), delimiter=self.separator, skipinitialspace=True, strict=True)
        # Labels repeat down a column: keep one copy of each.
        shared = lru_cache(maxsize=4096)(_without_guard)
        line = 1
        try:
            for cells in reader:
                yield list(map(shared, cells))
                line = reader.line_num + 1
        except csv.Error as error:
            if "field limit" in str(error):
                raise FileError(f"Line {line} has a cell too long to read, or a quote that is never closed.") from None
            raise _BadQuotes(f'Line {line} has a quote (") that is not closed at the end of its cell.') from None


class _BadQuotes(FileError):
    pass


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text, newline=""), 1):
        if len(line) > MB:
            raise FileError(f"Line {number} is longer than 1 MB, so this is not a table of results.")
        yield line


def _find_separator(text: str) -> str:
    """The one that splits the most lines into equally many cells.

    csv.Sniffer is misled by a title above the header and by decimal commas.
    """
    lines = re.split(r"[\r\n]+", _QUOTED.sub("", text[:_SAMPLE]))

    def agreeing_lines(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(counts.values(), default=0)

    best = max(SEPARATORS, key=agreeing_lines)
    return best if agreeing_lines(best) else ";"


def _without_guard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _field(cell: str | float | None) -> str:
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return write_number(cell)
    if _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        cell = f"'{cell}"
    # csv.writer would leave semicolons and tabs bare, and a spreadsheet set to split there would start a new cell.
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def write_csv(output: IO[bytes], rows: Iterable[Sequence[str | float | None]]) -> None:
    """UTF-8 with the mark that Excel needs. Text that it would run as a formula gets an apostrophe in front."""
    output.write(codecs.BOM_UTF8)
    for row in rows:
        output.write((",".join(map(_field, row)) + "\r\n").encode())
