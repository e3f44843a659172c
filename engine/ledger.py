"""What an `Optimizer` has asked and been told, and the JSON in which it is saved. That format may only gain keys."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_args

from facetwise.engine.amendments.amendment import Amendment, Former, removed_by, still_weighs
from facetwise.engine.amendments.stored import checked_amendment, checked_former, checked_said, checked_settings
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
from facetwise.engine.space.validation import check_number

FORMAT, VERSION = "facetwise-optimizer", 1


@dataclass
class Ledger:
    """Ids count up from 1 and are never used twice. A trade-off's id is its place in `offers`."""

    candidates: list[Candidate] = field(default_factory=list)
    questions: dict[int, Question] = field(default_factory=dict)
    last_question: int = 0
    # By question and judge. A corrected answer keeps its place.
    answers: dict[tuple[int, str], Answer] = field(default_factory=dict)
    imported: set[int] = field(default_factory=set)
    closed: set[int] = field(default_factory=set)
    offers: list[tuple[Readings, Readings]] = field(default_factory=list)
    choices: dict[int, TradeOffChoice] = field(default_factory=dict)
    amendments: list[Amendment] = field(default_factory=list)
    # What amendments have removed: by candidate id, by an answer's key, and by trade-off id and option.
    former_settings: dict[int, Values] = field(default_factory=dict)
    former_answers: dict[tuple[int, str], Former] = field(default_factory=dict)
    former_offers: dict[int, list[Mapping[str, float]]] = field(default_factory=dict)
    # The candidate that given settings stand for from now on.
    _current: dict[Hashable, Candidate] = field(default_factory=dict)

    def history(self, definition: Definition) -> History:
        weighed = [
            Weighed(self.offers[number - 1], choice)
            for number, choice in self.choices.items()
            if number not in self.former_offers or still_weighs(self.former_offers[number])
        ]
        questions, answers = list(self.questions.values()), list(self.answers.values())
        closed = frozenset(self.closed | feedback_of(definition).full_rounds(answers))
        return History(questions, answers, weighed, definition.seats is not None, closed)

    def question(self, question_id: object) -> Question:
        question = self.questions.get(question_id) if isinstance(question_id, Hashable) else None  # type: ignore[call-overload]
        if not isinstance(question, Question):
            raise InputError(
                Problem("question_id", f"no question {quoted(question_id)} has been asked, or it was withdrawn")
            )
        return question

    def put(self, candidates: Sequence[Values | Candidate], repeat: bool = False, imported: bool = False) -> Question:
        self.last_question += 1
        named = tuple(each if isinstance(each, Candidate) else self._named(each) for each in candidates)
        self.questions[self.last_question] = question = Question(self.last_question, named, repeat)
        if imported:
            self.imported.add(question.id)
        return question

    def readings_of(self, candidate_id: object) -> Question | None:
        """The question that holds a compared candidate's readings, once it has any."""
        alone = (each for each in self.questions.values() if len(each.candidates) == 1)
        return next((each for each in alone if each.candidates[0].id == candidate_id), None)

    def said(self, question: int, judge: str) -> Said | None:
        answer = self.answers.get((question, judge))
        return answer.said if answer else None

    def answer(self, question: int, judge: str, said: Said) -> None:
        self.answers[question, judge] = Answer(question, said, judge, question in self.imported)
        planned = self.former_settings.get(self.questions[question].candidates[0].id, {})
        if former := self.former_answers.pop((question, judge), Former()).beside(said, planned):
            self.former_answers[question, judge] = former

    def withdraw(self, question: int, judge: str | None) -> None:
        """Without a judge, everyone's answers."""
        taken = [key for key in self.answers if key[0] == question and judge in (None, key[1])]
        if not taken:
            raise InputError(Problem("question_id", f"question {question} has no such answer to withdraw"))
        for key in taken:
            del self.answers[key]
            self.former_answers.pop(key, None)
        if all(key[0] != question for key in self.answers):
            self.closed.discard(question)
        self.drop_unanswered(lambda each: each.id in self.imported)

    def drop_unanswered(self, unwanted: Callable[[Question], bool]) -> None:
        settled = {question for question, _ in self.answers} | self.closed
        self.questions = {key: each for key, each in self.questions.items() if key in settled or not unwanted(each)}

    def close_settled(self, definition: Definition) -> None:
        """Questions that a panel has answered in full stay closed, whatever its size becomes."""
        self.closed |= self.questions.keys() - {question.id for question in self.history(definition).open}

    def amend(self, amendment: Amendment) -> None:
        """Restate everything in the new names. Ids stay, even where two candidates now have the same settings."""
        if amendment.before.seats:
            # A round stays finished, even if the scores that finished it are removed.
            self.close_settled(amendment.before)
        self.amendments.append(amendment)
        restated = [amendment.settings(each.values, self.former_settings.get(each.id, {})) for each in self.candidates]
        self.candidates, self.former_settings, self._current = [], {}, {}
        for values, former in restated:
            self._append(values, former)
        for id_, question in self.questions.items():
            candidates = tuple(self.candidates[each.id - 1] for each in question.candidates)
            self.questions[id_] = replace(question, candidates=candidates)
        for key, answer in self.answers.items():
            said, self.former_answers[key] = amendment.said(answer.said, self.former_answers.get(key, Former()))
            self.answers[key] = replace(answer, said=said)
        for number, options in enumerate(self.offers, 1):
            self.offers[number - 1], self.former_offers[number] = amendment.options(
                options, self.former_offers.get(number)
            )
        if self.offers and amendment.removed_outcomes:
            self.choices.setdefault(len(self.offers), "skip")

    def to_dict(self, definition: Definition) -> dict[str, Any]:
        return self._always_saved(definition) | (self._saved_if_amended() if self.amendments else {})

    def _saved_if_amended(self) -> dict[str, Any]:
        former = {
            "candidates": [[id_, dict(values)] for id_, values in self.former_settings.items()],
            "answers": [[*key, each.to_dict()] for key in self.answers if (each := self.former_answers.get(key))],
            "trade_offs": [[number, list(map(dict, each))] for number, each in self.former_offers.items() if any(each)],
        }
        return {"amendments": [each.to_dict() for each in self.amendments], "former": former}

    def _always_saved(self, definition: Definition) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "definition": definition.to_dict(),
            "candidates": [dict(candidate.values) for candidate in self.candidates],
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
        self.amendments = [checked_amendment(each) for each in data.get("amendments", ())]
        is_amended, removed, former = bool(self.amendments), removed_by(self.amendments), data.get("former", {})
        settings = dict(former.get("candidates", ()))
        for id_, values in enumerate(data["candidates"], start=1):
            its = checked_former({"settings": settings.get(id_, {})}, removed).settings
            self._append(checked_settings(definition, values, is_amended), its)
        known = dict(enumerate(self.candidates, start=1))
        for each in data["questions"]:
            number = int(each["id"])
            self.questions[number] = Question(
                number, tuple(known[id_] for id_ in each["candidates"]), bool(each["repeat"])
            )
            self.imported |= {number} if each["imported"] else set()
            self.closed |= {number} if each["closed"] else set()
        self.last_question = max(int(data["last_question"]), *self.questions, 0)
        self.former_answers = {(id_, who): checked_former(its, removed) for id_, who, its in former.get("answers", ())}
        for each in data["answers"]:
            question = self.question(each["question"])
            said = checked_said(definition, question, decode(each["said"]), is_amended)
            self.answer(question.id, str(each["judge"]), said)
        for number, (a, b) in former.get("trade_offs", ()):
            self.former_offers[number] = [checked_former({"readings": each}, removed).readings for each in (a, b)]
        self.offers = [(_readings(a), _readings(b)) for a, b in data["trade_offs"]]
        for number, choice in data["choices"]:
            if choice not in get_args(TradeOffChoice) or number not in range(1, len(self.offers) + 1):
                raise ValueError(choice)
            self.choices[int(number)] = choice

    def _named(self, values: Values) -> Candidate:
        return self._current.get(values_key(values)) or self._append(values, {})

    def _append(self, values: Values, former: Values) -> Candidate:
        self.candidates.append(candidate := Candidate(len(self.candidates) + 1, dict(values)))
        if former:
            # A new run with these settings must not inherit a value of a variable that has been removed.
            self.former_settings[candidate.id] = former
        else:
            self._current.setdefault(values_key(values), candidate)
        return candidate


def _readings(option: Sequence[object]) -> Readings:
    return tuple(None if value is None else float(check_number("trade_offs", value)) for value in option)
