"""The Gaussian process for yes-or-no evidence, by expectation propagation (Rasmussen and Williams, 3.6).

Each observation says that a contrast d of the latent values is positive, with likelihood ε + (1 - 2ε)Φ(d/σ), or that
it is near zero. The lapse rate ε is the chance of a wrong click.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.gp.kernel import Inputs, Kernel
from facetwise.engine.gp.posterior import Posterior, density, inverse_root, most_probable

_DAMPING = 0.7
_TIE_WIDTH = 2.0  # in units of σ
_LAPSES = np.array([0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.25])
_LAPSE_PRIOR = np.array([3, 1, 1, 1, 1.5, 1, 0.5])
_FIRST_LAPSE = 0.04
_FIRMNESS = 3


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


def classify(kernel: Kernel, inputs: Inputs, contrasts: Floats, tied: Flags, noise: float) -> Verdict:
    """What follows from `contrasts @ values` having been seen positive or tied."""

    def prior(scores: Floats) -> Prior:
        return Prior(contrasts @ kernel.mean(inputs), contrasts @ kernel(scores, inputs, inputs) @ contrasts.T)

    blank = np.zeros(len(contrasts))
    sites = propagate(prior(np.zeros(kernel.size)), tied, noise, _FIRST_LAPSE, Sites(blank, blank, blank), 7)
    scores = most_probable(lambda at: log_likelihood(kernel, inputs, contrasts, sites, at), kernel.size, 6)
    fitted = prior(scores)
    settled = propagate(fitted, tied, noise, _FIRST_LAPSE, sites, 4)
    logs = np.log(_LAPSES[:, None] + (1 - 2 * _LAPSES[:, None]) * settled.foreseen[~tied]).sum(axis=1)
    lapse = float(np.average(_LAPSES, weights=_LAPSE_PRIOR * np.exp(logs - logs.max())))
    settled = propagate(fitted, tied, noise, lapse, settled, 5)
    weights, root, _ = settled.solve(fitted)
    posterior = Posterior(kernel, scores, inputs, weights @ contrasts, root @ contrasts, noise**2)
    firm_root = replace(settled, precisions=_FIRMNESS * settled.precisions).solve(fitted)[1]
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


def propagate(prior: Prior, tied: Flags, noise: float, lapse: float, sites: Sites, rounds: int) -> Sites:
    """Update every site at once, `rounds` times."""
    for _ in range(rounds):
        weights, root, _ = sites.solve(prior)
        explained = root @ prior.covariance
        variance = np.maximum(prior.covariance.diagonal() - (explained * explained).sum(axis=0), 1e-12)
        cavity = 1 / np.maximum(1 / variance - sites.precisions, 1e-6)
        centre = cavity * ((prior.mean + prior.covariance @ weights) / variance - sites.shifts)
        # The first two derivatives in `centre` of the log of the likelihood's mean under the cavity.
        spread = np.sqrt(cavity + noise**2)
        foreseen = ndtr(centre / spread)
        slope = (1 - 2 * lapse) * density(centre / spread) / spread / (lapse + (1 - 2 * lapse) * foreseen)
        curvature = -slope * (slope + centre / spread**2)
        if tied.any():
            wide = cavity + (_TIE_WIDTH * noise) ** 2
            fit = np.exp(-(centre**2) / wide / 2) * _TIE_WIDTH * noise / np.sqrt(wide)
            meant = fit / (fit + lapse / 4)
            slope = np.where(tied, -meant * centre / wide, slope)
            curvature = np.where(tied, meant * (centre**2 / wide - 1) / wide - slope**2, curvature)
        # A lapse can widen the cavity, which would take a negative precision: cap it.
        tilted = cavity * np.clip(1 + cavity * curvature, 1e-6, 1)
        precisions = np.maximum(1 / tilted - 1 / cavity, 0)
        shifts = (centre + cavity * slope) / tilted - centre / cavity
        sites = Sites(
            sites.precisions + _DAMPING * (precisions - sites.precisions),
            sites.shifts + _DAMPING * (shifts - sites.shifts),
            foreseen,
        )
    return sites
