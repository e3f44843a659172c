"""The Python front: one study, held in memory."""

from collections.abc import Hashable, Mapping
from typing import Any

from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem, quoted
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Answer, Candidate, Choice, History, Question, values_key
from facetwise.engine.reports.recommendation import Best, best


class Optimizer:
    """Ask for a question, tell its answer, and read the best so far. Every refusal is a `FacetwiseError`."""

    def __init__(self, definition: Definition | Mapping[str, Any]) -> None:
        # The solver loads on first use, so that a process that only reads studies stays small.
        from facetwise.engine.solver.feasibility import require_feasible

        self._definition = Definition.parse(definition)
        require_feasible(self._definition)
        self._questions: dict[int, Question] = {}
        self._answers: dict[int, Answer] = {}
        self._candidate_ids: dict[Hashable, int] = {}

    @property
    def definition(self) -> Definition:
        """The definition in use, with its seed."""
        return self._definition

    def ask(self) -> Question | None:
        """The open question, again until it is answered. None once the budget is spent or all has been tried."""
        from facetwise.engine.step import step

        for proposal in step(self._definition, self._history()).proposals:
            ids = self._candidate_ids
            candidates = [Candidate(ids.setdefault(values_key(v), len(ids) + 1), v) for v in proposal.candidates]
            number = len(self._questions) + 1
            self._questions[number] = Question(number, tuple(candidates), proposal.repeat)
        for question in self._history().open:
            # Copies, so that a caller's edits cannot rewrite the history.
            copies = tuple(Candidate(candidate.id, dict(candidate.values)) for candidate in question.candidates)
            return Question(question.id, copies, question.repeat)
        return None

    def tell(
        self,
        question_id: int,
        *,
        value: float | None = None,
        failed: bool = False,
        choice: Choice | None = None,
        replace: bool = False,
    ) -> None:
        """Answer a question. The same answer again changes nothing; a different one needs `replace`."""
        question = self._questions.get(question_id) if isinstance(question_id, Hashable) else None
        if question is None:
            raise InputError(Problem("question_id", f"no question {quoted(question_id)} has been asked"))
        body = {"value": value, "failed": failed, "choice": choice}
        answer = Answer(question.id, feedback_of(self._definition).read(question, body))
        if self._answers.get(question.id, answer) != answer and not replace:
            message = f"question {question.id} already has a different answer: pass replace=True to correct it"
            raise InputError(Problem("question_id", message))
        self._answers[question.id] = answer

    def best(self) -> Best | None:
        """The candidate that the evidence favours, or None until something has succeeded."""
        return best(self._definition, self._history())

    def _history(self) -> History:
        return History(list(self._questions.values()), list(self._answers.values()))
