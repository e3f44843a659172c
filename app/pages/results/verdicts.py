"""The engine's findings in plain words, for the page and the report alike."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from facetwise.app.pages import wording
from facetwise.app.pages.results.precision import amount, interval, significant
from facetwise.engine.definition import Outcome
from facetwise.engine.reports.findings import Lead
from facetwise.engine.reports.outlook import Outlook
from facetwise.engine.reports.predictions import LeftOut, Prediction
from facetwise.engine.reports.recommendation import Sureness
from facetwise.engine.reports.trade_offs import Rate

# With fewer answers than this, a high chance says only that little else has been tried.
FEW_ANSWERS = 5
# Advice to go on with a smaller chance than this rests on how little is known, and not on the model's hopes.
_HOPEFUL = 0.2
# Predictions are judged from this many readings, by the share of their variance that they explain when left out.
_FEWEST_CHECKED, _GOOD, _ROUGH = 6, 0.7, 0.3
# Ranges that should hold nine readings in ten are called too narrow when they hold less than this share.
_COVERED = 0.7
# Shares of pairs put in the same order, where a half is chance.
_AGREEING = ((0.8, "The judges agree closely"), (0.65, "The judges mostly agree"), (0.55, "The judges often differ"))
# A mean or a formula that is on a limit may be off by this share of it, through rounding.
_ON_LIMIT = 1e-12
_LEADS = {"clear": "A clear lead", "likely": "Probably the best", "ahead": "Ahead, but far from certain"}


class Verdict(NamedTuple):
    title: str
    text: str


def certainty(sureness: Sureness | None, chances: Sequence[float], answers: int) -> Verdict:
    """`chances` are those of the standings, in order."""
    if sureness == "doubtful":
        return Verdict("In doubt", "Its lead rests on a reading far from all the others. Check that reading first.")
    if len(chances) < 2 or answers < FEW_ANSWERS:
        return Verdict("Hard to say", "There are too few answers to say much.")
    first, second = map(wording.chance, chances[:2])
    odds = f"Its chance of being the best of those tried is {first}, against {second} for the next."
    return Verdict(_LEADS.get(sureness or "", "A close race"), odds)


def when_to_stop(outlook: Outlook | None, objective: Outcome | None) -> Verdict:
    if outlook is None or (outlook.advice == "continue" and outlook.chance < _HOPEFUL):
        return Verdict("Keep going", "Too little has been tried to rule out something better.")
    text = f"The chance that ten more candidates bring something clearly better is {wording.chance(outlook.chance)}."
    if objective and outlook.gain is not None and outlook.gain > 0 and outlook.advice != "stop":
        gain = amount(significant(outlook.gain), objective)
        text += f" On average they would improve {objective.name} by about {gain}."
    titles = {"continue": "Keep going", "little": "Little is left to gain", "stop": "You can stop here"}
    return Verdict(titles[outlook.advice], text)


def lead_over_baseline(lead: Lead, objective: Outcome | None) -> str:
    if lead.is_best:
        return "Nothing has beaten the baseline so far."
    odds = f"The chance that it truly beats the baseline is {wording.chance(lead.chance)}."
    if lead.gain is None or objective is None:
        return odds
    gain, side = lead.gain, "ahead of"
    if gain.mean < 0:
        gain, side = Prediction(-gain.mean, -gain.high, -gain.low), "behind"
    mean, span = interval(gain)
    size = f"about {amount(mean, objective)} ({span})" if span else amount(mean, objective)
    return f"In {objective.name} it is {side} the baseline by {size}. {odds}"


def worth(rate: Rate, outcomes: Sequence[Outcome]) -> str:
    """For 1 of the outcome, unless its readings spread so little or so widely that another amount says more."""
    named, spread = {each.name: each for each in outcomes}, rate.spread
    outcome, other = named[rate.outcome], named[rate.other]
    step = 1.0 if 2 <= spread <= 200 or not 0 < spread < math.inf else 10.0 ** math.floor(math.log10(spread / 2))
    given, taken = amount(significant(step), outcome), amount(significant(rate.amount * step), other)
    return f"{given} of {outcome.name} is worth about {taken} of {other.name} to you."


def trust(rows: Sequence[LeftOut], outcome: Outcome) -> Verdict | None:
    """Whether the model can be believed, by how it predicts each reading from the others. None with too few."""
    table = np.array([(each.measured, each.predicted.mean, each.predicted.low, each.predicted.high) for each in rows])
    if len(rows) < _FEWEST_CHECKED or table[:, 0].min() == table[:, 0].max():
        return None
    size = np.abs(table).max()  # divided out, so that huge readings cannot overflow
    measured, predicted, low, high = table.T / size
    explained = 1 - np.mean((measured - predicted) ** 2) / (measured.var() or np.finfo(float).tiny)
    inside = int(((low <= measured) & (measured <= high)).sum())
    miss = amount(significant(float(np.abs(measured - predicted).mean() * size)), outcome)
    text = (
        f"Predicted from the others, a reading of {outcome.name} is off by {miss} on average, and "
        f"{inside:,} of {len(rows):,} fall within the expected range."
    )
    if explained < _ROUGH:
        return Verdict("Not yet", f"{text} That is little better than guessing, so go by the readings.")
    if inside < _COVERED * len(rows):
        return Verdict("Only roughly", f"{text} The ranges are too narrow.")
    return Verdict("Yes" if explained >= _GOOD else "Only roughly", text)


def agreeing(overall: float, is_split: bool) -> Verdict:
    title = next((words for least, words in _AGREEING if round(overall, 2) >= least), "The judges hardly agree")
    text = f"Two judges put a pair of samples in the same order {overall:.0%} of the time. Chance alone gives 50%."
    return Verdict("The panel splits into two tastes" if is_split else title, text)


def missed(outcome: Outcome, value: float | None) -> str:
    """The limit that a value misses, as in "at most 2". Empty where it misses none."""
    for words, limit, side in (("at least", outcome.at_least, -1), ("at most", outcome.at_most, 1)):
        if value is not None and limit is not None and side * (value - limit) > _ON_LIMIT * abs(limit):
            return f"{words} {wording.number(limit)}"
    return ""


def aim(outcomes: Sequence[Outcome]) -> str:
    """What a study seeks, as in "the highest yield; impurity at most 2 %"."""
    return "; ".join(_sought(each) for each in outcomes if each.matters)


def _sought(outcome: Outcome) -> str:
    unit = f" {outcome.unit}" if outcome.unit else ""
    stated = (("close to", outcome.target), ("at least", outcome.at_least), ("at most", outcome.at_most))
    terms = " and ".join(f"{words} {wording.number(value)}{unit}" for words, value in stated if value is not None)
    if extreme := {"maximize": "highest", "minimize": "lowest"}.get(outcome.goal or ""):
        return f"the {extreme} {outcome.name}" + (f", {terms}" if terms else "")
    return f"{outcome.name} {terms}"
