"""What a file leaves open, and how the person settled it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.parsing.cells.grid import column_letter

# The preview asks about no more than these. Any further doubt that has a default keeps it.
_MOST_ASKED = 100


def gaps_key(column: int) -> str:
    return f"gaps {column_letter(column)}"


@dataclass(frozen=True)
class Doubt:
    key: str
    question: str
    # What each choice means, by the word that makes it.
    choices: Mapping[str, str]
    # None until the person says, where no guess is safe.
    chosen: str | None


class Doubts:
    def __init__(self, settled: Mapping[str, str] | None = None) -> None:
        self._settled = settled or {}
        self._raised: dict[str, Doubt] = {}

    def __iter__(self) -> Iterator[Doubt]:
        return iter(self._raised.values())

    def ask(self, key: str, question: str, choices: Mapping[str, str], default: str | None = None) -> str | None:
        """The person's choice, or else the default."""
        chosen = self._settled.get(key, default)
        if chosen is not None and chosen not in choices:
            raise FileError(f"settle: {quoted(key)} takes one of {listed(list(choices))}, not {quoted(chosen)}.")
        if len(self._raised) < _MOST_ASKED or default is None:
            self._raised.setdefault(key, Doubt(key, question, choices, chosen))
        return chosen

    def advice(self) -> list[str]:
        """How a program settles those that are still open."""
        return [
            f'To settle it, send settle={{"{doubt.key}": …}} with one of {listed(list(doubt.choices))}.'
            for doubt in self
            if doubt.chosen is None
        ][:3]
