"""What is assumed of measurements. Variances are against 1 for all the results."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RegressionTuning:
    # The normal prior of the log of the noise's variance.
    noise: float = -7.0
    noise_spread: float = 2.5
    # The same for κ in the warp log(1 + κ·loss).
    bend: float = 1.0
    bend_spread: float = 1.5
    # With this many repeated runs that disagree, the noise is known well enough to see through a lucky reading.
    repeats: int = 3
    # Without repeats a fit cannot tell noise from detail, so "how sure" assumes some.
    unseen_noise: float = 0.1
