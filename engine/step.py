"""The engine's step: the next questions, as a pure function of the definition and the history."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np
from threadpoolctl import ThreadpoolController

from facetwise.engine import limits
from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.feedback import evidence_of
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.history import Candidate, History, Question, Values, values_key
from facetwise.engine.methods import auto, pwas
from facetwise.engine.methods.method import Method, Pick, just
from facetwise.engine.methods.space_filling import unexplored
from facetwise.engine.space.baseline import baseline_of
from facetwise.engine.space.validation import check_values, violations
from facetwise.engine.tuning import DEFAULT, Tuning

logger = logging.getLogger("facetwise.engine")

METHODS: dict[str, Method] = {"auto": auto.propose, "pwas": pwas.propose}


@dataclass(frozen=True)
class Proposal:
    """A question without ids. The candidates that were tried before come first, the best leading."""

    candidates: tuple[Values, ...]
    repeat: bool = False


@dataclass(frozen=True)
class Step:
    proposals: tuple[Proposal, ...]
    ended: Literal["finished", "exhausted"] | None = None


def step(
    definition: Definition, history: History, count: int = 1, cautious: bool = False, tuning: Tuning = DEFAULT
) -> Step:
    """Fill the open questions up to `count`, within the budget.

    A `cautious` step fits no model: it is the way on after a solver crashed or hung.
    """
    if not 1 <= count <= limits.MAX_BATCH:
        raise InputError(Problem("count", f"must be between 1 and {limits.MAX_BATCH}"))
    left, already_open = definition.budget - history.spent, len(history.open)
    if left <= 0:
        return Step((), "finished")
    method = _fill_space if cautious else METHODS[definition.method]
    proposals: list[Proposal] = []
    # One thread: these matrices are small, and a sum split across threads is not repeatable.
    with _thread_pools().limit(limits=1):
        while (wanted := min(count, left) - already_open - len(proposals)) > 0:
            evidence = evidence_of(definition, _with_open(history, proposals), tuning)
            filled = [_filled(evidence, pick, method) for pick in _of_one_batch(evidence, wanted, method)]
            if not any(filled):
                break
            proposals += filter(None, filled)
    return Step(tuple(proposals), None if proposals or already_open else "exhausted")


def own_idea(definition: Definition, history: History, values: Values) -> Proposal:
    """A person's own candidate as a question. In a comparison it meets the best so far."""
    idea = check_values(definition, values)
    if problems := violations(definition, idea):
        raise InputError(*problems)
    evidence = evidence_of(definition, history)
    point = evidence.space.points([idea])
    proposal = _filled(evidence, Pick((point[0],)), _fill_space)
    if proposal is None:
        raise InputError(Problem("values", "there is no other candidate to compare this with"))
    others = [each for each in proposal.candidates if values_key(each) != values_key(idea)]
    if len(others) < len(proposal.candidates) - 1:
        raise InputError(Problem("values", "this is already the best so far"))
    return Proposal((*others, idea), repeat=not evidence.untried(point)[0])


def _of_one_batch(evidence: Evidence, count: int, method: Method) -> Sequence[Pick]:
    """Picks whose new samples agree in each `per_batch` variable with each other and with those being made.

    A sample that a judge has had before exists already. Were it held to the batch, no answer could weigh that variable.
    """
    shared = [variable.name for variable in evidence.definition.variables if variable.per_batch]
    if not shared:
        return _picks(evidence, count, method)
    is_made = ~evidence.answered | evidence.feedback.is_costly
    made = [evidence.candidate(index)[1] for question in evidence.open for index in question if is_made[index]]
    held = {name: values[name] for values in made for name in shared if values[name] is not None}
    if len(held) < len(shared) and (typical := _typical(evidence.holding(held), shared, method)):
        held = {name: typical[name] for name in shared if typical[name] is not None}
    # While a shared variable is absent, the next pick may be the one that gives it a value.
    return _picks(evidence.holding(held), count if len(held) == len(shared) else 1, method)


def _typical(evidence: Evidence, shared: Sequence[str], method: Method) -> Values | None:
    """The member of a free trial batch whose `shared` variables lie most in the middle of the others'.

    The best single candidate is often a long shot, which is worth one experiment but not a whole batch.
    """
    picks = _picks(evidence, max(1, evidence.tuning.search.trial_batch // evidence.feedback.size), method)
    made = [point for pick in picks for point in pick.new]
    if not made:
        return None
    is_shared = [variable.name in shared for variable in evidence.definition.variables]
    places = np.where(is_shared, made, made[0])
    return evidence.space.values(made[int(evidence.space.distances(places, places).sum(axis=1).argmin())])


def _picks(evidence: Evidence, count: int, method: Method) -> Sequence[Pick]:
    """The method's picks, checked here so that no method can break a guarantee."""
    if (today := _untried_baseline(evidence)) is not None:
        return just(today)
    if method is not _fill_space:
        name = evidence.definition.method
        try:
            picks = method(evidence, count)
            if picks and _are_sound(evidence, picks):
                return picks
            logger.info("%s found no new candidate; looking for any unexplored one", name)
        except Exception:
            logger.warning("%s failed; falling back to an unexplored candidate", name, exc_info=True)
    return _fill_space(evidence, count)


def _untried_baseline(evidence: Evidence) -> Floats | None:
    """Today's values come first. Once they are tried, another context does not bring them back."""
    if (values := baseline_of(evidence.definition)) is None or evidence.baseline is not None:
        return None
    point = evidence.space.points([values])
    return point[0] if evidence.space.feasible(point)[0] else None


def _fill_space(evidence: Evidence, count: int) -> Sequence[Pick]:
    return just(unexplored(evidence, evidence.generator()))


def _are_sound(evidence: Evidence, picks: Sequence[Pick]) -> bool:
    new = [point for pick in picks for point in pick.new]
    return all(evidence.space.feasible(point[None])[0] and evidence.is_new(point) for point in new)


def _filled(evidence: Evidence, pick: Pick, method: Method) -> Proposal | None:
    """A whole question: a pick that is short gains the best so far, then more new candidates, then any tried one."""
    size, again = evidence.feedback.size, list(pick.again)
    new: list[Values] = [evidence.space.values(point) for point in pick.new]
    if len(new) < size and not again and (best := evidence.incumbent()) is not None:
        again.append(best)
    while len(again) + len(new) < size:
        later = evidence.feedback.evidence(_with_open(evidence.history, [Proposal(tuple(new))]), evidence.tuning)
        more = [point for each in _of_one_batch(later, 1, method) for point in each.new]
        if not more:
            break
        new.append(evidence.space.values(more[0]))
    if missing := size - len(again) - len(new):
        # The last new candidate meets one whose own question was skipped.
        usable = np.flatnonzero(~evidence.failed & evidence.space.feasible(evidence.points)).tolist()
        again += [index for index in reversed(usable) if index not in again][:missing]
    candidates = (*(evidence.candidate(index)[1] for index in again), *new)
    return Proposal(candidates, repeat=not new) if len(candidates) >= min(size, 2) else None


def _with_open(history: History, proposals: list[Proposal]) -> History:
    if not proposals:
        return history
    first = max((question.id for question in history.questions), default=0) + 1
    asked = [
        Question(first + offset, tuple(Candidate(0, values) for values in proposal.candidates), proposal.repeat)
        for offset, proposal in enumerate(proposals)
    ]
    return replace(history, questions=[*history.questions, *asked])


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
