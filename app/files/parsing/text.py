"""From bytes to text, and text compared as a person would."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from facetwise.app.files.errors import FileError
from facetwise.app.files.parsing.code_pages import EAST_ASIAN, find_code_page, page_name

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password",
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
    b"\x1f\x8b": "a compressed file",
    b"PK\x03\x04": "a workbook or a zip",
    b"SQLite format": "a database",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_STRAY_IN_A_RUN = re.compile("[\udc80-\udcff][^\x00-\x7f]|[^\x00-\x7f][\udc80-\udcff]")
_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_FENCE = re.compile(r"\s*```\w*[ \t]*(?=[\r\n])")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\u00ad\0"))
_SAMPLE = 200_000


class Decoded(NamedTuple):
    text: str
    encoding: str
    # Neither the bytes nor the expected words settle the encoding.
    guessed: bool = False


def decode(data: bytes, expected: Iterable[str] = ()) -> Decoded:
    """The text of a file. Words that it is `expected` to hold tell one legacy code page from another."""
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise FileError(f"This file is {kind}, which cannot be read here.")
    decoded = _decode(data, expected)
    sample = decoded.text[:_SAMPLE]
    if not data.startswith(codecs.BOM_UTF8) and len(_CONTROL.findall(sample)) > 2 + len(sample) // 50:
        raise FileError("This file does not hold text.")
    return decoded._replace(text=decoded.text.replace("\0", ""))


def _decode(data: bytes, expected: Iterable[str]) -> Decoded:
    if wide := _wide_encoding(data):
        try:
            return Decoded(data.decode(wide), wide[:6].upper())
        except UnicodeDecodeError as error:
            raise FileError(f"This file starts as {wide[:6].upper()} but is damaged at byte {error.start}.") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return Decoded(data.decode(), "UTF-8")
    except UnicodeDecodeError as error:
        start = max(0, data.rfind(b"\n", 0, error.start), error.start - 1000)
    mixed = data.decode(errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(mixed[:_SAMPLE]))
    encoding, guessed = find_code_page(data[start : start + _SAMPLE], expected)
    # Many Chinese characters are valid UTF-8 by chance, but then the stray bytes stand in runs.
    is_east_asian = encoding in EAST_ASIAN and _STRAY_IN_A_RUN.search(mixed[:_SAMPLE])
    if not is_east_asian and sum(not c.isascii() for c in mixed[:_SAMPLE]) >= 2 * strays > 0:
        return Decoded(mixed.translate(_AS_WINDOWS), "UTF-8 mixed with Windows-1252")
    return Decoded(data.decode(encoding, "replace"), page_name(encoding), guessed)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > max(2, 4 * min(even, odd), len(data[:400]) // 4):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def unfenced(text: str) -> str:
    """Text copied from a chat or a README, without the code fence around it. Lines keep their numbers."""
    text = text.removeprefix("\ufeff")
    if fence := _FENCE.match(text):
        return text[fence.end() :].rstrip().removesuffix("```")
    return text


def tidy(text: str) -> str:
    """The text without the differences that nobody can see: spacing, and how accents are stored."""
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())


def fold(text: str) -> str:
    """A key under which texts match whatever their spacing and letter case."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold()
