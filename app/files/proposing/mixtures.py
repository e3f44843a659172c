"""Columns that add up to the same total in every row: the parts of a mixture."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from facetwise.app.files.errors import listed, quoted
from facetwise.app.files.parsing.numbers import write_number
from facetwise.app.files.proposing.column_profiles import Profile, denoised
from facetwise.engine.arrays import Floats
from facetwise.engine.definition.grammar import write_name

# Up to so many columns, every subset is tried. Beyond it, only neighbours are.
_MOST_FOR_SUBSETS = 12
_MOST_COLUMNS = 60
_SCREENED_ROWS = 20
# Parts that were rounded or weighed miss a round total by up to this share of it: 3 × 0.33 is 0.99.
_ROUNDING = 0.0101
_FLOAT_NOISE = 1e-9
# Each part must vary by so many times the sum's error. Or else a pinch of anything would pass as a part.
_PART_OVER_ERROR = 5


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
    whole_rows = sorted(set.intersection(*(set(c.numbers) for c in columns))) if len(columns) > 1 else []
    if not whole_rows:
        return []
    amounts = np.array([[column.numbers[row] for row in whole_rows] for column in columns]).T
    fixed = [float(column.levels[0]) for column in table if column.numbers and column.is_constant]
    round_totals = [100, 1, *fixed, *(denoised(whole - part) for whole in (100, 1) for part in fixed)]
    found: list[Mixture] = []
    taken: set[int] = set()
    for subset in _steady_subsets(amounts):
        parts = [columns[at] for at in subset]
        if taken.intersection(subset) or len({part.unit for part in parts} - {None}) > 1:
            continue
        if mixture := _mixture(parts, amounts[:, subset], round_totals):
            found.append(mixture)
            taken.update(subset)
    return found


def _steady_subsets(amounts: Floats) -> Iterator[list[int]]:
    """The sets of columns, smallest first, whose sum hardly changes over the first rows."""
    count, first = amounts.shape[1], amounts[:_SCREENED_ROWS]
    for size in range(2, count + 1):
        neighbours = [tuple(range(start, start + size)) for start in range(count - size + 1)]
        subsets = np.array(list(combinations(range(count), size)) if count <= _MOST_FOR_SUBSETS else neighbours)
        with np.errstate(over="ignore", invalid="ignore"):
            sums = first[:, subsets].sum(axis=2)
            steady = np.isfinite(sums).all(axis=0) & (np.ptp(sums, axis=0) <= 2 * _ROUNDING * sums.max(axis=0))
        yield from subsets[steady].tolist()


def _mixture(parts: list[Profile], amounts: Floats, round_totals: list[float]) -> Mixture | None:
    with np.errstate(over="ignore"):
        sums = amounts.sum(axis=1)
    nearest = min(round_totals, key=lambda total: abs(sums[0] - total))
    is_round = bool(np.abs(sums - nearest).max() <= _ROUNDING * nearest)
    # 99 in every row is a total of 99, and not 100 rounded.
    if np.ptp(sums) <= _FLOAT_NOISE * sums[0] and abs(sums[0] - nearest) > _FLOAT_NOISE * nearest:
        is_round = False
    total = nearest if is_round else denoised(float(sums[0]))
    error = float(np.abs(sums - total).max())
    exact = error <= _FLOAT_NOISE * total
    if not (exact or is_round) or np.ptp(amounts, axis=0).min() <= _PART_OVER_ERROR * error:
        return None
    # A few rows can agree by chance: more easily so for two columns, for an odd total, and when they only nearly do.
    needed = 2 + (len(parts) == 2) + 2 * (not is_round) + (not exact)
    return Mixture(parts, total, exact) if len(np.unique(amounts, axis=0)) >= needed else None
