"""Fitting a Gaussian process to rankings or to yes-or-no evidence: the kernel, the judges' noise and the posterior."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.expectation_propagation import Normal, Observations, Propagation, log_likelihood
from facetwise.engine.gp.hyperparameters import most_probable
from facetwise.engine.gp.kernel import Inputs, Kernel
from facetwise.engine.gp.posterior import Posterior
from facetwise.engine.gp.reliability import Reliability, expected_reliability, fit_reliability
from facetwise.engine.tuning.preference import JudgeTuning

# Limits on work: rounds of propagation at the start, and after each fit of the kernel or the noise.
_FIRST_ROUNDS, _LATER_ROUNDS = 4, 3
_KERNEL_ITERATIONS = 6
# Directions in which the answers explain less than this share of the most are rounding noise.
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Verdict:
    posterior: Posterior
    reliability: Reliability
    propagation: Propagation

    def lower_tail(self, firmness: float) -> Posterior:
        """The posterior, narrowed to fit its good side by counting every answer `firmness` times in the doubt.

        The true posterior is skewed: a loser may be far worse than the winner, but hardly better. A Gaussian lends it
        both tails alike, and would send the search back to known losers. The judges' noise stays as it is, so the
        narrowing fades as they get noisier, and so does the skew.
        """
        explained = self.propagation.at_points(firmness).solve(self.propagation.prior)[1]
        return replace(self.posterior, root=_root(explained))


def fit_answers(kernel: Kernel, inputs: Inputs, seen: Observations, tuning: JudgeTuning) -> Verdict:
    """The noise is fitted before the kernel, so that a random judge cannot bend it, and again after."""
    judges = int(seen.judges.max(initial=0)) + 1

    def prior(scores: Floats) -> Normal:
        return Normal(kernel.mean(inputs), kernel(scores, inputs, inputs))

    def refit_noise() -> None:
        propagation.reliability = fit_reliability(propagation.foresight(), judges, tuning)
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
    noise = tuning.blur**2 + 2 * float(np.median(reliability.noises)) ** 2
    posterior = Posterior(kernel, scores, inputs, weights, _root(explained), noise)
    return Verdict(posterior, reliability, propagation)


def classify(kernel: Kernel, inputs: Inputs, signs: Floats, blur: float) -> Posterior:
    """What follows from each input's latent value having been seen to have this sign, with no judge's noise."""
    every, first = np.ones((len(signs), 1), dtype=bool), np.zeros(len(signs), dtype=int)
    looks = np.arange(len(signs))[:, None]
    seen = Observations(looks, np.ones((1, 1)), signs[:, None], ~every, every, np.zeros(every.shape), first)
    return fit_answers(kernel, inputs, seen, JudgeTuning.exact(blur)).posterior


def _root(matrix: Floats) -> Floats:
    """R with RᵀR a positive semi-definite matrix, by a Cholesky factorisation that pivots and stops at its rank."""
    factor, pivots, rank, _ = lapack.dpstrf(matrix, tol=_NEGLIGIBLE * matrix.diagonal().max())
    return np.asarray(np.triu(factor)[:rank, np.argsort(pivots)])
