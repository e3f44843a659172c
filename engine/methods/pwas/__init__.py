"""The paper's method: PWAS for measurements (Algorithm 1) and PWASp for preferences (Algorithm 2)."""

import math

import numpy as np

from facetwise.engine.affine.encoding import Encoding
from facetwise.engine.affine.initial_design import maximin_point, sampled_design
from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.methods.method import Pick
from facetwise.engine.methods.pwas.acquisition_steps import AcquisitionSteps
from facetwise.engine.methods.pwas.detours import detour
from facetwise.engine.methods.pwas.surrogates import MOST_SAMPLES, evaluations
from facetwise.engine.sampling.rounding import rounded

# The paper starts with a quarter of its evaluations, and never with more than 100. A surrogate needs two to differ.
_INITIAL_SHARE, _MOST_INITIAL, _FEWEST_INITIAL = 0.25, 100, 2


def propose(evidence: Evidence, count: int) -> list[Pick]:
    """One candidate at a time: the exploration terms keep it from those still open."""
    share = min(math.ceil(evaluations(evidence) * _INITIAL_SHARE), _MOST_INITIAL)
    initial = max(_FEWEST_INITIAL, evidence.definition.initial or share)
    if evidence.under_way >= initial and evidence.succeeded.any():
        steps = AcquisitionSteps(evidence)
        point = steps.candidate() if (aside := detour(steps)) is None else aside
    else:
        point = _from_design(evidence, initial)
    best = evidence.compared.face_value_best(evidence.eligible) if evidence.compared else None
    return [] if point is None else [Pick((point,), () if best is None else (best,))]


def _from_design(evidence: Evidence, initial: int) -> Floats | None:
    space = evidence.space
    design = sampled_design(space, initial, evidence.definition.seed)
    for point in design[evidence.untried(design)]:
        if evidence.is_new(point):
            return np.asarray(point)
    found = maximin_point(Encoding(space, evaluations(evidence)), evidence.points[-MOST_SAMPLES:])
    return None if found is None else rounded(space, found)
