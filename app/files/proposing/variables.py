"""The variable that a column's values suggest: its type, its range and its step."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from facetwise.app.files.errors import listed, quoted
from facetwise.app.files.parsing.cells.contents import is_date, is_spreadsheet_error
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.proposing.profiles import Profile
from facetwise.engine.limits import MAX_INTEGER

# A few values, each used again and again, are a list that someone chose from.
_MOST_LEVELS = 6
_USES_OF_A_LEVEL = 5
_FINEST_STEP_DIGITS = 3
_LARGEST_STEPPED = 1e9
_RATIO_FOR_LOG_SCALE = 1000
# Nobody types more digits than this: such numbers were drawn by a program, from a rounder range.
_MOST_TYPED_DIGITS = 8


def label_variable(profile: Profile) -> dict[str, Any]:
    return {"name": profile.name, "type": "categorical", "values": sorted(profile.distinct, key=_natural)}


def _natural(label: str) -> list[str]:
    """Sorts L2 before L10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", label.casefold())]


def number_variable(profile: Profile, mixed_with: list[Profile]) -> dict[str, Any]:
    """The parts of a mixture are plain ranges with one step, so that each can make up for a change in another."""
    levels = profile.levels
    low, high, size = levels[0], levels[-1], max(map(abs, levels))
    decimals = max(part.decimals for part in mixed_with or [profile])
    consecutive = decimals == 0 and high - low == len(levels) - 1
    chosen_from = len(levels) <= _MOST_LEVELS and len(profile.numbers) >= _USES_OF_A_LEVEL * len(levels)
    variable: dict[str, Any]
    if chosen_from and not consecutive and not mixed_with:
        variable = {"type": "ordinal", "values": levels}
    elif decimals == 0 and size < MAX_INTEGER:
        variable = {"type": "integer", "low": low, "high": high}
    elif _spans_decades(levels) and not mixed_with:
        low, high = _rounded(low, low, ROUND_FLOOR), _rounded(high, high, ROUND_CEILING)
        variable = {"type": "continuous", "low": low, "high": high, "log": True}
    elif decimals <= _FINEST_STEP_DIGITS and size < _LARGEST_STEPPED:
        variable = {"type": "continuous", "low": low, "high": high, "step": 10**-decimals}
    else:
        low, high = _rounded(low, high - low, ROUND_FLOOR), _rounded(high, high - low, ROUND_CEILING)
        variable = {"type": "continuous", "low": low, "high": high}
    return {"name": profile.name} | variable | ({"unit": profile.unit} if profile.unit else {})


def as_context(variable: dict[str, Any], profile: Profile) -> dict[str, Any]:
    """Today's value is taken to be the last row's. A number that is not chosen has no steps."""
    if variable["type"] == "categorical":
        return variable | {"context": next(filter(None, reversed(profile.labels)))}
    kept = {key: variable[key] for key in ("name", "unit") if key in variable}
    ends = {"low": profile.levels[0], "high": profile.levels[-1]}
    return kept | {"type": "continuous", **ends, "context": profile.numbers[max(profile.numbers)]}


def _spans_decades(levels: list[float]) -> bool:
    """An even spread from 0.3 to 999 does too, but its middle is nowhere near the geometric one."""
    low, high = levels[0], levels[-1]
    return low > 0 and high >= _RATIO_FOR_LOG_SCALE * low and levels[(len(levels) - 1) // 2] < high / 4


def _rounded(bound: float, scale: float, direction: str) -> float:
    """A drawn bound, moved outwards to two digits of `scale`: 20.3174… to 20. A typed one stays."""
    exact = Decimal(repr(bound))
    if len(exact.normalize().as_tuple().digits) <= _MOST_TYPED_DIGITS or not 0 < scale < math.inf:
        return bound
    step = Decimal(10) ** (math.floor(math.log10(scale)) - 1)
    return float((exact / step).to_integral_value(direction) * step) + 0.0


def _spelling(label: str) -> str:
    return fold(label).rstrip(".")


def label_doubts(profile: Profile) -> Iterator[str]:
    counts = Counter(map(_spelling, profile.distinct))
    if alike := [label for label in profile.distinct if counts[_spelling(label)] > 1]:
        places = listed([f"{quoted(label)} (cell {profile.place(profile.labels.index(label))})" for label in alike])
        yield (
            f"In {quoted(profile.name)}, the labels {places} differ only in letter case or a full stop. "
            "They are kept apart: if they mean the same, delete all but one."
        )
    for index, cell in enumerate(profile.cells()):
        if is_date(cell) or is_spreadsheet_error(cell):
            cause = "a date" if is_date(cell) else "a spreadsheet error"
            yield (
                f"Cell {profile.place(index)}: {quoted(profile.labels[index])} is {cause}, and is taken as a label. "
                "If the spreadsheet changed what was typed, retype it in a text cell."
            )
            return
