"""How `auto` searches, whatever the kind of answer. Distances are shares of a variable's range."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SearchTuning:
    # Off, the MILP's proposals are taken as they come.
    use_gp: bool = True
    # The initial design is a third of the budget within these bounds. More delays the search; fewer mislead the model.
    fewest_initial: int = 3
    most_initial: int = 8
    # The pool: random points, and neighbours of the best `parents`, each that much less likely than the one before.
    draws: int = 200
    neighbours: int = 450
    parents: int = 30
    parent_decay: float = 0.3
    # Neighbours borrow values from this many of the best, and as many of the pool's best are refined.
    elite: int = 12
    refinements: int = 3
    refined: int = 160
    refined_decay: float = 0.45
    # A model that has settled on a hill seldom leaves it. After `patience` candidates within `same_hill` of the best,
    # all steps but one in `scouting_cycle` choose among the `scouted` points furthest from those tried.
    patience: int = 24
    same_hill: float = 0.15
    scouting_cycle: int = 3
    scouted: int = 30
    # The last steps never scout: nothing would be left to follow a find.
    closing: int = 5
    # A listed space aims at the first of `runners_up` that `in_reach` untried candidates are expected to beat.
    runners_up: int = 10
    in_reach: float = 3
    # What a batch shares is chosen from a trial batch of about this many samples, however many are asked for at first.
    trial_batch: int = 8
    # Under a new context an untried candidate may be recommended, less this many of its standard deviations.
    untried_doubt: float = 0.5
    # It must be this likely to beat the best that was tried under that context.
    untried_chance: float = 0.7
    # Below this log improvement, differences no longer matter, and must not outweigh the risk of failing.
    hopeless: float = -10.0


@dataclass(frozen=True)
class MilpTuning:
    """The paper's surrogate, kept cheap: it only has to propose."""

    enabled: bool = True
    # Stronger than the paper's penalties, since a piece is fitted to a handful of samples.
    ridge: float = 1e-2
    softmax_c: float = 10
    parc_rounds: int = 2
    # The paper's weight of the Hamming term.
    delta: float = 0.05
    # This share of the solves keeps to a box around the best, whose half-width is drawn from `box`.
    local_share: float = 0.5
    box: tuple[float, float] = (0.1, 0.4)
    # In a discrete space these best points are cut off, or the solver would return them.
    excluded: int = 3
    # A plane overshoots a curved optimum, so these shares of the way to its minimum are offered too.
    part_ways: tuple[float, ...] = (1, 0.5, 0.25, 0.1)


@dataclass(frozen=True)
class FailureTuning:
    # How blurred the edge of the failures is, against a latent spread of about 1.
    noise: float = 0.1
    # The chance of success that is wanted: `wanted` plus the share of the `latest` runs that failed, up to `surest`.
    wanted: float = 0.5
    latest: int = 5
    surest: float = 0.9
    # What falling short of that chance costs in log score. Large, since a failed region's promise never fades.
    caution: float = 60
    # Finding the edge of the failures more exactly than this share of every range is not worth more of them.
    beside: float = 0.015
