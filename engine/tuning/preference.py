"""What is assumed of judges. Worth has a prior spread of about 1, and distances are shares of a variable's range."""

from dataclasses import dataclass


@dataclass(frozen=True)
class JudgeTuning:
    # The standard deviation of a judged difference.
    noise: float = 0.04
    # A tie says that the difference is within about this many times the noise.
    tie_width: float = 2.0
    # The chances of a wrong click that are considered, and their prior weights: most judges hardly ever slip.
    lapses: tuple[float, ...] = (0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.25)
    lapse_weights: tuple[float, ...] = (3, 1, 1, 1, 1.5, 1, 0.5)
    # The kernel is fitted before the lapse rate is known, with this one.
    first_lapse: float = 0.04
    # A tie is clicked by mistake this much as often as the wrong side is.
    tie_lapse: float = 0.25
    # The search counts each answer this many times over in its doubt, so that it does not go back to known losers.
    firmness: float = 3
    # A judge who errs does so most on small leads. Each point of lapse rate above `careful` asks for `ambition` more.
    careful: float = 0.05
    ambition: float = 3
    # Two candidates differ by `apart` in some variable, and by up to `most_apart` once smaller steps go unnoticed.
    apart: float = 0.04
    most_apart: float = 0.25
    # A distance goes unnoticed once ties lead by `tie_lead` below it: a tie or two may only straddle the optimum.
    tie_lead: int = 3
    # The next candidates are this many times as far apart as that.
    past_unnoticed: float = 1.2


@dataclass(frozen=True)
class PlayOffTuning:
    enabled: bool = True
    # The play-off takes this many answers, and at most this share of the budget.
    answers: int = 5
    share: float = 0.25
    most_meetings: int = 3
    # Within this of the best in every variable, little is lost if a slip crowns a candidate.
    close: float = 0.12
    # A Gaussian posterior understates the doubt that a possible slip leaves, and so what a rematch would tell.
    rematch_worth: float = 4


@dataclass(frozen=True)
class SetTuning:
    """Which candidates are put before a judge together."""

    # How many earlier samples a set of 2, 3, ... 6 shows again. They cost nothing to make, and anchor the ranking.
    shown_again: tuple[int, ...] = (1, 1, 1, 2, 1)
