"""Facetwise's engine."""

from collections.abc import Hashable, Mapping
from typing import Any

from benchmarks.players import Candidates, Reply
from facetwise.app.simulation.problem import Settings
from facetwise.engine.definition import Definition
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Answer, Candidate, History, Question, values_key
from facetwise.engine.reports.recommendation import best
from facetwise.engine.step import step
from facetwise.engine.tuning import Tuning
from facetwise.engine.tuning.preference import PlayOffTuning
from facetwise.engine.tuning.search import MilpTuning, SearchTuning


class EnginePlayer:
    def __init__(self, definition: Mapping[str, Any], without: str | None = None) -> None:
        self._definition = Definition.parse(dict(definition))
        self._questions: list[Question] = []
        self._answers: list[Answer] = []
        self._known: dict[Hashable, Candidate] = {}
        self._repeat = False
        self._ablation: dict[str, Any] = {}
        if without:
            self._ablation["tuning"] = Tuning(
                milp=MilpTuning(enabled=without != "milp"),
                search=SearchTuning(use_gp=without != "gp"),
                play_off=PlayOffTuning(enabled=without != "rematches"),
            )

    def ask(self) -> Candidates | None:
        proposals = step(self._definition, self._history(), **self._ablation).proposals
        if not proposals:
            return None
        self._repeat = proposals[0].repeat
        return proposals[0].candidates

    def tell(self, candidates: Candidates, reply: Reply) -> None:
        number = len(self._questions) + 1
        named = [self._known.setdefault(values_key(each), Candidate(len(self._known) + 1, each)) for each in candidates]
        self._questions.append(Question(number, tuple(named), self._repeat))
        self._repeat = False
        fields: dict[str, Any] = {"choice": reply} if isinstance(reply, str) else {"value": reply}
        said = feedback_of(self._definition).read(self._questions[-1], {"failed": reply is None, **fields})
        self._answers.append(Answer(number, said))

    def best(self) -> Settings | None:
        leader = best(self._definition, self._history())
        return leader.values if leader else None

    def _history(self) -> History:
        return History(tuple(self._questions), tuple(self._answers))
