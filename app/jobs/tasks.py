"""What a solver process computes, and the plain forms in which a study travels there and back.

Nothing here touches the database, so a solver process loads none of it. The engine's heavy modules are imported where
they are used, so that the web process need not load them.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Self

from facetwise.engine.definition import Definition
from facetwise.engine.errors import Problem
from facetwise.engine.feedback.preference.validation import choices
from facetwise.engine.history import (
    Answer,
    Candidate,
    Choice,
    Failed,
    History,
    Measured,
    Question,
    Said,
    Skipped,
    Value,
    Values,
)

OTHER_SIDE: dict[Choice, Choice] = {"a": "b", "b": "a", "a_failed": "b_failed", "b_failed": "a_failed"}


@lru_cache(maxsize=128)
def parsed(definition: str) -> Definition:
    """A stored definition. It has its seed, so it always parses to the same thing."""
    return Definition.parse(json.loads(definition))


def engine_choice(choice: Choice | None, swapped: bool) -> Choice | None:
    """Turn a choice between the sides shown into one in the engine's order, or back."""
    return OTHER_SIDE.get(choice, choice) if swapped and choice else choice


def _said(question: Question, value: float | None, failed: bool, choice: Choice | None, actual: str | None) -> Said:
    used = json.loads(actual) if actual else None
    if choice:
        return Skipped() if choice == "skip" else choices(question)[choice]
    return Failed(used) if failed else Measured((value,), used)


@dataclass(frozen=True)
class Rows:
    """A study as the database gives it. Tuples of plain values cross a pipe far faster than the engine's objects."""

    definition: str
    # id, settings
    candidates: Sequence[tuple[int, str]]
    # id, a, b, swapped, repeat: those not withdrawn, in order
    questions: Sequence[tuple[int, int, int | None, bool, bool]]
    # question, value, failed, choice, actual, imported: those in force, in order
    answers: Sequence[tuple[int, float | None, bool, Choice | None, str | None, bool]]

    def history(self, *supposed: Answer) -> History:
        settings = json.loads("[" + ",".join(text for _, text in self.candidates) + "]")
        known = {id_: Candidate(id_, values) for (id_, _), values in zip(self.candidates, settings, strict=True)}
        questions = [
            Question(
                id_, (known[a],) if b is None else (known[b], known[a]) if swapped else (known[a], known[b]), again
            )
            for id_, a, b, swapped, again in self.questions
        ]
        reversed_ = {id_ for id_, _, _, swapped, _ in self.questions if swapped}
        asked = {question.id: question for question in questions}
        answers = [
            Answer(
                question,
                _said(asked[question], value, failed, engine_choice(choice, question in reversed_), actual),
                imported=imported,
            )
            for question, value, failed, choice, actual, imported in self.answers
        ]
        return History(questions, [*answers, *supposed])


@dataclass(frozen=True)
class Outcome:
    """A step's proposals as (candidates in the engine's order, repeat), and the best as `find_best` gives it."""

    proposals: Sequence[tuple[Sequence[Values], bool]]
    best: str | None

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(**json.loads(text))


def _best(definition: Definition, history: History) -> str | None:
    from facetwise.engine.reports.recommendation import best

    found = best(definition, history)
    if found is None:
        return None
    return json.dumps({"id": found.id, "values": dict(found.values), "value": found.value})


def find_best(rows: Rows) -> str | None:
    """The best candidate as JSON, with its id, values and value."""
    return _best(parsed(rows.definition), rows.history())


def take_step(rows: Rows, count: int, supposed: Sequence[Answer] = (), cautious: bool = False) -> Outcome:
    """The step that follows the stored answers and then the `supposed` ones."""
    from facetwise.engine.step import step

    definition, history = parsed(rows.definition), rows.history(*supposed)
    proposals = step(definition, history, count, cautious=cautious).proposals
    return Outcome(
        [([dict(values) for values in each.candidates], each.repeat) for each in proposals], _best(definition, history)
    )


def pair_idea(rows: Rows, values: Values) -> tuple[Sequence[Values], bool]:
    from facetwise.engine.step import own_idea

    proposal = own_idea(parsed(rows.definition), rows.history(), values)
    return [dict(each) for each in proposal.candidates], proposal.repeat


def require_feasible(definition: str) -> None:
    from facetwise.engine.solver import feasibility

    feasibility.require_feasible(parsed(definition))


@dataclass(frozen=True)
class Reach:
    """What a variable can be under the constraints: a range of numbers, or some of its listed values."""

    name: str
    low: float | None
    high: float | None
    values: tuple[Value, ...] | None


@dataclass(frozen=True)
class Check:
    """A valid definition and the engine's survey of it, in types that the web process has without the solver."""

    definition: Definition
    size: int | None
    reach: tuple[Reach, ...]
    notes: tuple[Problem, ...]
    samples: tuple[Values, ...]


def check_definition(text: str) -> Check:
    from facetwise.engine.reports.definition_check import survey

    found = survey(parsed(text))
    reach = tuple(Reach(each.name, each.low, each.high, each.values) for each in found.reach)
    return Check(parsed(text), found.size, reach, found.notes, found.samples)
