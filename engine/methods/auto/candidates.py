"""The Candidates seam: the sources of the feasible points that `auto` chooses among."""

from collections.abc import Callable

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.methods.space_filling import novelty
from facetwise.engine.sampling.feasible_points import every_point, sample
from facetwise.engine.sampling.neighbours import neighbours

# Gives (m, size) feasible points. The MILP's proposals are one too.
Candidates = Callable[[np.random.Generator], Floats]


def sources(evidence: Evidence, good: Floats) -> list[Candidates]:
    """A small space whole, or else neighbours of the `good` points, which come best first, and random points."""
    space, tuning = evidence.space, evidence.tuning.search
    if (listed := every_point(space)) is not None:
        return [lambda _: listed]
    return [_near(evidence, good, tuning.neighbours, tuning.parent_decay), lambda rng: sample(space, rng, tuning.draws)]


def refinements(evidence: Evidence, top: Floats) -> Candidates:
    """Neighbours of a pool's highest-scoring points."""
    return _near(evidence, top, evidence.tuning.search.refined, evidence.tuning.search.refined_decay)


def far_from_tried(evidence: Evidence) -> Candidates:
    def draw(rng: np.random.Generator) -> Floats:
        drawn = sample(evidence.space, rng, evidence.tuning.search.draws)
        return drawn[np.argsort(-novelty(evidence, drawn), kind="stable")[: evidence.tuning.search.scouted]]

    return draw


def _near(evidence: Evidence, points: Floats, count: int, decay: float) -> Candidates:
    def draw(rng: np.random.Generator) -> Floats:
        parents = points[(rng.geometric(decay, count) - 1) % len(points)]
        return neighbours(evidence.space, rng, parents, points[: evidence.tuning.search.elite], evidence.tuning.moves)

    return draw
