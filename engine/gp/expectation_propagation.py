"""The Gaussian process for rankings and yes-or-no evidence, by expectation propagation (Rasmussen and Williams, 3.6).

An answer looks at k points and perceives u = f + s·e: their latent values f, plus the judge's noise s (Thurstone's
model). It then says of some contrasts d of u that they are positive, with likelihood ε + (1 - 2ε)Φ(d/σ), or near zero.
The lapse rate ε is the chance of a wrong click, and the blur σ is small. All the pairs of a ranking share its looks, so
they are not mistaken for independent answers.

Each contrast has a Gaussian site. An answer's sites, with its noise integrated out, are a message to f, so the cost
grows with the cube of the points but only linearly with the answers.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtr

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.gp.kernel import Inputs, Kernel
from facetwise.engine.gp.posterior import density
from facetwise.engine.gp.reliability import LeaveOneOut, Reliability
from facetwise.engine.tuning import JudgeTuning

# Sites that are all updated at once overshoot, so each goes only this share of the way.
_DAMPING = 0.7
# Floors against rounding: of a variance, of a cavity's precision, and of the share of its variance that a site leaves.
_SMALLEST_VARIANCE, _SMALLEST_PRECISION, _NARROWEST = 1e-12, 1e-6, 1e-6


@dataclass(frozen=True)
class Judgements:
    """For a answers of k looks and w contrasts each."""

    looks: Ints  # (a, k): places among the inputs
    contrasts: Floats  # (w, k)
    signs: Floats  # (a, w): 1 or -1 where the contrast's sign was stated, and else 0
    tied: Flags  # (a, w)
    direct: Flags  # (a, w): the ties, and the signs that do not follow from others. Only these get a site
    margins: Floats  # (a, 1): how far beyond zero a stated sign puts its contrast
    judges: Ints  # (a,), from 0

    @property
    def looks_compared(self) -> int:
        """How many looks a contrast takes in: two for a preference, and one for a yes or no."""
        return int(np.count_nonzero(self.contrasts[0]))

    def moments(self, means: Floats, covariances: Floats) -> tuple[Floats, Floats]:
        """The contrasts' means and variances, from the looks' (a, k) means and (a, k, k) covariances."""
        variances = (self.contrasts.T * (covariances @ self.contrasts.T)).sum(axis=1)
        return means @ self.contrasts.T, np.maximum(variances, _SMALLEST_VARIANCE)


@dataclass(frozen=True)
class Normal:
    mean: Floats
    covariance: Floats

    def at(self, looks: Ints) -> tuple[Floats, Floats]:
        """(a, k, 1) means and (a, k, k) covariances."""
        return self.mean[looks][:, :, None], self.covariance[looks[:, :, None], looks[:, None, :]]


@dataclass(frozen=True)
class Sites:
    """Gaussian stand-ins for the observations: precisions P, and shifts b, which are precisions times means."""

    precisions: Floats
    shifts: Floats

    def solve(self, prior: Normal) -> tuple[Floats, Floats, float]:
        """For sites over the points: the weights (I + PK)⁻¹(b - Pm), the matrix (I + PK)⁻¹P, and log|I + PK|."""
        pulls = self.shifts - self.precisions @ prior.mean
        system = np.eye(len(pulls)) + self.precisions @ prior.covariance
        factors, _, solved, _ = lapack.dgesv(system, np.column_stack([pulls, self.precisions]))
        return solved[:, 0], solved[:, 1:], float(np.log(np.abs(factors.diagonal())).sum())

    def posterior(self, prior: Normal) -> Normal:
        """Σ = (I + KP)⁻¹K, which needs no inverse of K or P: either may be singular."""
        covariance = np.linalg.solve(np.eye(len(prior.mean)) + prior.covariance @ self.precisions, prior.covariance)
        return Normal(prior.mean + covariance @ (self.shifts - self.precisions @ prior.mean), covariance)


class Propagation:
    """The sites of the contrasts, (a, w), as they settle. Change `prior` or `reliability`, and `settle` again."""

    def __init__(self, prior: Normal, seen: Judgements, reliability: Reliability, tuning: JudgeTuning) -> None:
        self.prior, self.reliability, self._seen, self._tuning = prior, reliability, seen, tuning
        self._sites = Sites(np.zeros(seen.signs.shape), np.zeros(seen.signs.shape))
        self._identity = np.eye(seen.looks.shape[1])

    def settle(self, rounds: int) -> None:
        """Update every site at once, `rounds` times."""
        for _ in range(rounds):
            centre, variance = self._cavities()
            precisions, shifts = self._seen.direct * np.array(
                _matching_sites(centre, variance, *self._tilts(centre, variance))
            )
            self._sites = Sites(_damped(self._sites.precisions, precisions), _damped(self._sites.shifts, shifts))

    def at_points(self, tempering: float = 1.0) -> Sites:
        """The answers' messages together. `tempering` multiplies the contrasts' precisions, but not the judges'."""
        return self._summed(self._messages(tempering)[0])

    def leave_one_out(self) -> LeaveOneOut:
        """Each stated sign as the other answers see it: the posterior at an answer's points, less its message."""
        seen, (messages, _) = self._seen, self._messages()
        means, covariances = self._summed(messages).posterior(self.prior).at(seen.looks)
        without = np.linalg.inv(self._identity - covariances @ messages.precisions)
        leads, variances = seen.moments(
            (without @ (means - covariances @ messages.shifts))[..., 0], without @ covariances
        )
        answers, _ = stated = np.nonzero(seen.signs)
        # The k(k - 1)/2 pairs of a ranking count as much as the k - 1 that they follow from.
        weights = (seen.direct & ~seen.tied).sum(axis=1)[answers] / np.bincount(answers)[answers]
        return LeaveOneOut(
            (leads * seen.signs - seen.margins)[stated], variances[stated], weights, seen.judges[answers]
        )

    def _messages(self, tempering: float = 1.0) -> tuple[Sites, Floats]:
        """With Λ and h an answer's sites over its looks, and G = (I + s²Λ)⁻¹: its message (GΛ, Gh) to f, and G."""
        contrasts = self._seen.contrasts
        precisions = tempering * contrasts.T * self._sites.precisions[:, None, :] @ contrasts
        passed = np.linalg.inv(self._identity + self._variances() * precisions)
        return Sites(passed @ precisions, passed @ (self._sites.shifts @ contrasts)[:, :, None]), passed

    def _summed(self, messages: Sites) -> Sites:
        looks, count = self._seen.looks, len(self.prior.mean)
        cells = looks[:, :, None] * count + looks[:, None, :]
        precisions = np.bincount(cells.ravel(), messages.precisions.ravel(), count * count).reshape(count, count)
        return Sites(precisions.astype(float), np.bincount(looks.ravel(), messages.shifts.ravel(), count).astype(float))

    def _cavities(self) -> tuple[Floats, Floats]:
        """The mean m and variance v of each contrast given all the other sites. Given f, u is N(G(f + s²h), s²G)."""
        (messages, passed), noise = self._messages(), self._variances()
        means, covariances = self._summed(messages).posterior(self.prior).at(self._seen.looks)
        looks = (passed @ means + noise * messages.shifts)[..., 0]
        mean, variance = self._seen.moments(looks, noise * passed + passed @ covariances @ passed)
        cavity = 1 / np.maximum(1 / variance - self._sites.precisions, _SMALLEST_PRECISION)
        return cavity * (mean / variance - self._sites.shifts), cavity

    def _tilts(self, centre: Floats, variance: Floats) -> tuple[Floats, Floats]:
        seen, tuning, lapse = self._seen, self._tuning, self.reliability.lapse
        slope, curvature = _tilt_by_sign(centre * seen.signs - seen.margins, variance, tuning.blur, lapse)
        if not seen.tied.any():
            return slope * seen.signs, curvature
        of_ties = _tilt_by_tie(centre, variance, tuning.noise, lapse)
        return np.where(seen.tied, of_ties[0], slope * seen.signs), np.where(seen.tied, of_ties[1], curvature)

    def _variances(self) -> Floats:
        """(a, 1, 1): s²."""
        return np.asarray(self.reliability.noises[self._seen.judges, None, None] ** 2)


def log_likelihood(kernel: Kernel, inputs: Inputs, sites: Sites, scores: Floats) -> tuple[float, Floats]:
    """The log evidence with the points' sites held fixed, up to a constant, and its gradient."""
    covariance, kernel_gradient = kernel.with_gradient(scores, inputs)
    prior = Normal(kernel.mean(inputs), covariance)
    weights, explained, log_determinant = sites.solve(prior)
    pulls = sites.shifts - sites.precisions @ prior.mean
    gradient = kernel_gradient((np.outer(weights, weights) - explained) / 2)
    return float(pulls @ covariance @ weights - log_determinant) / 2, gradient


def _tilt_by_sign(centre: Floats, variance: Floats, blur: float, lapse: float) -> tuple[Floats, Floats]:
    """The first two derivatives in m of log Z, where Z = ε + (1 - 2ε)Φ(m/r) and r² = v + σ²."""
    spread = np.sqrt(variance + blur**2)
    slope = (1 - 2 * lapse) * density(centre / spread) / spread / (lapse + (1 - 2 * lapse) * ndtr(centre / spread))
    return slope, -slope * (slope + centre / spread**2)


def _tilt_by_tie(centre: Floats, variance: Floats, width: float, lapse: float) -> tuple[Floats, Floats]:
    """The same derivatives for a likelihood of ε + exp(-d²/2w²), for which Z = ε + (w/r)·exp(-m²/2r²), r² = v + w²."""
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
