"""What a solver process computes, and the plain forms in which a study travels there and back.

Nothing here touches the database, so a solver process loads none of it. The engine's heavy modules are imported where
they are used, so that the web process need not load them.
"""

import json
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Self

from facetwise.engine.definition import Definition
from facetwise.engine.definition.candidates import CandidateList
from facetwise.engine.errors import Problem
from facetwise.engine.feedback.codec import decode
from facetwise.engine.history import Answer, Candidate, History, Question, Value, Values, Weighed

if TYPE_CHECKING:
    from facetwise.engine.reports.findings import Findings


@dataclass(frozen=True)
class Stored:
    """A definition as JSON. A long list of candidates is compressed beside it, and `text` names it by its digest."""

    text: str
    listed: bytes | None = field(default=None, compare=False, repr=False)

    @property
    def definition(self) -> Definition:
        """It has its seed, so it always parses to the same thing."""
        return _parse_listed(self) if self.listed else _parse(self.text)


@lru_cache(maxsize=128)
def _parse(text: str) -> Definition:
    return Definition.parse(json.loads(text))


# These two hold tens of megabytes for each list. A change of the budget or the context does not read the list again.
@lru_cache(maxsize=4)
def _parse_listed(stored: Stored) -> Definition:
    return Definition.parse(json.loads(stored.text) | {"candidates": candidate_list(stored.listed or b"")})


@lru_cache(maxsize=4)
def candidate_list(packed: bytes) -> CandidateList:
    return CandidateList(unpack_list(packed))


def unpack_list(packed: bytes) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = json.loads(zlib.decompress(packed))
    return rows


def json_column(rows: Sequence[Sequence[Any]], column: int) -> list[Any]:
    """One column of JSON texts, parsed in a single call, which is several times quicker."""
    parsed: list[Any] = json.loads("[" + ",".join(row[column] or "null" for row in rows) + "]")
    return parsed


@dataclass(frozen=True)
class Rows:
    """A study as the database gives it. Tuples of plain values cross a pipe far faster than the engine's objects."""

    stored: Stored
    # id, settings
    candidates: Sequence[tuple[int, str]]
    # id, candidates, repeat, closed: those not withdrawn, in order
    questions: Sequence[tuple[int, str, bool, bool]]
    # question, said, judge, imported: those in force, in order
    answers: Sequence[tuple[int, str, str, bool]]
    trade_offs: Sequence[Weighed] = ()

    def history(self, *supposed: Answer) -> History:
        settings = zip(self.candidates, json_column(self.candidates, 1), strict=True)
        known = {id_: Candidate(id_, values) for (id_, _), values in settings}
        questions = [
            Question(id_, tuple(known[each] for each in ids), repeat)
            for (id_, _, repeat, _), ids in zip(self.questions, json_column(self.questions, 1), strict=True)
        ]
        answers = [
            Answer(question, decode(said), judge, imported)
            for (question, _, judge, imported), said in zip(self.answers, json_column(self.answers, 1), strict=True)
        ]
        closed = frozenset(id_ for id_, _, _, is_closed in self.questions if is_closed)
        in_rounds = self.stored.definition.seats is not None
        return History(questions, [*answers, *supposed], self.trade_offs, in_rounds, closed)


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


def best_as_json(findings: "Findings") -> str | None:
    """Without its estimates, which would cost every step a fit."""
    found = findings.best(estimates=False)
    if found is None:
        return None
    return json.dumps(
        {"id": found.id, "values": dict(found.values), "value": found.value, "outcomes": dict(found.outcomes)}
    )


def _best(definition: Definition, history: History) -> str | None:
    from facetwise.engine.reports import findings_of

    return best_as_json(findings_of(definition, history))


def find_best(rows: Rows) -> str | None:
    return _best(rows.stored.definition, rows.history())


def take_step(
    rows: Rows, count: int, supposed: Sequence[Answer] = (), cautious: bool = False, with_best: bool = True
) -> Outcome:
    """The step that follows the stored answers and then the `supposed` ones."""
    from facetwise.engine.step import step

    definition, history = rows.stored.definition, rows.history(*supposed)
    proposals = step(definition, history, count, cautious=cautious).suggestions
    plain = [([dict(values) for values in each.candidates], each.repeat) for each in proposals]
    return Outcome(plain, _best(definition, history) if with_best else None)


def pair_idea(rows: Rows, values: Values) -> tuple[Sequence[Values], bool]:
    from facetwise.engine.step import own_idea

    proposal = own_idea(rows.stored.definition, rows.history(), values)
    return [dict(each) for each in proposal.candidates], proposal.repeat


def require_feasible(stored: Stored, running: bool = False) -> None:
    from facetwise.engine.solver import feasibility

    feasibility.require_feasible(stored.definition, running)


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

    stored: Stored
    size: int | None
    reach: tuple[Reach, ...]
    notes: tuple[Problem, ...]
    samples: tuple[Values, ...]

    @property
    def definition(self) -> Definition:
        return self.stored.definition


def check_definition(stored: Stored) -> Check:
    from facetwise.engine.reports.definition_check import survey

    found = survey(stored.definition)
    reach = tuple(Reach(each.name, each.low, each.high, each.values) for each in found.reach)
    return Check(stored, found.size, reach, found.notes, found.samples)
