"""What is assumed of measurements. Variances are against 1 for all the results, and distances are shares of a range."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RegressionTuning:
    """Normal priors of logarithms. A replicate settles which of the three priors of the noise's variance holds."""

    # Replicates agree. What noise is left stands for detail that the kernel cannot follow.
    exact_noise: float = -7.0
    exact_spread: float = 2.5
    # There is no replicate yet.
    unknown_noise: float = -5.5
    unknown_spread: float = 2.5
    # Replicates disagree.
    known_noise: float = -2.5
    known_spread: float = 1.5
    # Without a replicate, a fitted noise above this is believed, and one below `negligible` is not worth testing.
    plausible: float = -3.9
    negligible: float = -7.5
    # 1 + κ in the warp log(1 + κ·loss), which then bends either way.
    bend: float = 1.0
    bend_spread: float = 1.5
    # κ under known noise. It bends less, and one way only: among poor results, small differences are then noise.
    noisy_bend: float = 0.0
    # Intervals and chances average over this many plausible fits, and widen each by this factor: no kernel is true.
    fits: int = 12
    widening: float = 1.05
    # Until a replicate settles it, this many of them expect this noise: a few dozen results seldom rule it out.
    feared_fits: int = 10
    feared_noise: float = -1.8
    # Two equal readings prove nothing on a scale of so few marks that neighbours differ by this share of the range.
    coarse: float = 0.1


@dataclass(frozen=True)
class BenchTuning:
    """Batches, replicates and runs that go wrong."""

    # Ways in which the best `anchors` results and the open experiments may turn out.
    ways: int = 48
    anchors: int = 8
    # This many of the pool, and two more for each open experiment, are scored in every way.
    shortlist: int = 200
    # A member refines one round less for each `crowd` of open experiments begun, which keeps a plate quick.
    crowd: int = 16
    # Members of a batch differ by this in some variable. Nearer than `noisy_apart` to a noisy run is a replicate.
    batch_apart: float = 0.04
    noisy_apart: float = 0.025
    # Until the closing steps, a lead of less than this many standard deviations is no gain: polishing can wait.
    ambition: float = 0.15
    # The leader is replicated once to learn the noise, after this many results or this share of a smaller budget.
    probe_after: int = 16
    probe_share: float = 0.6
    # A smaller budget cannot spare the run, and with fewer runs left the answer would change nothing.
    probe_budget: int = 12
    probe_left: int = 3
    # Under noise, this last share of the budget goes to whatever most improves the recommendation, replicates too.
    settling: float = 0.2
    # A run within this of its candidate in every variable followed it, though it misses a constraint as weighed.
    followed: float = 0.02
    # Any setting fails now and then. Failures beyond this share of its runs count as the worst result.
    forgiven: float = 0.2


@dataclass(frozen=True)
class OutcomesTuning:
    """Several outcomes. A gain is 0 at an outcome's worst result and 1 at its best."""

    # Each way draws a utility and all the outcomes. The first `rough_ways` make the shortlist.
    ways: int = 512
    rough_ways: int = 96
    anchors: int = 32
    # A candidate's own doubt counts this many times over, or the search fills in the part of the front that it knows.
    optimism: float = 1.5
    # The hypervolume's reference lies this far below the worst results, so that the ends of the front count.
    margin: float = 0.1
    # What meeting the limits is worth, against missing one by an outcome's whole range.
    meeting: float = 0.5
    # The prior of a taste: log-normal weights, and curvatures that are shared, each outcome's own, or absent.
    weight_spread: float = 1.0
    curvature: float = 1.5
    curvature_spread: float = 2.0
    own_curvature: float = 0.7
    linear_share: float = 0.25
    # A decision maker's noise lies between these shares of the utility's range, and `lapse` of the clicks are slips.
    noise: tuple[float, float] = (0.005, 0.1)
    lapse: float = 0.02
    # A trade-off's options are scattered this far around the front.
    scatter: float = 0.12
