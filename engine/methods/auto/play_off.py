"""The last comparisons, which go to whichever pair most improves the recommendation."""

import numpy as np
from scipy.special import ndtr

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.feedback.preference.belief import Liking
from facetwise.engine.feedback.preference.evidence import Comparisons
from facetwise.engine.feedback.preference.rankings import decided
from facetwise.engine.gp.posterior import density
from facetwise.engine.methods.method import Pick


def is_due(evidence: Comparisons, left: int) -> bool:
    """Whether the question that is asked with this much of the budget `left` belongs to the play-off."""
    tuning = evidence.tuning.play_off
    return tuning.enabled and left <= min(tuning.answers, tuning.share * evidence.definition.budget)


def is_close(evidence: Comparisons, points: Floats, best: int) -> Flags:
    """Which points are so like the best that little is lost if a slip crowns one."""
    return np.asarray(evidence.space.apart(points, evidence.points[[best]])[:, 0] <= evidence.tuning.play_off.close)


def gain(belief: Liking, mean: Floats, deviation: Floats) -> Floats:
    """The knowledge gradient: how much better the recommendation is expected to be after meeting the best once.

    A challenger's loss less the best's is d ~ N(`mean`, `deviation`²). It wins with chance ε + (1 - 2ε)Φ(-d/σ), and
    then takes the lead, which gains -d. The mean of that product over d is what is returned.
    """
    lapse, spread = belief.lapse, np.sqrt(deviation**2 + belief.posterior.noise)
    wins = lapse + (1 - 2 * lapse) * ndtr(-mean / spread)
    return np.asarray(np.maximum((1 - 2 * lapse) * deviation**2 / spread * density(mean / spread) - mean * wins, 0))


def rematches(evidence: Comparisons, leaders: Ints) -> tuple[Ints, Floats]:
    """Those of the `leaders` that may meet the first of them again, the most worthwhile first, and their gains."""
    belief, tuning, best = evidence.belief, evidence.tuning.play_off, leaders[0]
    rows = leaders[np.isin(leaders, belief.rows)]
    if best not in rows:
        return rows[:0], np.empty(0)
    met, judged = (
        np.bincount(pairs[(pairs == best).any(axis=1)].ravel(), minlength=len(evidence.points))[rows]
        for pairs in (evidence.pairs, evidence.duels[:, :2])
    )
    # A pair that is open, or that the judge skipped, is not put again.
    waiting = np.isin(rows, [point for points in evidence.open if best in points for point in points])
    allowed = (met <= judged) & (met < tuning.most_meetings) & ~waiting & (rows != best)
    # When a very different candidate leads on a single answer, that pair is asked again: a slip there costs dearly.
    distant, wins = ~is_close(evidence, evidence.points[rows], best), _wins(evidence)
    only_rival = distant & (judged > 0) & (judged[0] == 1)
    # So is an earlier leader that one slip may have deposed.
    deposed = distant & _may_have_been_deposed(evidence, rows, wins) & (wins[rows] > 0)
    place = int(np.searchsorted(belief.rows, best))
    leads = belief.posterior.predict(belief.kernel.inputs(evidence.points[rows]), versus=place)
    gains = np.where(only_rival | deposed, np.inf, tuning.rematch_worth * gain(belief, *leads))
    order = np.lexsort((-wins[rows] * deposed, -gains, ~only_rival))
    order = order[allowed[order]]
    return rows[order], gains[order]


def of_batch(evidence: Comparisons, leaders: Ints, count: int) -> list[Pick]:
    """The questions with no new candidate among the next `count`, when these reach the end of the budget.

    They are at most half of what is open: rematches for pairs, and for rankings one final among the leaders.
    """
    size, first_left = evidence.feedback.size, evidence.left - len(evidence.open)
    due = sum(is_due(evidence, first_left - later) for later in range(count))
    already = sum(question.repeat for question in evidence.history.open)
    wanted = min(due, (len(evidence.open) + count) // 2 - already)
    if wanted <= 0 or len(leaders) < size:
        return []
    if size > 2:
        return [Pick(again=tuple(leaders[:size].tolist()))] if first_left == count and not already else []
    return [Pick(again=(int(leaders[0]), rival)) for rival in rematches(evidence, leaders)[0][:wanted].tolist()]


def _wins(evidence: Comparisons) -> Ints:
    return np.bincount(decided(evidence.duels)[0], minlength=len(evidence.points))


def _may_have_been_deposed(evidence: Comparisons, rows: Ints, wins: Ints) -> Flags:
    """Which of `rows` could be the true leader, had the click that first crowned the best, `rows[0]`, been a slip.

    Such a point has won at least as often as the best and, that click aside, is not behind it head to head.
    """
    (winners, losers), best, count = decided(evidence.duels), rows[0], len(evidence.points)
    lost_to_best = np.bincount(losers[winners == best], minlength=count)
    beat_best = np.bincount(winners[losers == best], minlength=count)
    first_duel = np.flatnonzero((winners == best) | (losers == best))[:1]
    forgiven = np.isin(rows, [winners[first_duel], losers[first_duel]])
    return np.asarray((wins[rows] >= wins[best]) & ((lost_to_best - beat_best)[rows] <= forgiven))
