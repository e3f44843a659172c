"""Columns that hold repeated readings of one result."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from facetwise.app.files.parsing.tables.column_names import replicate_columns
from facetwise.app.files.parsing.units import split_unit
from facetwise.app.files.proposing import vocabulary
from facetwise.app.files.proposing.column_profiles import Profile
from facetwise.engine.arrays import Floats

UNNAMED_RESULT = "result"

_COPY = re.compile(r"[ ._][1-9]$")
_MOST_REPLICATES = 30
# Readings of one thing differ by less than this share of how much the rows differ, or of their own size.
_SHARE_OF_SPREAD = 0.5
_SHARE_OF_SIZE = 0.1


@dataclass(frozen=True)
class Outcome:
    """What is measured, and the columns that hold its readings."""

    name: str
    readings: list[Profile]
    # A column with the mean of the readings, which adds nothing to them.
    mean: Profile | None = None

    @property
    def unit(self) -> str | None:
        return next((column.unit for column in (*self.readings, self.mean) if column and column.unit), None)

    @property
    def rows(self) -> list[int]:
        """The indices of the rows that have a reading."""
        return sorted({row for column in self.readings for row in column.numbers})


def replicated_outcomes(profiles: list[Profile]) -> Iterator[Outcome]:
    """Numbered columns are replicates only on further evidence: "x1, x2" and "time 1, time 2" are settings."""
    numeric = [profile for profile in profiles if profile.could_be_result]
    means = [profile for profile in numeric if vocabulary.is_mean(profile.name)]
    for stem, readings in _named_alike(numeric).items():
        mean = next((mean for mean in means if _is_mean_of(mean, readings)), None)
        name = split_unit(stem, readings[0].unit)[0] if readings[0].unit else stem
        named = vocabulary.result_rank(name) is not None
        if mean or named or (_end_the_table(readings, profiles) and (not stem or _agree(readings))):
            means = [other for other in means if other is not mean]
            yield Outcome(name or (mean and vocabulary.without_mean(mean.name)) or UNNAMED_RESULT, readings, mean)
    # Whatever they are called, as in "Ann, Bob, Cy, mean".
    for mean in means:
        before = [profile for profile in numeric if profile.column < mean.column][-_MOST_REPLICATES:]
        runs = (before[start:] for start in reversed(range(len(before) - 1)))
        if averaged := next((run for run in runs if _is_mean_of(mean, run)), None):
            yield Outcome(mean.name, averaged, mean)


def _named_alike(numeric: list[Profile]) -> dict[str, list[Profile]]:
    """Columns by their common name: numbered, or else repeated as in "yield, yield" and "yield, yield.1"."""
    numbered = replicate_columns([profile.header for profile in numeric])
    groups = {stem: [numeric[at] for at in places] for stem, places in numbered.items()}
    for (stem, _), run in groupby(numeric, lambda profile: (_COPY.sub("", _bare(profile)), profile.unit)):
        if len(columns := list(run)) > 1 and stem and _bare(columns[0]) == stem:
            groups[stem] = columns
    return groups


def _bare(profile: Profile) -> str:
    return split_unit(profile.header, profile.unit)[0] if profile.unit else profile.header.strip()


def _end_the_table(readings: list[Profile], profiles: list[Profile]) -> bool:
    """Whether settings come before them, and no other result before or after."""
    others = [
        profile
        for profile in profiles
        if profile not in readings
        and not (vocabulary.is_mean(profile.name) or vocabulary.is_forecast_or_spread(profile.name))
    ]
    rivals = (p for p in others if p.column > readings[0].column or vocabulary.is_surely_result(p.name))
    return bool(others) and not any(rival.numeric and not rival.is_constant for rival in rivals)


def _table(columns: list[Profile], rows: list[int]) -> Floats:
    return np.array([[column.numbers.get(row, np.nan) for column in columns] for row in rows])


def _is_mean_of(mean: Profile, readings: list[Profile]) -> bool:
    rows = [row for row in mean.numbers if any(row in column.numbers for column in readings)]
    if not rows or mean in readings:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        errors = np.nanmean(_table(readings, rows), axis=1) - _table([mean], rows)[:, 0]
    return bool(np.allclose(errors, 0, atol=max(0.51 * 10.0**-mean.decimals, 1e-9 * max(map(abs, mean.levels)))))


def _agree(readings: list[Profile]) -> bool:
    rows = [row for row in readings[0].numbers if any(row in column.numbers for column in readings[1:])]
    if not rows:
        return False
    table = _table(readings, rows)
    with np.errstate(over="ignore", invalid="ignore"):
        within, centres = np.nanstd(table, axis=1).mean(), np.nanmean(table, axis=1)
        return bool(within <= max(_SHARE_OF_SPREAD * centres.std(), _SHARE_OF_SIZE * np.abs(centres).mean()))
