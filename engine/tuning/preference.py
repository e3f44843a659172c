"""What is assumed of judges. Worth has a prior spread of about 1, and distances are shares of a variable's range."""

from dataclasses import dataclass


@dataclass(frozen=True)
class JudgeTuning:
    # The noise of one look at one candidate is fitted. This is the median and log-normal spread of its prior.
    noise: float = 0.13
    noise_spread: float = 1.2
    # This share of judges is unlike the rest, with a noise of their own from a much wider prior.
    odd_share: float = 0.1
    odd_noise: float = 1.5
    odd_spread: float = 1.5
    # Even an exact judge's differences are blurred by this much, which keeps the propagation stable.
    blur: float = 0.04
    # A tie says that the difference is within about this many times the blur.
    tie_width: float = 2.0
    # The chances of a wrong click that are considered, and their prior weights: most judges hardly ever slip.
    lapses: tuple[float, ...] = (0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.25)
    lapse_weights: tuple[float, ...] = (3, 3, 3, 1.5, 1, 0.5, 0.25)
    # The kernel is fitted before the lapse rate is known, with this one.
    first_lapse: float = 0.03
    # A tie is clicked by mistake this much as often as the wrong side is.
    tie_lapse: float = 0.25
    # The search counts each answer this many times over in its doubt, so that it does not go back to known losers.
    firmness: float = 3
    # The kernel and the noise are fitted, not known. So stated chances and intervals widen the model's spread by this
    # share while there is one comparison for each candidate, and by much less as there are more.
    doubt: float = 0.32
    # A hint imagines a candidate this far from the favourite, and says that it is better by more than the margin.
    nudge: float = 0.15
    hint_margin: float = 0.1
    # A candidate counts as failed once it was unusable at least this share of the times that it was shown.
    failing_share: float = 0.3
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

    @classmethod
    def exact(cls, blur: float) -> "JudgeTuning":
        """For evidence that no judge gave, such as whether a run failed."""
        return cls(noise=0.01, noise_spread=0.1, odd_share=0, blur=blur)


@dataclass(frozen=True)
class TasteTuning:
    """Where the prior over likings differs from `KernelTuning`'s."""

    # A comparison says far less than a reading, so more rests on the prior: with too much or too little of anything, a
    # candidate is seldom the favourite.
    bowl: float = 1.8
    # Comparisons have no scale of their own, so the variances are less certain than those of standardised readings.
    variance_spread: float = 1.4
    # The larger effects of labels are tuned on readings alone.
    label_effects: float = 1.0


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
    # The draws over which a set's expected best is taken.
    draws: int = 32
