"""Which experiment each row of a filled-in sheet is about, going by its code."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from facetwise.app import studies
from facetwise.app.files.importing.results import Result
from facetwise.app.files.layout import question_of
from facetwise.app.service import Seat
from facetwise.engine.history import Value, Values


@dataclass(frozen=True)
class Experiment:
    question: int
    values: Values
    is_awaited: bool
    failed: bool = False
    readings: Mapping[str, float | None] = field(default_factory=dict)

    def distance(self, result: Result) -> int:
        """0 where the row repeats this result, 1 where it adds to it, 2 where none is in yet, 3 where they conflict."""
        if self.is_awaited:
            return 2
        if not (self.readings and result.outcomes):
            return 0 if self.failed and result.failed else 3
        shared = [(new, old) for name, new in result.outcomes.items() if (old := self.readings.get(name)) is not None]
        return (0 if shared else 1) if all(_same(*pair) for pair in shared) else 3


class Experiments:
    """A study's experiments by code. Replicates share one. Nothing is loaded for a file without codes."""

    def __init__(self, seat: Seat) -> None:
        self._seat = seat

    @cached_property
    def awaited(self) -> dict[int, studies.CandidateView]:
        questions = [*studies.open_questions(self._seat), *studies.set_aside(self._seat)]
        return {question.id: question.candidates[0] for question in questions}

    @cached_property
    def _by_code(self) -> dict[str, list[Experiment]]:
        found = defaultdict(list)
        for entry in studies.history(self._seat, limit=None).entries:
            done = Experiment(entry.question, entry.values or {}, False, entry.failed, entry.outcomes or {})
            found[entry.candidates[0].code].append(done)
        for question, candidate in self.awaited.items():
            found[candidate.code].append(Experiment(question, candidate.values or {}, True))
        return dict(found)

    def has(self, question: int | None) -> bool:
        return question in self._questions

    @cached_property
    def _questions(self) -> set[int]:
        return {each.question for replicates in self._by_code.values() for each in replicates}

    def settings(self, code: str) -> Values | None:
        return self._by_code[code][-1].values if code.isdigit() and code in self._by_code else None

    def find(self, results: Sequence[Result]) -> list[tuple[int | None, Values]]:
        """Each result's experiment, if it has one, and its settings. The run code decides where a row has it."""
        questions = [question_of(self._seat.study_id, result.run_code) for result in results]
        coded = {at: result for at, result in enumerate(results) if result.code and not result.run_code.strip()}
        settings = [result.candidates[0] for result in results]
        if self._are_ours(coded.values()):
            taken = set(questions)
            for distance in range(4):
                for at, result in coded.items():
                    free = (each for each in self._by_code.get(result.code, ()) if each.question not in taken)
                    if questions[at] is None and (
                        own := next((e for e in free if e.distance(result) == distance), None)
                    ):
                        questions[at] = own.question
                        taken.add(own.question)
                        settings[at] = {**settings[at], **{name: own.values[name] for name in result.from_code}}
        return list(zip(questions, settings, strict=True))

    def _are_ours(self, results: Iterable[Result]) -> bool:
        """A lab's own run numbers have three digits too, but not our settings beside them."""
        agreements = []
        for result in results:
            planned, used = self.settings(result.code), result.candidates[0]
            agreements += [planned is not None and _same(planned.get(name), used[name]) for name in used]
        return 2 * sum(agreements) >= len(agreements) > 0


def _same(first: Value, second: Value) -> bool:
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-12)
    return first == second
