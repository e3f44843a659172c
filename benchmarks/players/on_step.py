"""The part of `Optimizer`'s interface that the engine's step can serve before `Optimizer` has batches."""

from collections.abc import Hashable, Mapping
from typing import Any

from facetwise.engine import Definition
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Answer, Candidate, History, Question, Values, values_key
from facetwise.engine.reports import findings_of
from facetwise.engine.reports.recommendation import Best
from facetwise.engine.step import step
from facetwise.engine.tuning import Tuning


class OnStep:
    def __init__(self, definition: Mapping[str, Any], tuning: Tuning) -> None:
        self.definition, self._tuning = Definition.parse(definition), tuning
        self._questions: list[Question] = []
        self._answers: list[Answer] = []
        self._known: dict[Hashable, Candidate] = {}

    def ask_batch(self, count: int) -> list[Question]:
        for proposal in step(self.definition, self._history(), count, tuning=self._tuning).proposals:
            self._ask(*proposal.candidates, repeat=proposal.repeat)
        return self._history().open

    def tell(self, question: int, judge: str = "", imported: bool = False, **body: Any) -> None:
        said = feedback_of(self.definition).read(self._questions[question - 1], body)
        self._answers.append(Answer(question, said, judge, imported))

    def add(self, values: Values, value: float) -> None:
        self._ask(values)
        self.tell(len(self._questions), imported=True, value=value)

    def set_context(self, now: Values) -> None:
        stated = self.definition.to_dict()
        for variable in stated["variables"]:
            if variable["name"] in now:
                variable["context"] = now[variable["name"]]
        self.definition = Definition.parse(stated)

    def best(self) -> Best | None:
        return findings_of(self.definition, self._history()).best()

    def _ask(self, *many: Values, repeat: bool = False) -> None:
        named = [self._known.setdefault(values_key(each), Candidate(len(self._known) + 1, each)) for each in many]
        self._questions.append(Question(len(self._questions) + 1, tuple(named), repeat))

    def _history(self) -> History:
        return History(tuple(self._questions), tuple(self._answers), panel=self.definition.panel)
