"""What the evidence says about every candidate, tried or not."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.gp.expectation_propagation import classify
from facetwise.engine.gp.kernel import Kernel
from facetwise.engine.gp.regression import regress

# A longer history is cut down to these, so that a step's cost levels off.
_MOST_RUNS = 300
_MOST_DUELS = 200
_MOST_OUTCOMES = 120
_JUDGE_NOISE = 0.04  # σ, against a latent spread of about 1
_FAILURE_NOISE = 0.1
_CAUTION = 60
_BESIDE = 0.015  # of every range: finding the edge of the failures more exactly is not worth more of them


class Model:
    """A Gaussian process over losses, or over how much a judge dislikes a candidate. It needs one success.

    `rows` are the evidence's points in the order that the posterior has seen them. A repeated run is there twice.
    """

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.kernel = Kernel(evidence.space, evidence.points)
        self.lapse = 0.0
        if evidence.measures:
            # Runs that cannot be recommended yield their place among the best.
            runs = best_and_rest(evidence.run_losses + ~evidence.eligible[evidence.run_points], _MOST_RUNS)
            self.rows: Ints = evidence.run_points[runs]
            inputs = self.kernel.inputs(evidence.points[self.rows])
            self.losses = evidence.run_losses[runs]
            self.posterior, self.targets = regress(self.kernel, inputs, self.losses)
            self.lower_tail = self.posterior
            self._measured = evidence.sign * evidence.run_values[runs]
        else:
            self.rows, self.duels = _telling_duels(evidence)
            pick = np.eye(len(self.rows))
            contrasts = (pick[self.duels[:, 1]] - pick[self.duels[:, 0]]) * np.where(self.duels[:, 2:] < 0, -1, 1)
            inputs = self.kernel.inputs(evidence.points[self.rows])
            verdict = classify(self.kernel, inputs, contrasts, self.duels[:, 2] == 0, _JUDGE_NOISE)
            self.posterior, self.lower_tail, self.lapse = verdict.posterior, verdict.lower_tail, verdict.lapse
        self.means = self.posterior.mean(inputs)

    def ranking(self) -> Ints:
        """Places in `rows` of the distinct points that may be recommended, best first."""
        places = np.unique(self.rows, return_index=True)[1]
        places = places[self.evidence.eligible[self.rows[places]]]
        return np.asarray(places[np.argsort(self.means[places], kind="stable")])

    def estimate(self, points: Floats) -> Floats:
        """In the objective's unit and within the range measured so far; or a liking, where higher is better."""
        means = self.posterior.mean(self.kernel.inputs(points))
        if not self.evidence.measures:
            return float(self.means.mean()) - means
        return self.evidence.sign * np.interp(means, np.sort(self.targets), np.sort(self._measured))


class Failures:
    """Where runs fail, as a Gaussian process classifier."""

    def __init__(self, evidence: Evidence, kernel: Kernel) -> None:
        kinds = (np.flatnonzero(kind)[-_MOST_OUTCOMES // 2 :] for kind in (evidence.failed, evidence.succeeded))
        rows = np.concatenate(list(kinds))
        signs = np.diag(np.where(evidence.failed[rows], -1.0, 1.0))
        inputs = kernel.inputs(evidence.points[rows])
        self._posterior = classify(kernel, inputs, signs, np.zeros(len(rows), dtype=bool), _FAILURE_NOISE).posterior
        self._unit = evidence.space.unit
        self._failed = self._unit(evidence.points[rows[evidence.failed[rows]]])
        # The more of the latest runs failed, the surer the next one must be.
        self._wanted = min(0.5 + float(evidence.failed[evidence.answered][-5:].mean()), 0.9)

    def penalty(self, points: Floats) -> Floats:
        """What the risk of failing takes from a log score.

        The chance alone is too weak: the results' model never sees a failed region, so its promise there never fades.
        """
        mean, deviation = self._posterior.predict(self._posterior.kernel.inputs(points))
        log_success = log_ndtr(mean / np.hypot(deviation, _FAILURE_NOISE))
        beside = cdist(self._unit(points), self._failed, "chebyshev").min(axis=1) < _BESIDE
        return np.asarray(_CAUTION * (np.maximum(self._wanted - np.exp(log_success), 0) + beside) - log_success)


def best_and_rest(losses: Floats, most: int) -> Ints:
    """At most `most` indices: the lowest losses, the latest, and an even spread over the rest."""
    if len(losses) <= most:
        return np.arange(len(losses))
    order = np.argsort(losses, kind="stable")
    spread = order[np.linspace(most // 3, len(order) - 1, most // 3).astype(int)]
    return np.unique(np.concatenate([order[: most // 3], spread, np.arange(len(losses) - most // 3, len(losses))]))


def _telling_duels(evidence: Evidence) -> tuple[Ints, Ints]:
    """The points to model, and the duels between them with the points given as places in that list."""
    duels = evidence.duels
    if len(duels) > _MOST_DUELS:
        count = len(evidence.points)
        net = np.bincount(duels[:, 0], duels[:, 2], count) - np.bincount(duels[:, 1], duels[:, 2], count)
        merit = np.where(evidence.eligible, net, net.min() - 1)
        duels = duels[best_and_rest(-merit[duels[:, :2]].max(axis=1), _MOST_DUELS)]
    rows, places = np.unique(duels[:, :2], return_inverse=True)
    return rows, np.column_stack([places.reshape(-1, 2), duels[:, 2]])
