"""Every constant that was chosen for the quality of the search, as one frozen value.

An ablation sets a field, and patches nothing. Tolerances and limits on work are not tuned: they stand, named, beside
the code that needs them. Distances are shares of a variable's range, and variances are shares of the results' own.
A `spread` is the standard deviation of a log-normal prior.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class KernelTuning:
    """The Gaussian process's prior."""

    # Median length scales. A number has about one hill in its range, and two labels, which are 1 apart, are much alike.
    number_scale: float = 0.45
    label_scale: float = 1.8
    # Past this many variables, the length scales grow with the root of their number, as distances do.
    plain_dimension: float = 6
    spread: float = 0.8
    # Narrower, so that descriptors which say nothing do no harm.
    descriptor_spread: float = 0.55
    # The median variance of all main effects together, against 1 for the Matérn part.
    main_effects: float = 0.85
    # A label's main effect has this many times a number's variance: an untried ligand may be unlike all the others.
    label_effects: float = 3.0
    # A main effect is a slope, a square and a cube, each with this share of the last one's weight.
    curvature: float = 0.4
    # The prior mean: a corner is expected to be this many standard deviations worse than the centre.
    bowl: float = 1.0


@dataclass(frozen=True)
class ReadingTuning:
    """What is assumed of measurements."""

    # The priors of the logarithm of the noise's variance: until replicates disagree, and afterwards.
    low_noise: float = -5.5
    low_noise_spread: float = 2.5
    high_noise: float = -2.5
    high_noise_spread: float = 1.5
    # The prior of κ in the warp log(1 + κ·loss): its median, until replicates disagree and afterwards.
    warp: float = 1.7
    noisy_warp: float = 1.0
    warp_spread: float = 1.5
    # This share of the fitted noise is taken as detail of the truth that is too fine for the kernel.
    detail: float = 0.1
    # After this many results the leader is run again, once, to learn whether readings are noisy.
    replicate_after: int = 16
    # Two equal readings prove nothing on a scale so coarse that its marks differ by this share of the range.
    coarse: float = 0.1
    # Before the scores say otherwise, tasters' levels and noise are this share of the scale: one point in nine.
    score_noise: float = 0.125


@dataclass(frozen=True)
class JudgeTuning:
    """What is assumed of judges. Liking has a prior standard deviation of about 1."""

    # Medians of the fitted noise of one look at one candidate, and of the fitted share of wrong clicks.
    noise: float = 0.13
    lapse: float = 0.015
    spread: float = 1.2
    # This share of judges has a noise of their own, about as large as the differences in liking.
    odd_share: float = 0.1
    # Even an exact judge's differences are blurred by this much, which keeps expectation propagation stable.
    blur: float = 0.04
    # In place of the kernel's. A comparison says far less than a reading, so more rests on the prior.
    bowl: float = 1.8
    label_effects: float = 0.6
    # The search counts each answer this many times in the posterior's variance, and so keeps away from known losers.
    tempering: float = 3
    # With one comparison for each candidate, intervals and chances are widened by this share. More comparisons cut it.
    widening: float = 0.32
    # A hint stands for a candidate this far from the favourite that beats it.
    hint_step: float = 0.15
    # No judge is asked about a smaller difference than this.
    apart: float = 0.04
    # A larger one goes unnoticed once, up to that size, ties outnumber the other answers by this many.
    ties: int = 3
    largest_unnoticed: float = 0.25
    # How many earlier samples a question of 2, 3, ... 6 shows again. They cost nothing to make.
    shown_again: tuple[int, ...] = (1, 1, 1, 2, 1)


@dataclass(frozen=True)
class UtilityTuning:
    """What is assumed of a decision maker. A gain is 0 at an outcome's worst result and 1 at its best."""

    # The hypervolume's reference point lies this far below the worst results, so that the ends of the front count.
    reference: float = 0.1
    # The prior of a utility function: log-normal weights, and a normal curvature whose mean is its standard deviation.
    weight_spread: float = 1.0
    stated_weight_spread: float = 0.5
    curvature: float = 1.5
    # The median noise of a choice between two sets of outcomes.
    noise: float = 0.02
    # A trade-off's options are scattered this far around the front.
    scatter: float = 0.12


@dataclass(frozen=True)
class MoveTuning:
    """The neighbours of good points."""

    # Step sizes are log-uniform between these, from polishing to crossing the range.
    smallest_step: float = 0.002
    largest_step: float = 0.5
    # Under a sum or a count, this share of the moves trades one ingredient for another.
    trades: float = 0.2
    # How readily repair undoes a move or lifts a variable off its bound, against 1 for moving any other variable.
    reluctance: float = 0.07
    # In a list of candidates, the weight of a label in the distance to a neighbour. At 1, none would change a label.
    listed_label: float = 0.1


@dataclass(frozen=True)
class SearchTuning:
    # Off only in an ablation.
    milp: bool = True
    # The initial design is a third of the budget, within these bounds.
    fewest_initial: int = 3
    most_initial: int = 8
    # It takes the most novel of `design_pool` random points: more would drive it into the corners. Distance from the
    # tried points counts `distance_weight` times as much as crowding in each variable alone.
    design_pool: int = 100
    distance_weight: float = 2
    # Points are drawn and scored `pool` at a time. Each parent of a neighbour is `decay` less likely than the last.
    pool: int = 160
    decay: float = 0.35
    refinements: int = 3
    # The true values of this many leaders are drawn jointly, and of one more for each further sample of a question.
    # That is done `draws` times for one goal, and else `utility_draws` times.
    leaders: int = 8
    draws: int = 48
    utility_draws: int = 256
    # With several outcomes, a candidate's own standard deviation is multiplied by this, or the front stays narrow.
    optimism: float = 1.5
    # The improvement margin ξ for exact readings, in standard deviations. Polishing waits for the `closing` share of
    # the budget, which is also when a newcomer that beats the leader meets it again.
    margin: float = 0.15
    closing: float = 0.15
    # Under noise, this last share of the budget goes to the knowledge gradient, which may ask for replicates.
    settling: float = 0.2
    # A new candidate differs by this in some variable from every open one, and under noise from every tried one.
    apart: float = 0.03
    # Expected improvement is multiplied by the chance that the run works, to this power.
    caution: float = 8
    # Any setting fails now and then. Failures beyond this share of its runs count against it.
    forgiven: float = 0.25
    # A run that is this near its candidate in every variable counts as that candidate, though it misses a constraint.
    followed: float = 0.02
    # Under a new context, untried settings are recommended if they are this likely to beat the best that was tried.
    untried_chance: float = 0.7


@dataclass(frozen=True)
class Tuning:
    kernel: KernelTuning = field(default_factory=KernelTuning)
    readings: ReadingTuning = field(default_factory=ReadingTuning)
    judge: JudgeTuning = field(default_factory=JudgeTuning)
    utility: UtilityTuning = field(default_factory=UtilityTuning)
    moves: MoveTuning = field(default_factory=MoveTuning)
    search: SearchTuning = field(default_factory=SearchTuning)


DEFAULT = Tuning()
