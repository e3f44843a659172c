"""The engine's step: the next questions, as a pure function of the definition and the history."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise, permutations
from typing import Literal

import numpy as np
from threadpoolctl import ThreadpoolController

from facetwise.engine import limits
from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.evidence import Evidence
from facetwise.engine.history import Candidate, History, Question, Values, values_key
from facetwise.engine.methods import auto, pwas
from facetwise.engine.methods.method import Method, Pick, just
from facetwise.engine.methods.space_filling import unexplored
from facetwise.engine.per_batch import batches
from facetwise.engine.space.baseline import baseline_of
from facetwise.engine.space.validation import check_values, violations
from facetwise.engine.tuning import DEFAULT, Tuning

logger = logging.getLogger("facetwise.engine")

METHODS: dict[str, Method] = {"auto": auto.propose, "pwas": pwas.propose}


@dataclass(frozen=True)
class Suggestion:
    """A question without ids. The candidates that were tried before come first, the best leading."""

    candidates: tuple[Values, ...]
    repeat: bool = False


@dataclass(frozen=True)
class Step:
    suggestions: tuple[Suggestion, ...]
    ended: Literal["finished", "exhausted"] | None = None


def step(
    definition: Definition, history: History, count: int = 1, cautious: bool = False, tuning: Tuning = DEFAULT
) -> Step:
    """Fill the open questions up to `count`, within the budget.

    A `cautious` step runs no search: it is the way on after a solver crashed or hung.
    """
    if not 1 <= count <= limits.MAX_BATCH:
        raise InputError(Problem("count", f"must be between 1 and {limits.MAX_BATCH}"))
    left, already_open = definition.budget - history.spent, len(history.open)
    if left <= 0:
        return Step((), "finished")
    method = _fill_space if cautious else METHODS[definition.method]
    found: list[Suggestion] = []
    # One thread: these matrices are small, and a sum split across threads is not repeatable.
    with _thread_pools().limit(limits=1):
        while (wanted := min(count, left) - already_open - len(found)) > 0:
            evidence = Evidence(definition, _with_open(history, found), tuning)
            if not (more := _with_new_candidates(evidence, wanted, method) or _undecided(evidence)):
                break
            found += more
    return Step(tuple(found), None if found or already_open else "exhausted")


def own_idea(definition: Definition, history: History, values: Values) -> Suggestion:
    """A person's own candidate as a question. In a comparison it meets the best so far."""
    idea = check_values(definition, values)
    if problems := violations(definition, idea):
        raise InputError(*problems)
    evidence = Evidence(definition, history)
    point = evidence.space.points([idea])
    shared = {variable.name: idea[variable.name] for variable in definition.variables if variable.per_batch}
    suggestion = _filled(evidence.holding(shared), Pick((point[0],)), _fill_space)
    if suggestion is None:
        raise InputError(Problem("values", "there is no other candidate to compare this with"))
    others = [each for each in suggestion.candidates if values_key(each) != values_key(idea)]
    if len(others) < len(suggestion.candidates) - 1:
        raise InputError(Problem("values", "this is already the best so far"))
    return Suggestion((*others, idea), repeat=not evidence.untried(point)[0])


def _with_new_candidates(evidence: Evidence, count: int, method: Method) -> list[Suggestion]:
    for batch in batches(evidence, partial(_picks, method=method)):
        if filled := [each for pick in _picks(batch, count, method) if (each := _filled(batch, pick, method))]:
            return filled
    return []


def _undecided(evidence: Evidence) -> list[Suggestion]:
    """With nothing new left, compare the highest two neighbours in the standings that have never met."""
    size = evidence.definition.question_size
    order = evidence.showable.tolist() if size > 1 else []
    met = {pair for points in evidence.asked_about.values() for pair in permutations(points, 2)}
    for place, pair in enumerate(pairwise(order)):
        if pair not in met:
            shown = order[max(0, min(place, len(order) - size)) :][:size]
            return [Suggestion(tuple(evidence.candidate(index)[1] for index in shown), repeat=True)]
    return []


def _picks(evidence: Evidence, count: int, method: Method) -> Sequence[Pick]:
    """The method's picks, checked here so that no method can break a guarantee."""
    if (today := _untried_baseline(evidence)) is not None:
        return just(today)
    if method is not _fill_space:
        name = evidence.definition.method
        try:
            picks = method(evidence, count)
            new = [point for pick in picks for point in pick.new]
            if not all(evidence.space.feasible(point[None])[0] and evidence.is_new(point) for point in new):
                logger.warning("%s picked an infeasible or tried candidate; falling back to an unexplored one", name)
            else:
                if not picks and (picks := _fill_space(evidence, count)):
                    logger.info("%s found no new candidate; falling back to an unexplored one", name)
                return picks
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


def _filled(evidence: Evidence, pick: Pick, method: Method) -> Suggestion | None:
    """A whole question: a pick that is short gains the best so far, then more new candidates, then any tried one."""
    size, again = evidence.definition.question_size, list(pick.again)
    new: list[Values] = [evidence.space.values(point) for point in pick.new]
    if len(new) < size and not again:
        again += evidence.showable[:1].tolist()
    while len(again) + len(new) < size:
        later = Evidence(evidence.definition, _with_open(evidence.history, [Suggestion(tuple(new))]), evidence.tuning)
        later.space = evidence.space
        if not (more := [point for each in _picks(later, 1, method) for point in each.new]):
            break
        new.append(evidence.space.values(more[0]))
    if missing := size - len(again) - len(new):
        # The last new candidate meets one whose own question was skipped, or failing that an unusable one.
        tried = np.flatnonzero(evidence.allowed)[::-1].tolist()
        sound = [index for index in tried if not evidence.failed[index] and index not in again]
        again += sound[:missing] or tried[: len(again) + len(new) == 1]
    candidates = (*(evidence.candidate(index)[1] for index in again), *new)
    return Suggestion(candidates, repeat=not new) if len(candidates) >= min(size, 2) else None


def _with_open(history: History, suggestions: list[Suggestion]) -> History:
    if not suggestions:
        return history
    first = max((question.id for question in history.questions), default=0) + 1
    asked = [
        Question(first + offset, tuple(Candidate(0, values) for values in each.candidates), each.repeat)
        for offset, each in enumerate(suggestions)
    ]
    return replace(history, questions=[*history.questions, *asked])


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
