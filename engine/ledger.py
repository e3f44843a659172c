"""What an `Optimizer` has asked and been told, and the JSON in which it is saved. That format may only gain keys."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, get_args

from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem, quoted
from facetwise.engine.feedback import feedback_of
from facetwise.engine.feedback.codec import decode, encode
from facetwise.engine.history import (
    Answer,
    Candidate,
    History,
    Question,
    Readings,
    Said,
    TradeOffChoice,
    Values,
    Weighed,
    values_key,
)
from facetwise.engine.space.validation import check_number, check_values

FORMAT, VERSION = "facetwise-optimizer", 1


@dataclass
class Ledger:
    """Ids count up from 1 and are never used twice. A trade-off's id is its place in `offers`."""

    candidates: dict[Hashable, Candidate] = field(default_factory=dict)
    questions: dict[int, Question] = field(default_factory=dict)
    last_question: int = 0
    # By question and judge. A corrected answer keeps its place.
    answers: dict[tuple[int, str], Answer] = field(default_factory=dict)
    imported: set[int] = field(default_factory=set)
    closed: set[int] = field(default_factory=set)
    offers: list[tuple[Readings, Readings]] = field(default_factory=list)
    choices: dict[int, TradeOffChoice] = field(default_factory=dict)

    def history(self, definition: Definition) -> History:
        weighed = [Weighed(self.offers[number - 1], choice) for number, choice in self.choices.items()]
        questions, answers = list(self.questions.values()), list(self.answers.values())
        return History(questions, answers, weighed, definition.panel, frozenset(self.closed))

    def question(self, question_id: object) -> Question:
        question = self.questions.get(question_id) if isinstance(question_id, Hashable) else None  # type: ignore[call-overload]
        if not isinstance(question, Question):
            raise InputError(
                Problem("question_id", f"no question {quoted(question_id)} has been asked, or it was withdrawn")
            )
        return question

    def put(self, candidates: Sequence[Values], repeat: bool = False, imported: bool = False) -> Question:
        self.last_question += 1
        self.questions[self.last_question] = question = Question(
            self.last_question, tuple(map(self._named, candidates)), repeat
        )
        if imported:
            self.imported.add(question.id)
        return question

    def said(self, question: int, judge: str) -> Said | None:
        answer = self.answers.get((question, judge))
        return answer.said if answer else None

    def answer(self, question: int, judge: str, said: Said) -> None:
        self.answers[question, judge] = Answer(question, said, judge, question in self.imported)

    def withdraw(self, question: int, judge: str | None) -> None:
        """Without a judge, everyone's answers."""
        taken = [key for key in self.answers if key[0] == question and judge in (None, key[1])]
        if not taken:
            raise InputError(Problem("question_id", f"question {question} has no such answer to withdraw"))
        for key in taken:
            del self.answers[key]
        if all(key[0] != question for key in self.answers):
            self.closed.discard(question)
        self.drop_unanswered(lambda each: each.id in self.imported)

    def drop_unanswered(self, unwanted: Callable[[Question], bool]) -> None:
        settled = {question for question, _ in self.answers} | self.closed
        self.questions = {key: each for key, each in self.questions.items() if key in settled or not unwanted(each)}

    def close_settled(self, definition: Definition) -> None:
        """Questions that a panel has answered in full stay closed, whatever its size becomes."""
        self.closed |= self.questions.keys() - {question.id for question in self.history(definition).open}

    def to_dict(self, definition: Definition) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "definition": definition.to_dict(),
            "candidates": [dict(candidate.values) for candidate in self.candidates.values()],
            "last_question": self.last_question,
            "questions": [
                {
                    "id": question.id,
                    "candidates": [candidate.id for candidate in question.candidates],
                    "repeat": question.repeat,
                    "imported": question.id in self.imported,
                    "closed": question.id in self.closed,
                }
                for question in self.questions.values()
            ],
            "answers": [
                {"question": each.question, "judge": each.judge, "said": encode(each.said)}
                for each in self.answers.values()
            ],
            "trade_offs": [[list(option) for option in options] for options in self.offers],
            "choices": [[number, choice] for number, choice in self.choices.items()],
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> tuple[Definition, "Ledger"]:
        if not isinstance(data, Mapping) or data.get("format") != FORMAT:
            raise InputError(Problem("format", "this is not what Optimizer.to_dict() gives"))
        if data.get("version") != VERSION:
            raise InputError(
                Problem("version", f"{quoted(data.get('version'))} is unknown: upgrade Facetwise to read this")
            )
        definition, ledger = Definition.parse(data.get("definition")), cls()
        try:
            ledger._restore(definition, data)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                Problem("", f"the saved study is damaged: {type(error).__name__} at {quoted(error)}")
            ) from None
        return definition, ledger

    def _restore(self, definition: Definition, data: Mapping[str, Any]) -> None:
        named = (self._named(check_values(definition, values, known=values)) for values in data["candidates"])
        known = dict(enumerate(named, start=1))
        for each in data["questions"]:
            number = int(each["id"])
            self.questions[number] = Question(
                number, tuple(known[id_] for id_ in each["candidates"]), bool(each["repeat"])
            )
            self.imported |= {number} if each["imported"] else set()
            self.closed |= {number} if each["closed"] else set()
        self.last_question = max(int(data["last_question"]), *self.questions, 0)
        feedback = feedback_of(definition)
        for each in data["answers"]:
            question = self.question(each["question"])
            self.answer(question.id, str(each["judge"]), feedback.check(question, decode(each["said"])))
        self.offers = [(_readings(a), _readings(b)) for a, b in data["trade_offs"]]
        for number, choice in data["choices"]:
            if choice not in get_args(TradeOffChoice) or number not in range(1, len(self.offers) + 1):
                raise ValueError(choice)
            self.choices[int(number)] = choice

    def _named(self, values: Values) -> Candidate:
        return self.candidates.setdefault(values_key(values), Candidate(len(self.candidates) + 1, dict(values)))


def _readings(option: Sequence[object]) -> Readings:
    return tuple(None if value is None else float(check_number("trade_offs", value)) for value in option)
