"""The engine's step: the next questions, as a pure function of the definition and the history."""

import logging
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from threadpoolctl import ThreadpoolController

from facetwise.engine import limits
from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.validation import check_values, violations
from facetwise.engine.history import Candidate, History, Question, Values, values_key
from facetwise.engine.methods import pwas
from facetwise.engine.methods.auto import search as auto
from facetwise.engine.methods.space_filling import unexplored
from facetwise.engine.reports.recommendation import incumbent

logger = logging.getLogger("facetwise.engine")


@dataclass(frozen=True)
class Proposal:
    """A question without ids. In a pair, the first is the best so far where there is one."""

    candidates: tuple[Values, ...]
    repeat: bool = False


@dataclass(frozen=True)
class Step:
    proposals: tuple[Proposal, ...]
    ended: Literal["finished", "exhausted"] | None = None


def step(
    definition: Definition, history: History, count: int = 1, cautious: bool = False, parts: auto.Parts = auto.WHOLE
) -> Step:
    """Fill the open questions up to `count`, within the budget. Each is what it would be if asked for alone.

    A `cautious` step fits no model: it is the way on after a solver crashed or hung.
    """
    if not 1 <= count <= limits.MAX_BATCH:
        raise InputError(Problem("count", f"must be between 1 and {limits.MAX_BATCH}"))
    left, already_open = definition.budget - history.spent, len(history.open)
    if left <= 0:
        return Step((), "finished")
    proposals: list[Proposal] = []
    # One thread: these matrices are small, and a sum split across threads is not repeatable.
    with _thread_pools().limit(limits=1):
        for _ in range(min(count, left) - already_open):
            proposal = _next(definition, _with_open(history, proposals), cautious, parts)
            if proposal is None:
                break
            proposals.append(proposal)
    return Step(tuple(proposals), None if proposals or already_open else "exhausted")


def own_idea(definition: Definition, history: History, values: Values) -> Proposal:
    """A person's own candidate as a question. For preferences it meets the best so far."""
    idea = check_values(definition, values)
    if problems := violations(definition, idea):
        raise InputError(*problems)
    evidence = Evidence(definition, history)
    point = evidence.space.points([idea])
    known = not evidence.untried(point)[0]
    if evidence.measures:
        return Proposal((idea,), repeat=known)
    best = incumbent(evidence)
    rival = spread_out(definition, _with_open(history, [Proposal((idea,))])) if best is None else None
    rival = rival if best is None else evidence.candidate(best)[1]
    if rival is None:
        raise InputError(Problem("values", "there is no other candidate to compare this with"))
    if values_key(rival) == values_key(idea):
        raise InputError(Problem("values", "this is already the best so far"))
    return Proposal((rival, idea), repeat=known)


def spread_out(definition: Definition, history: History) -> Values | None:
    """A new candidate far from those in the history, or None when none is left."""
    evidence = Evidence(definition, history)
    point = unexplored(evidence, _generator(evidence))
    return None if point is None else evidence.space.values(point)


def _next(definition: Definition, history: History, cautious: bool, parts: auto.Parts) -> Proposal | None:
    evidence = Evidence(definition, history)
    choice = _choose(evidence, cautious, parts)
    if choice is None:
        return None
    new = evidence.space.values(choice.point)
    if evidence.measures:
        return Proposal((new,))
    rival = incumbent(evidence) if choice.rival is None else choice.rival
    if rival is not None:
        return Proposal((evidence.candidate(rival)[1], new), repeat=choice.rematch)
    second = _choose(Evidence(definition, _with_open(history, [Proposal((new,))])), cautious, parts)
    if second is not None:
        return Proposal((new, evidence.space.values(second.point)))
    # The last new candidate meets one whose own pair was skipped.
    others = np.flatnonzero(~evidence.failed & evidence.space.feasible(evidence.points))
    return Proposal((evidence.candidate(others[-1])[1], new)) if len(others) else None


def _choose(evidence: Evidence, cautious: bool, parts: auto.Parts) -> auto.Choice | None:
    """The method's choice, checked here so that no method can break a guarantee."""
    if not cautious:
        try:
            choice = _by_method(evidence, parts)
            if choice is not None and (choice.rematch or _is_sound(evidence, choice.point)):
                return choice
            logger.info("%s found no new candidate; looking for any unexplored one", evidence.definition.method)
        except Exception:
            logger.warning(
                "%s failed; falling back to an unexplored candidate", evidence.definition.method, exc_info=True
            )
    point = unexplored(evidence, _generator(evidence))
    return None if point is None else auto.Choice(point)


def _by_method(evidence: Evidence, parts: auto.Parts) -> auto.Choice | None:
    if evidence.definition.method == "auto":
        return auto.propose(evidence, _generator(evidence), parts)
    point = pwas.propose(evidence)
    return None if point is None else auto.Choice(point)


def _is_sound(evidence: Evidence, point: Floats) -> bool:
    return bool(evidence.space.feasible(point[None])[0]) and evidence.is_new(point)


def _generator(evidence: Evidence) -> np.random.Generator:
    return np.random.default_rng([evidence.definition.seed, evidence.asked])


def _with_open(history: History, proposals: list[Proposal]) -> History:
    if not proposals:
        return history
    first = max((question.id for question in history.questions), default=0) + 1
    asked = [
        Question(first + offset, tuple(Candidate(0, values) for values in proposal.candidates), proposal.repeat)
        for offset, proposal in enumerate(proposals)
    ]
    return History([*history.questions, *asked], history.answers)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
