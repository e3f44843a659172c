"""The engine's findings in plain words, for the page and the report alike."""

import math
from collections.abc import Sequence
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from facetwise.app.pages import wording
from facetwise.app.pages.results.precision import amount, as_shown, difference, interval, label
from facetwise.app.studies import BestView, Ranked
from facetwise.engine.definition import Categorical, Definition, Outcome
from facetwise.engine.definition.variables import Ordinal
from facetwise.engine.reports.predictions import LeftOut, Prediction
from facetwise.engine.reports.tasters import PanelPerformance
from facetwise.engine.reports.trade_offs import Rate
from facetwise.engine.reports.verdict import SURE, Lead, Verdict

# With fewer answers than this, a high chance says only that little else has been tried.
FEW_ANSWERS = 5
# Predictions are judged from this many readings, by the share of their variance that they explain when left out.
_FEWEST_CHECKED, _GOOD, _ROUGH = 6, 0.7, 0.3
# Ranges that should hold nine readings in ten are called too narrow when they hold less than this share.
_COVERED = 0.7
# Shares of pairs put in the same order, where a half is chance.
_AGREEING = ((0.8, "The judges agree closely"), (0.65, "The judges mostly agree"), (0.55, "The judges often differ"))
# A mean or a formula that is on a limit may be off by this share of it, through rounding.
_ON_LIMIT = 1e-12
_LEADS = {"clear": "A clear lead", "likely": "Probably the best", "ahead": "Ahead, but far from certain"}


class Statement(NamedTuple):
    title: str
    text: str


def how_sure(verdict: Verdict, best: BestView, definition: Definition, answers: int) -> Statement:
    """It states a bound and not the chance of being the very best, which near-equal candidates make unreliable."""
    if not best.tried:
        title, text = (
            "Not yet tried under today’s conditions",
            (
                "The model expects it to do better than anything that was."
                if verdict.tried
                else "No result under them can be recommended, so the model works it out from all the answers."
            ),
        )
    elif verdict.sureness == "doubtful":
        return Statement("In doubt", "Its lead rests on a reading far from all the others. Check that reading first.")
    elif verdict.is_flat:
        return Statement(
            "Nothing differs so far", "By the answers, it is no better and no worse than the others tried."
        )
    elif verdict.tried < 2 or answers < FEW_ANSWERS:
        return Statement("Hard to say", "There are too few results to say much.")
    else:
        title, text = _LEADS.get(verdict.sureness or "", "A close race"), _at_worst(verdict, definition)
    if verdict.meets_limits < SURE:
        text += f" The chance that it truly meets the limits is {wording.chance(verdict.meets_limits)}."
    return Statement(title, text)


def _at_worst(verdict: Verdict, definition: Definition) -> str:
    rank, objective = verdict.worst_ranks[0], definition.objective
    tried = f"the {verdict.tried:,} tried" + " within the limits" * any(each.has_limit for each in definition.outcomes)
    if rank == 1:
        return f"It is {SURE:.0%} sure that none of {tried} is better."
    if objective and verdict.regrets and verdict.regrets[0] > 0:
        loss = f"{difference(verdict.regrets[0], objective)} in {objective.name}"
        return (
            f"Another of {tried} may be better, but it is {SURE:.0%} sure that choosing this one loses at most {loss}."
        )
    if rank == len(verdict.worst_ranks):
        return f"The answers cannot yet place it among {tried}."
    return f"It is {SURE:.0%} sure to be among the best {rank} of {tried}."


def at_worst(place: Ranked, objective: Outcome | None) -> str:
    """The same bound for a runner-up, in a table's cell."""
    if objective and place.regret:
        return f"{difference(place.regret, objective)} behind"
    return "" if place.worst_rank is None else f"rank {place.worst_rank}"


def what_next(verdict: Verdict, best: BestView, definition: Definition, answers: int) -> Statement:
    outlook, objective = verdict.outlook, definition.objective
    if not best.tried:
        return Statement("Try the recommendation", "An answer under today’s conditions would show whether it holds.")
    if outlook and verdict.is_flat and outlook.chance and answers >= FEW_ANSWERS:
        is_judged = any(each.is_judged for each in definition.modelled)
        who = "the judges can tell the samples apart" if is_judged else "the measurement can show a difference"
        text = f"Check that the settings are really applied, and that {who}. If so, widen the ranges."
        return Statement("Find out why nothing differs", text)
    if outlook is None or (verdict.is_early and outlook.advice == "continue"):
        return Statement("Keep going", "Too little has been tried to rule out something better.")
    text = f"The chance that ten more candidates bring something clearly better is {wording.chance(outlook.chance)}."
    if objective and outlook.gain and outlook.advice != "stop":
        gain = difference(outlook.gain, objective)
        text += f" On average they would improve {objective.name} by about {gain}."
    if verdict.at_bounds and outlook.advice != "continue":
        return Statement("Widen a range if you can", f"Within today’s ranges, t{text[1:]}")
    titles = {"continue": "Keep going", "little": "Little is left to gain", "stop": "You can stop here"}
    return Statement(titles[outlook.advice], text)


def at_bounds(verdict: Verdict, definition: Definition) -> str:
    ends = []
    for each in definition.variables:
        if side := verdict.at_bounds.get(each.name):
            values = each.values if isinstance(each, Categorical | Ordinal) else (each.low, each.high)
            bound = wording.number((min if side == "low" else max)(values))
            ends.append(f"the {side}est {each.name} allowed, {bound} {each.unit or ''}".strip())
    return f"The results are still improving at {', and at '.join(ends)}." if ends else ""


def lead_over_baseline(lead: Lead, definition: Definition) -> str:
    if lead.is_best:
        return "Nothing has beaten the baseline so far."
    # The gain is then in one outcome, and the chance is about them all.
    start = "With every outcome counted, the" if sum(each.matters for each in definition.outcomes) > 1 else "The"
    odds = f"{start} chance that it truly beats the baseline is {wording.chance(lead.chance)}."
    if lead.gain is None or (objective := definition.objective) is None:
        return odds
    gain, side = Prediction(*(as_shown(objective)[0] * each for each in astuple(lead.gain))), "ahead of"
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
    given, taken = difference(step, outcome), difference(rate.amount * step, other)
    return f"{given} of {outcome.name} is worth about {taken} of {other.name} to you."


def trust(rows: Sequence[LeftOut], outcome: Outcome) -> Statement | None:
    """Whether the model can be believed, by how it predicts each reading from the others. None with too few."""
    table = np.array([(each.measured, each.predicted.mean, each.predicted.low, each.predicted.high) for each in rows])
    if len(rows) < _FEWEST_CHECKED or table[:, 0].min() == table[:, 0].max():
        return None
    size = np.abs(table).max()  # divided out, so that huge readings cannot overflow
    measured, predicted, low, high = table.T / size
    explained = 1 - np.mean((measured - predicted) ** 2) / (measured.var() or np.finfo(float).tiny)
    inside = int(((low <= measured) & (measured <= high)).sum())
    miss = difference(float(np.abs(measured - predicted).mean() * size), outcome)
    text = (
        f"Predicted from the others, a reading of {outcome.name} is off by {miss} on average, and "
        f"{inside:,} of {len(rows):,} fall within the expected range."
    )
    if explained < _ROUGH:
        return Statement(
            "Not yet", f"{text} That is little better than guessing, so test a prediction before you use it."
        )
    if inside < _COVERED * len(rows):
        return Statement("Only roughly", f"{text} The ranges are too narrow.")
    return Statement("Yes" if explained >= _GOOD else "Only roughly", text)


def agreeing(overall: float, is_split: bool) -> Statement:
    title = next((words for least, words in _AGREEING if round(overall, 2) >= least), "The judges hardly agree")
    text = f"Two judges put a pair of samples in the same order {overall:.0%} of the time. Chance alone gives 50%."
    return Statement("The panel splits into two tastes" if is_split else title, text)


def telling_apart(panel: PanelPerformance) -> Statement:
    if panel.discriminates is None:
        return Statement("Too early to say", "That takes two samples which several tasters have both scored.")
    if panel.discriminates:
        return Statement("Yes", "The samples differ by more than the tasters’ noise would explain.")
    return Statement(
        "Not so far", "The tasters’ noise could explain the differences. More tasters a sample would help."
    )


def missed(outcome: Outcome, value: float | None) -> str:
    """The limit that a value misses, as in "at most 2". Empty where it misses none."""
    for words, limit, side in (("at least", outcome.at_least, -1), ("at most", outcome.at_most, 1)):
        if value is not None and limit is not None and side * (value - limit) > _ON_LIMIT * abs(limit):
            return f"{words} {_stated(outcome, limit)}"
    return ""


def aim(outcomes: Sequence[Outcome]) -> str:
    """What a study seeks, as in "the highest yield; impurity at most 2 %"."""
    return "; ".join(_sought(each) for each in outcomes if each.matters)


def _sought(outcome: Outcome) -> str:
    if outcome.kind == "compared":
        return f"the {outcome.name} that people prefer"
    stated = (("close to", outcome.target), ("at least", outcome.at_least), ("at most", outcome.at_most))
    terms = " and ".join(f"{words} {_stated(outcome, value)}" for words, value in stated if value is not None)
    name = f"chance that {outcome.name} passes" if outcome.kind == "pass_fail" else outcome.name
    if extreme := {"maximize": "highest", "minimize": "lowest"}.get(outcome.goal or ""):
        return f"the {extreme} {name}" + (f", {terms}" if terms else "")
    return f"{name} {terms}"


def _stated(outcome: Outcome, value: float) -> str:
    """A limit or a target."""
    if outcome.labels and float(value).is_integer():
        return f"“{label(outcome, value)}”"
    factor, unit = as_shown(outcome)
    return f"{wording.number(value) if factor == 1 else wording.rounded(value * factor)} {unit or ''}".strip()
