"""The MILP's part in `auto`: the best point of the paper's piecewise affine surrogate, corners included."""

import logging

import numpy as np

from facetwise.engine.affine.acquisition import PWAS_DELTA, AcquisitionMilp
from facetwise.engine.affine.encoding import Encoding
from facetwise.engine.affine.parc import PiecewiseAffine, fit_parc
from facetwise.engine.affine.preference_lp import fit_preferences
from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.definition import Options
from facetwise.engine.errors import SolverError
from facetwise.engine.evidence import Evidence
from facetwise.engine.observations import best_and_rest
from facetwise.engine.sampling.repair import repair
from facetwise.engine.sampling.shortlists import nearest_listed
from facetwise.engine.solver.milp import Effort
from facetwise.engine.space.points import distinct

logger = logging.getLogger("facetwise.engine")

# Limits on work: a rough optimum will do, since the Gaussian process has the last word.
_EFFORT, _MOST_SAMPLES, _PARC_ROUNDS = Effort(nodes=10, gap=0.02), 90, 1


def milp_proposals(evidence: Evidence, rows: Ints, losses: Floats, best: Floats) -> Floats:
    """The acquisition's minimum, and the point halfway to it from the `best`, since a plane overshoots a peak."""
    space, target = evidence.space, None
    try:
        target = _minimiser(evidence, rows, losses, best) if evidence.tuning.search.milp else None
    except SolverError as error:
        logger.info("this step goes without the MILP's proposal: %s", error)
    if target is None:
        return np.empty((0, space.size))
    points = np.array([target, np.where(space.categorical | (best == target), target, (best + target) / 2)])
    if space.listing is not None:
        return nearest_listed(space, points)
    mended, feasible = repair(space, points)
    return distinct(mended[feasible])


def _minimiser(evidence: Evidence, rows: Ints, losses: Floats, best: Floats) -> Floats | None:
    """The max-box term is left out: it is the costly one, and the Gaussian process explores instead."""
    space, encoding = evidence.space, Encoding(evidence.space, evaluations=1)
    if evidence.compared in evidence.learnt and evidence.compared is not None:
        duels = evidence.compared.modelled.duels(evidence.compared.modelled.direct)[-_MOST_SAMPLES:]
        rows, places = np.unique(duels[:, :2], return_inverse=True)
        duels[:, :2], features = places.reshape(-1, 2), encoding(evidence.points[rows])
        fitted = fit_preferences(features, duels, _near_and_far(features, encoding(best[None])), Options(), margin=1.0)
    else:
        kept = best_and_rest(losses, _MOST_SAMPLES)
        features = encoding(evidence.points[rows[kept]])
        fitted = fit_parc(
            features, losses[kept], _near_and_far(features, encoding(best[None])), Options(), _PARC_ROUNDS
        )
    milp = AcquisitionMilp(encoding, space.low, space.high)
    cost = milp.surrogate(PiecewiseAffine(fitted.separation, fitted.pieces / (np.ptp(fitted(features)) or 1)))
    if (space.categorical & space.varies).any():
        cost -= milp.hamming(features, space.categorical) * PWAS_DELTA
    return milp.minimize(cost, _EFFORT)


def _near_and_far(features: Floats, centre: Floats) -> Ints:
    """Two clusters once there are samples enough for two pieces, so that the best point gets a piece of its own."""
    distances = np.linalg.norm(features - centre, axis=1)
    enough = len(features) > 2 * (features.shape[1] + 1)
    return np.where(distances > np.median(distances), int(enough), 0)
