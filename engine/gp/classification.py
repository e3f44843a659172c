"""Fitting a Gaussian process to rankings or to yes-or-no evidence: the kernel, the judges' noise and the posterior."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.gp.expectation_propagation import Judgements, Normal, Propagation, log_likelihood
from facetwise.engine.gp.hyperparameters import most_probable
from facetwise.engine.gp.kernel import Inputs, Kernel
from facetwise.engine.gp.posterior import Posterior
from facetwise.engine.gp.reliability import Reliability, expected_reliability, fit_reliability
from facetwise.engine.tuning import JudgeTuning

# Limits on work: rounds of propagation at the start, and after each fit of the kernel or the noise.
_FIRST_ROUNDS, _LATER_ROUNDS = 4, 3
_KERNEL_ITERATIONS = 6
# Only the latest of each sign are classified, so that a step's cost levels off.
_MOST_OF_EACH = 60
# Directions in which the answers explain less than this share of the most are rounding noise.
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Classifier:
    posterior: Posterior
    reliability: Reliability
    propagation: Propagation

    def tempered(self, times: float) -> Posterior:
        """The posterior, narrowed to fit its good side by counting every answer this many `times` in the variance.

        The true posterior is skewed: a loser may be far worse than the winner, but hardly better. A Gaussian lends it
        both tails alike, and would send the search back to known losers. The judges' noise stays as it is, so the
        narrowing fades as they get noisier, and so does the skew.
        """
        explained = self.propagation.at_points(times).solve(self.propagation.prior)[1]
        return replace(self.posterior, root=_root(explained))


def fit_judgements(kernel: Kernel, inputs: Inputs, seen: Judgements, tuning: JudgeTuning) -> Classifier:
    """The noise is fitted before the kernel, so that a random judge cannot bend it, and again after."""
    judges = int(seen.judges.max(initial=0)) + 1

    def prior(scores: Floats) -> Normal:
        return Normal(kernel.mean(inputs), kernel(scores, inputs, inputs))

    def refit_noise() -> None:
        propagation.reliability = fit_reliability(propagation.leave_one_out(), judges, seen.looks_compared, tuning)
        propagation.settle(_LATER_ROUNDS)

    propagation = Propagation(prior(np.zeros(kernel.size)), seen, expected_reliability(judges, tuning), tuning)
    propagation.settle(_FIRST_ROUNDS)
    refit_noise()
    fixed = propagation.at_points()
    scores = most_probable(lambda at: log_likelihood(kernel, inputs, fixed, at), kernel.size, _KERNEL_ITERATIONS)
    propagation.prior = prior(scores)
    propagation.settle(_LATER_ROUNDS)
    refit_noise()

    sites, reliability = propagation.at_points(), propagation.reliability
    weights, explained, _ = sites.solve(propagation.prior)
    noise = tuning.blur**2 + seen.looks_compared * float(np.median(reliability.noises)) ** 2
    posterior = Posterior(kernel, scores, inputs, weights, _root(explained), noise)
    return Classifier(posterior, reliability, propagation)


def classify(kernel: Kernel, points: Floats, positive: Flags, tuning: JudgeTuning) -> Posterior:
    """The posterior after seeing, with noise, whether the latent value is `positive` at each of the points."""
    kept = np.concatenate([np.flatnonzero(side)[-_MOST_OF_EACH:] for side in (positive, ~positive)])
    every, signs, places = (
        np.ones((len(kept), 1), dtype=bool),
        np.where(positive[kept], 1.0, -1.0),
        np.arange(len(kept)),
    )
    seen = Judgements(places[:, None], np.ones((1, 1)), signs[:, None], ~every, every, every * 0.0, places * 0)
    return fit_judgements(kernel, kernel.inputs(points[kept]), seen, tuning).posterior


def _root(matrix: Floats) -> Floats:
    """R with RᵀR a positive semi-definite matrix, by a Cholesky factorisation that pivots and stops at its rank."""
    factor, pivots, rank, _ = lapack.dpstrf(matrix, tol=_NEGLIGIBLE * matrix.diagonal().max())
    return np.asarray(np.triu(factor)[:rank, np.argsort(pivots)])
