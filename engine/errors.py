"""Every refusal, under one root."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


class FacetwiseError(Exception):
    """A refusal whose message names the cause."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input. `position` is an offset in the text of the constraint that `field` names."""

    field: str
    message: str
    position: int | None = None

    def __str__(self) -> str:
        place = "" if self.position is None else f" (at character {self.position + 1})"
        return f"{self.field}: {self.message}{place}" if self.field else self.message


class InputError(FacetwiseError):
    """A definition, an answer or a candidate that cannot be accepted."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "; ".join(str(problem) for problem in self.problems)


class SolverError(FacetwiseError):
    """The solver stopped without a usable point or a proof that there is none."""


def quoted(text: object, limit: int = 80) -> str:
    """Users' text for a message: in quotes, short, and safe to encode."""
    whole = str(text).encode(errors="replace").decode().replace("\0", "?")
    return f'"{whole}"' if len(whole) <= limit else f'"{whole[:limit]}…"'


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence offering the known word that is closest to `word`, or nothing."""
    folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold()[:200], folded, n=1, cutoff=0.5)
    return f" Did you mean {quoted(folded[matches[0]])}?" if matches else ""
