"""The values that the new samples of one batch share, such as an oven's temperature."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.history import Values
from facetwise.engine.methods.method import Pick
from facetwise.engine.sampling.feasible_points import every_point, sample
from facetwise.engine.space.points import distinct

# Limits on work: the samples of a trial batch, and the other shared values that are tried where its own give nothing.
_TRIAL, _MOST_OTHERS = 8, 30


def batches(evidence: Evidence, picks: Callable[[Evidence, int], Sequence[Pick]]) -> Iterator[Evidence]:
    """The evidence with every `per_batch` variable held, at the most promising values first.

    Samples that are being made fix those values. A sample that is shown again may have others: if all samples in a
    comparison had the same oven temperature, no answer would say which temperature is better.
    """
    names = [variable.name for variable in evidence.definition.variables if variable.per_batch]
    made = [evidence.candidate(index)[1] for index in evidence.being_made] if names else []
    held = {name: values[name] for values in made for name in names if values.get(name) is not None}
    free = evidence.holding(held) if held else evidence
    if len(held) == len(names):
        yield free
        return
    trial = [point for pick in picks(free, max(1, _TRIAL // evidence.definition.question_size)) for point in pick.new]
    for values in _shared_values(free, _most_central_first(free, np.array(trial).reshape(-1, free.space.size)), names):
        yield evidence.holding({**values, **held})
    for values in _shared_values(free, _untried(free), names):
        yield evidence.holding({**values, **held})


def _most_central_first(evidence: Evidence, trial: Floats) -> Floats:
    """The best single candidate is often a long shot, which is worth one experiment but not a whole batch."""
    places = np.where([variable.per_batch for variable in evidence.definition.variables], trial, trial[:1])
    return trial[np.argsort(evidence.space.distances(places, places).sum(axis=1), kind="stable")]


def _untried(evidence: Evidence) -> Floats:
    listed = every_point(evidence.space)
    points = sample(evidence.space, evidence.generator(), evidence.tuning.search.pool) if listed is None else listed
    return points[evidence.untried(points)]


def _shared_values(evidence: Evidence, points: Floats, names: Sequence[str]) -> Iterator[Values]:
    """A shared variable that does not apply to a point may apply to others of its batch, so it is given a value."""
    space = evidence.space
    middle = space.on_grid(space.drawn(np.full((1, space.size), 0.5)))
    is_shared = np.array([variable.name in names for variable in space.variables])
    for point in distinct(np.where(is_shared & (points != space.absent), points, middle))[:_MOST_OTHERS]:
        yield {name: value for name, value in space.values(point).items() if name in names}
