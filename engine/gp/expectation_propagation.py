"""The Gaussian process for yes-or-no evidence, by expectation propagation (Rasmussen and Williams, 3.6).

Each observation says that a contrast d of the latent values is positive, with likelihood ε + (1 - 2ε)Φ(d/σ), or that
it is near zero. The lapse rate ε is the chance of a wrong click.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.gp.hyperparameters import most_probable
from facetwise.engine.gp.kernel import Inputs, Kernel
from facetwise.engine.gp.posterior import Posterior, density, inverse_root
from facetwise.engine.tuning.preference import JudgeTuning

_JUDGE = JudgeTuning()
# Sites that are all updated at once overshoot, so each goes only this share of the way.
_DAMPING = 0.7
# Limits on work: rounds of propagation before the kernel is fitted, after it, and once the lapse rate is known.
_FIRST_ROUNDS, _REFIT_ROUNDS, _LAST_ROUNDS = 7, 4, 5
_KERNEL_ITERATIONS = 6
# Floors against rounding: of a variance, of a cavity's precision, and of the share of its variance that a site leaves.
_SMALLEST_VARIANCE, _SMALLEST_PRECISION, _NARROWEST = 1e-12, 1e-6, 1e-6


@dataclass(frozen=True)
class Verdict:
    """The true posterior is skewed: a loser may be far worse than the winner, but hardly better. A Gaussian lends it
    both tails alike, and would send the search back to known losers. `lower_tail` is narrowed to fit the good side.
    """

    posterior: Posterior
    lower_tail: Posterior
    lapse: float


@dataclass(frozen=True)
class Prior:
    """Over the contrasts."""

    mean: Floats
    covariance: Floats


@dataclass(frozen=True)
class Sites:
    """Gaussian stand-ins for the observations, as precisions and precisions times means."""

    precisions: Floats
    shifts: Floats
    foreseen: Floats  # how likely the other observations make each one, lapses aside

    def solve(self, prior: Prior) -> tuple[Floats, Floats, float]:
        """The weights and the root of the posterior over the contrasts, and -½ log|I + T·K|."""
        roots = np.sqrt(self.precisions)
        factor = inverse_root(np.eye(len(roots)) + roots[:, None] * prior.covariance * roots)
        root = factor * roots
        pulls = self.shifts - self.precisions * prior.mean
        return pulls - root.T @ (root @ (prior.covariance @ pulls)), root, float(np.log(factor.diagonal()).sum())


def classify(
    kernel: Kernel, inputs: Inputs, contrasts: Floats, tied: Flags, noise: float, tuning: JudgeTuning = _JUDGE
) -> Verdict:
    """What follows from `contrasts @ values` having been seen positive or tied."""

    def prior(scores: Floats) -> Prior:
        return Prior(contrasts @ kernel.mean(inputs), contrasts @ kernel(scores, inputs, inputs) @ contrasts.T)

    blank = np.zeros(len(contrasts))
    sites = propagate(
        prior(np.zeros(kernel.size)), tied, noise, tuning.first_lapse, Sites(blank, blank, blank), _FIRST_ROUNDS, tuning
    )
    scores = most_probable(
        lambda at: log_likelihood(kernel, inputs, contrasts, sites, at), kernel.size, _KERNEL_ITERATIONS
    )
    fitted = prior(scores)
    settled = propagate(fitted, tied, noise, tuning.first_lapse, sites, _REFIT_ROUNDS, tuning)
    lapses = np.array(tuning.lapses)
    logs = np.log(lapses[:, None] + (1 - 2 * lapses[:, None]) * settled.foreseen[~tied]).sum(axis=1)
    lapse = float(np.average(lapses, weights=np.array(tuning.lapse_weights) * np.exp(logs - logs.max())))
    settled = propagate(fitted, tied, noise, lapse, settled, _LAST_ROUNDS, tuning)
    weights, root, _ = settled.solve(fitted)
    posterior = Posterior(kernel, scores, inputs, weights @ contrasts, root @ contrasts, noise**2)
    firm_root = replace(settled, precisions=tuning.firmness * settled.precisions).solve(fitted)[1]
    return Verdict(posterior, replace(posterior, root=firm_root @ contrasts), lapse)


def log_likelihood(
    kernel: Kernel, inputs: Inputs, contrasts: Floats, sites: Sites, scores: Floats
) -> tuple[float, Floats]:
    """The log evidence with the sites held fixed, up to a constant, and its gradient."""
    covariance, kernel_gradient = kernel.with_gradient(scores, inputs)
    prior = Prior(contrasts @ kernel.mean(inputs), contrasts @ covariance @ contrasts.T)
    weights, root, log_determinant = sites.solve(prior)
    pulled, explained = weights @ contrasts, root @ contrasts
    gradient = kernel_gradient((np.outer(pulled, pulled) - explained.T @ explained) / 2)
    pulls = sites.shifts - sites.precisions * prior.mean
    return float(pulls @ prior.covariance @ weights / 2 + log_determinant), gradient


def propagate(
    prior: Prior, tied: Flags, noise: float, lapse: float, sites: Sites, rounds: int, tuning: JudgeTuning = _JUDGE
) -> Sites:
    """Update every site at once, `rounds` times."""
    for _ in range(rounds):
        centre, variance = _cavities(prior, sites)
        foreseen, slope, curvature = _tilt_by_sign(centre, variance, noise, lapse)
        if tied.any():
            of_ties = _tilt_by_tie(centre, variance, tuning.tie_width * noise, tuning.tie_lapse * lapse)
            slope, curvature = np.where(tied, of_ties, (slope, curvature))
        precisions, shifts = _matching_sites(centre, variance, slope, curvature)
        sites = Sites(_damped(sites.precisions, precisions), _damped(sites.shifts, shifts), foreseen)
    return sites


def _cavities(prior: Prior, sites: Sites) -> tuple[Floats, Floats]:
    """The mean m and variance v of each contrast given all the other observations: the posterior less its site."""
    weights, root, _ = sites.solve(prior)
    explained = root @ prior.covariance
    variance = np.maximum(prior.covariance.diagonal() - (explained * explained).sum(axis=0), _SMALLEST_VARIANCE)
    cavity = 1 / np.maximum(1 / variance - sites.precisions, _SMALLEST_PRECISION)
    return cavity * ((prior.mean + prior.covariance @ weights) / variance - sites.shifts), cavity


def _tilt_by_sign(centre: Floats, variance: Floats, noise: float, lapse: float) -> tuple[Floats, Floats, Floats]:
    """Φ(m/s) with s² = v + σ², and the first two derivatives in m of log Z, where Z = ε + (1 - 2ε)Φ(m/s)."""
    spread = np.sqrt(variance + noise**2)
    foreseen = ndtr(centre / spread)
    slope = (1 - 2 * lapse) * density(centre / spread) / spread / (lapse + (1 - 2 * lapse) * foreseen)
    return foreseen, slope, -slope * (slope + centre / spread**2)


def _tilt_by_tie(centre: Floats, variance: Floats, width: float, lapse: float) -> tuple[Floats, Floats]:
    """The same derivatives for a likelihood of ε + exp(-d²/2w²), for which Z = ε + (w/s)·exp(-m²/2s²), s² = v + w²."""
    wide = variance + width**2
    fit = np.exp(-(centre**2) / wide / 2) * width / np.sqrt(wide)
    meant = fit / (fit + lapse)
    slope = -meant * centre / wide
    return slope, meant * (centre**2 / wide - 1) / wide - slope**2


def _matching_sites(centre: Floats, variance: Floats, slope: Floats, curvature: Floats) -> tuple[Floats, Floats]:
    """The sites that give each contrast its tilted mean, m + v·slope, and variance, v·(1 + v·curvature)."""
    # A lapse can widen the cavity, which would take a negative precision: cap it.
    tilted = variance * np.clip(1 + variance * curvature, _NARROWEST, 1)
    return np.maximum(1 / tilted - 1 / variance, 0), (centre + variance * slope) / tilted - centre / variance


def _damped(old: Floats, new: Floats) -> Floats:
    return old + _DAMPING * (new - old)
