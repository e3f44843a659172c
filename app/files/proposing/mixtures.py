"""Columns that add up to the same total in every row: the parts of a mixture."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from facetwise.app.files.errors import listed, quoted
from facetwise.app.files.importing.rows.rounded_sums import MOST_ROUNDING, rounding_error
from facetwise.app.files.parsing.numbers import write_number
from facetwise.app.files.proposing.profiles import Profile, denoised
from facetwise.engine.arrays import Floats
from facetwise.engine.definition.grammar import write_name

# Up to so many columns, every subset is tried. Beyond it, only neighbours are.
_MOST_FOR_SUBSETS = 12
_MOST_COLUMNS = 60
_SCREENED_ROWS = 20
_FLOAT_NOISE = 1e-9
# Each part must vary by so many times the sum's error. Or else a pinch of anything would pass as a part.
_PART_OVER_ERROR = 3


@dataclass(frozen=True)
class Mixture:
    parts: list[Profile]
    total: float
    exact: bool

    @property
    def constraint(self) -> str:
        return f"{' + '.join(write_name(part.name) for part in self.parts)} == {write_number(self.total)}"

    @property
    def remark(self) -> str:
        names = listed([quoted(part.name) for part in self.parts])
        total = f"{'' if self.exact else 'about '}{write_number(self.total)}"
        return f"{names} add up to {total} in every row, so their sum is a constraint."


def find_mixtures(columns: list[Profile], table: list[Profile]) -> list[Mixture]:
    """The sums among `columns`, which share no part. The whole `table` may state a total, or a part that is fixed."""
    columns = [c for c in columns if c.numbers and not c.is_constant and c.levels[0] >= 0][:_MOST_COLUMNS]
    if len(columns) < 2 or not len(amounts := _amounts(columns)):
        return []
    fixed = [float(column.levels[0]) for column in table if column.numbers and column.is_constant]
    round_totals = [100, 1, *fixed, *(denoised(whole - part) for whole in (100, 1) for part in fixed)]
    found: list[Mixture] = []
    taken: set[int] = set()
    for subset in _steady_subsets(amounts):
        parts = [columns[at] for at in subset]
        if taken.intersection(subset) or len({part.unit for part in parts} - {None}) > 1:
            continue
        if mixture := _mixture(parts, _amounts(parts), round_totals):
            found.append(mixture)
            taken.update(subset)
    return found


def _amounts(columns: list[Profile]) -> Floats:
    """The rows that have a number in each of these columns."""
    rows = sorted(set.intersection(*(set(column.numbers) for column in columns)))
    return np.array([[column.numbers[row] for row in rows] for column in columns]).T


def _steady_subsets(amounts: Floats) -> Iterator[list[int]]:
    """The sets of columns, smallest first, whose sum hardly changes over the first rows."""
    count, first = amounts.shape[1], amounts[:_SCREENED_ROWS]
    for size in range(2, count + 1):
        neighbours = [tuple(range(start, start + size)) for start in range(count - size + 1)]
        subsets = np.array(list(combinations(range(count), size)) if count <= _MOST_FOR_SUBSETS else neighbours)
        with np.errstate(over="ignore", invalid="ignore"):
            sums = first[:, subsets].sum(axis=2)
            steady = np.isfinite(sums).all(axis=0) & (np.ptp(sums, axis=0) <= 2 * MOST_ROUNDING * sums.max(axis=0))
        yield from subsets[steady].tolist()


def _mixture(parts: list[Profile], amounts: Floats, round_totals: list[float]) -> Mixture | None:
    with np.errstate(over="ignore"):
        sums = amounts.sum(axis=1)
    if not np.isfinite(sums).all():
        return None
    middle = denoised(float(np.median(sums)))
    exact = bool(np.ptp(sums) <= _FLOAT_NOISE * middle)
    # 99 in every row is a total of 99, and not 100 rounded.
    for total in [middle] if exact else [*round_totals, float(round(middle)), denoised(float(sums[0]))]:
        errors = np.abs(sums - total)
        inexact = np.flatnonzero(errors > _FLOAT_NOISE * total)
        if all(errors[row] <= rounding_error(amounts[row].tolist(), total) for row in inexact):
            # A few rows can agree by chance: more so for two columns, for an odd total, and when they only nearly do.
            needed = 2 + (len(parts) == 2) + 2 * (total not in round_totals) + (not exact)
            is_telling = np.ptp(amounts, axis=0).min() >= _PART_OVER_ERROR * errors.max()
            return Mixture(parts, total, exact) if is_telling and len(np.unique(amounts, axis=0)) >= needed else None
    return None
