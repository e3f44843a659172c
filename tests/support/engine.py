"""Small definitions and histories for the engine's tests."""

import pytest

from facetwise.engine import Candidate, Definition, Question
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Answer, History, values_key
from facetwise.engine.reports import findings_of
from facetwise.engine.space.points import space_of
from facetwise.engine.step import METHODS as _METHODS
from facetwise.engine.step import step

METHODS = pytest.mark.parametrize("method", list(_METHODS))
FEEDBACKS = pytest.mark.parametrize("feedback", ["measurement", "preference"])


def stated(variables, constraints=(), **rest):
    return {
        "name": "Test",
        "feedback": "measurement",
        "objective": {"name": "loss", "goal": "minimize"},
        "variables": variables,
        "constraints": list(constraints),
        "budget": 30,
        "seed": 1,
        **rest,
    }


def defined(variables, constraints=(), **rest):
    return Definition.parse(stated(variables, constraints, **rest))


def spaced(variables, constraints=()):
    return space_of(defined(variables, constraints))


class Study:
    """A history that a test can write freely, and step from."""

    def __init__(self, variables, constraints=(), **rest):
        self.definition = defined(variables, constraints, **rest)
        self.questions, self.answers, self._ids = [], [], {}

    @property
    def history(self):
        closed = frozenset(feedback_of(self.definition).full_rounds(self.answers))
        return History(tuple(self.questions), tuple(self.answers), (), self.definition.seats is not None, closed)

    @property
    def best(self):
        return self.findings.best(estimates=False)

    @property
    def findings(self):
        return findings_of(self.definition, self.history)

    def change(self, **changes):
        self.definition = Definition.parse({**self.definition.to_dict(), **changes})

    def put(self, *candidates, repeat=False):
        named = [Candidate(self._ids.setdefault(values_key(each), len(self._ids) + 1), each) for each in candidates]
        self.questions.append(Question(len(self.questions) + 1, tuple(named), repeat))
        return self.questions[-1]

    def tell(self, question, judge="", imported=False, **body):
        self.answers.append(Answer(question.id, feedback_of(self.definition).read(question, body), judge, imported))

    def record(self, *candidates, **answer):
        self.tell(self.put(*candidates), **answer)

    def ask(self):
        proposals = step(self.definition, self.history).suggestions
        return self.put(*proposals[0].candidates, repeat=proposals[0].repeat) if proposals else None

    def play(self, loss, rounds=1000):
        """Answers from `loss`, where None is a failure, and gives the new candidates in the order shown."""
        shown = []
        for _ in range(rounds):
            known = len(self._ids)
            if (question := self.ask()) is None:
                break
            shown += [candidate.values for candidate in question.candidates if candidate.id > known]
            self.tell(question, **verdict([loss(each.values) for each in question.candidates]))
        return shown


def verdict(losses):
    if len(losses) == 1:
        return {"value": losses[0], "failed": losses[0] is None}
    if None in losses:
        return {"choice": "a_failed" if losses[0] is None else "b_failed"}
    return {"choice": "tie" if losses[0] == losses[1] else "a" if losses[0] < losses[1] else "b"}
