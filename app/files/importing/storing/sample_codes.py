"""Which experiment each row of a filled-in sheet is about, going by its code."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from facetwise.app import studies
from facetwise.app.files.importing.results import Result
from facetwise.app.files.layout import question_of
from facetwise.app.files.parsing.text import fold
from facetwise.app.service import Seat
from facetwise.engine.history import Value, Values


@dataclass(frozen=True)
class Experiment:
    # None for a candidate of a study that compares, whose readings answer no question.
    question: int | None
    values: Values
    # None while its result is awaited.
    entry: studies.Entry | None = None

    def distance(self, result: Result) -> int:
        """0 where the row repeats this result, 1 where it adds to it, 2 where none is in yet, 3 where they conflict."""
        if self.entry is None:
            return 2
        if not (self.entry.outcomes and result.outcomes):
            return 0 if self.entry.failed and result.body.get("failed") else 3
        if result.sample is not None and result.who and fold(result.who) != fold(self.entry.judge):
            return 3
        numbers = ((new, self.entry.outcomes.get(name)) for name, new in result.outcomes.items())
        shared = [(new, old) for new, old in numbers if old is not None and isinstance(new, int | float)]
        is_same = all(_same(*pair) for pair in shared)
        return 0 if shared and is_same else 1 if is_same and result.sample is None else 3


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
        if studies.get_study(self._seat).feedback == "preference":
            return {each.code: [Experiment(None, each.values or {})] for each in studies.candidates(self._seat)}
        found = defaultdict(list)
        for entry in studies.history(self._seat, limit=None).entries:
            found[entry.candidates[0].code].append(Experiment(entry.question, entry.values or {}, entry))
        for question, candidate in self.awaited.items():
            found[candidate.code].append(Experiment(question, candidate.values or {}))
        return dict(found)

    def has(self, question: int | None) -> bool:
        return question in self._questions

    @cached_property
    def _questions(self) -> set[int | None]:
        return {each.question for replicates in self._by_code.values() for each in replicates} - {None}

    def settings(self, code: str) -> Values | None:
        return self._by_code[code][-1].values if code.isdigit() and code in self._by_code else None

    def find(self, results: Sequence[Result]) -> list[tuple[int | None, Values]]:
        """Each result's experiment, if it has one, and its settings. The run code decides where a row has it."""
        questions = [question_of(self._seat.study_id, result.run_code) for result in results]
        coded = {at: result for at, result in enumerate(results) if result.code and not result.run_code.strip()}
        settings = [result.candidates[0] for result in results]
        if self._are_ours(coded.values()):
            taken = set(questions) - {None}
            # The parts of one sample go to the experiment that is nearest to any of them.
            found: dict[Hashable, Experiment] = {}
            keys = {at: (at,) if result.sample is None else result.sample for at, result in coded.items()}
            for distance, (at, result) in product(range(4), coded.items()):
                free = (each for each in self._by_code.get(result.code, ()) if each.question not in taken)
                if keys[at] not in found and (own := next((e for e in free if e.distance(result) == distance), None)):
                    found[keys[at]] = own
                    taken |= {own.question} - {None}
            for at, result in coded.items():
                if own := found.get(keys[at]):
                    questions[at] = own.question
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
