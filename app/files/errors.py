"""The refusal of a file or of a value in it."""

from facetwise.engine.errors import FacetwiseError


class FileError(FacetwiseError):
    """A file, a cell or a typed value that cannot be read. The message is fit to show as it is."""


def quoted(text: str, length: int = 60) -> str:
    """Users' text for a message: in quotes, on one line and cut short."""
    shown = "".join(c if c.isprintable() else " " for c in text[:length].strip())
    return f"“{shown}…”" if len(text) > length else f"“{shown}”"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: list[str], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def name_rows(rows: list[int]) -> str:
    """Row numbers in words: rows 4–9, 12."""
    runs: list[list[int]] = []
    for row in rows:
        if runs and runs[-1][1] == row - 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    spans = [str(first) if first == last else f"{first}–{last}" for first, last in runs]
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(spans, 12)}"
