"""The Python front: one study, held in memory."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, get_args

from facetwise.engine.amendments.amendment import Former, unknown_in
from facetwise.engine.amendments.review import misfits, review
from facetwise.engine.amendments.rules import amend
from facetwise.engine.definition import Definition
from facetwise.engine.definition.changes import with_context
from facetwise.engine.definition.notes import warnings as definition_warnings
from facetwise.engine.errors import InputError, Problem, quoted
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Candidate, Choice, Direction, Question, TradeOffChoice, Values
from facetwise.engine.ledger import Ledger
from facetwise.engine.reports import findings_of
from facetwise.engine.reports.findings import Findings
from facetwise.engine.reports.predictions import Prediction
from facetwise.engine.reports.recommendation import Best, Standing
from facetwise.engine.reports.verdict import Lead, Outlook
from facetwise.engine.space.validation import check_values
from facetwise.engine.tuning import DEFAULT, Tuning


@dataclass(frozen=True)
class TradeOff:
    """Two sets of outcomes, for a decision maker to choose between."""

    id: int
    options: tuple[Mapping[str, float], Mapping[str, float]]


class Optimizer:
    """Ask for questions, tell their answers, and read what is known. Every refusal is a `FacetwiseError`."""

    def __init__(self, definition: Definition | Mapping[str, Any], *, tuning: Tuning = DEFAULT) -> None:
        """`tuning` serves the benchmarks' ablations. Its fields are not public."""
        self._definition, self._tuning = _accepted(definition), tuning
        self._ledger = Ledger()
        self._found: tuple[object, Findings] | None = None
        _warn(definition_warnings(self._definition))

    @property
    def definition(self) -> Definition:
        """The definition in use, with its seed."""
        return self._definition

    def ask(self) -> Question | None:
        """The open question, again until it is answered. None once the budget is spent or all has been tried."""
        return next(iter(self.ask_batch(1)), None)

    def ask_batch(self, count: int) -> list[Question]:
        """The open questions, topped up to `count` as far as the budget goes."""
        # The solver loads on first use, so that a process that only reads studies stays small.
        from facetwise.engine.step import step

        for suggestion in step(
            self._definition, self._ledger.history(self._definition), count, tuning=self._tuning
        ).suggestions:
            self._ledger.put(suggestion.candidates, suggestion.repeat)
        # Copies, so that a caller's edits cannot rewrite the history.
        return [
            replace(question, candidates=tuple(Candidate(each.id, dict(each.values)) for each in question.candidates))
            for question in self._ledger.history(self._definition).open
        ]

    def tell(
        self,
        question_id: int,
        *,
        value: float | None = None,
        failed: bool = False,
        choice: Choice | None = None,
        replace: bool = False,
        outcomes: Mapping[str, Any] | None = None,
        actual: Values | None = None,
        ranking: Sequence[int | Sequence[int]] | None = None,
        unusable: Sequence[int] | None = None,
        hint: Mapping[str, Direction] | None = None,
        judge: str | None = None,
        missing: Sequence[str] | None = None,
    ) -> None:
        """Answer a question. The same answer again changes nothing; a different one needs `replace`.

        `missing` names the outcomes whose readings will never come.
        """
        question, feedback, who = self._ledger.question(question_id), feedback_of(self._definition), _judge(judge)
        body: dict[str, Any] = {
            "value": value,
            "failed": failed,
            "choice": choice,
            "outcomes": outcomes,
            "actual": actual,
        }
        body |= {"ranking": ranking, "unusable": unusable, "hint": hint, "missing": missing}
        old = self._ledger.said(question.id, who)
        if old is not None and replace:
            self._ledger.answer(question.id, who, feedback.corrected(question, old, body))
            return
        said = feedback.read(question, body)
        if (merged := said if old is None else feedback.merged(old, said)) is None:
            message = f"question {question.id} already has a different answer: pass replace=True to correct it"
            raise InputError(Problem("question_id", message))
        self._ledger.answer(question.id, who, merged)

    def add(
        self,
        values: Values,
        *,
        value: float | None = None,
        outcomes: Mapping[str, Any] | None = None,
        failed: bool = False,
        judge: str | None = None,
        missing: Sequence[str] | None = None,
    ) -> int:
        """Record an earlier result, free of budget. Returns an id by which to correct or withdraw it."""
        body = {"value": value, "outcomes": outcomes, "failed": failed, "missing": missing}
        return self._add(check_values(self._definition, values), body, judge)

    def record(
        self,
        candidate_id: int,
        *,
        outcomes: Mapping[str, Any] | None = None,
        missing: Sequence[str] | None = None,
        judge: str | None = None,
        replace: bool = False,
    ) -> int:
        """Beside a compared outcome, give a candidate's readings. Returns an id by which to withdraw them."""
        if self._definition.compared is None:
            raise InputError(
                Problem("candidate_id", "without a compared outcome, readings go to the question: use tell")
            )
        if type(candidate_id) is not int or not 1 <= candidate_id <= len(self._ledger.candidates):
            raise InputError(Problem("candidate_id", f"there is no candidate {quoted(candidate_id)}"))
        if (question := self._ledger.readings_of(candidate_id)) is None:
            return self._add(
                self._ledger.candidates[candidate_id - 1], {"outcomes": outcomes, "missing": missing}, judge
            )
        self.tell(question.id, outcomes=outcomes, missing=missing, judge=judge, replace=replace)
        return question.id

    def withdraw(self, question_id: int, *, judge: str | None = None) -> None:
        """Take back a question's answers, or one judge's. The question is open again if it still fits."""
        question = self._ledger.question(question_id)
        self._ledger.withdraw(question.id, None if judge is None else _judge(judge))
        if len(question.candidates) > 1:
            # The comparisons that followed from this answer go with it. An experiment may already be running.
            self._ledger.drop_unanswered(lambda each: each.id > question.id)
        self._ledger.drop_unanswered(lambda each: each.id == question.id and self._misfits(each))

    def close(self, question_id: int) -> None:
        """Go on without the judges of a panel who have not answered."""
        if self._definition.seats is None:
            raise InputError(Problem("question_id", "only a panel's question can be closed: answer or skip this one"))
        self._ledger.closed.add(self._ledger.question(question_id).id)

    def update(
        self,
        definition: Definition | Mapping[str, Any],
        *,
        earlier: Values | None = None,
        renamed: Mapping[str, str] | None = None,
        relabelled: Mapping[str, Mapping[str, str]] | None = None,
    ) -> None:
        """Change a running study. Its seed stays unless one is given, and running experiments can still be told.

        `earlier` gives each added variable's value so far, or None if nobody knows it. `renamed` gives variables and
        outcomes new names, and `relabelled` a variable's labels: `{"solvent": {"DFM": "DMF"}}`.
        """
        old, ledger = self._definition, self._ledger
        amendment = amend(old, definition, ledger.amendments, earlier=earlier, renamed=renamed, relabelled=relabelled)
        former = [ledger.former_answers.get(key, Former()) for key in ledger.answers]
        found = review(amendment, ledger.history(old), former, guessed=renamed is None)
        self._definition = new = _accepted(amendment.after, running=True)
        if new.seats != old.seats:
            ledger.close_settled(old)
        if amendment.alters_names:
            ledger.amend(amendment)
        if new.compared:
            ledger.drop_unanswered(self._misfits)
        # Nobody can be asked to make settings that are not known, though a result for them is still taken.
        ledger.closed |= {each.id for each in ledger.history(new).open if unknown_in(new, each.candidates[0].values)}
        _warn(found.warnings)

    def set_context(self, context: Values) -> None:
        """Say which conditions hold now."""
        self.update(with_context(self._definition, context))

    def best(self) -> Best | None:
        """The candidate that the evidence favours. None until something has succeeded and meets the limits."""
        return self._findings.best()

    def standings(self, top: int | None = None) -> list[Standing]:
        """The candidates that can be recommended, best first."""
        return self._findings.standings(top)

    def front(self) -> list[Best]:
        """The candidates that meet the limits, and that no other beats at every goal."""
        return self._findings.front()

    def predict(self, values: Values) -> dict[str, Prediction]:
        """Each outcome at these settings, or for preferences the `chance` of being preferred to the best."""
        return self._findings.predict(values)

    def outlook(self) -> Outlook | None:
        """What ten more answers are likely to gain. None until two candidates can be recommended."""
        return verdict.outlook if (verdict := self._findings.verdict) else None

    def lead(self) -> Lead | None:
        """How far the best is ahead of the baseline. None until both have a result."""
        return verdict.baseline if (verdict := self._findings.verdict) else None

    def ask_trade_off(self) -> TradeOff | None:
        """The open trade-off, again until it is answered. None while there is nothing to weigh."""
        offers = self._ledger.offers
        if not offers or len(offers) in self._ledger.choices:
            if (options := self._findings.next_trade_off()) is None:
                return None
            offers.append(options)
        names = [outcome.name for outcome in self._definition.outcomes]
        a, b = ({name: v for name, v in zip(names, option, strict=False) if v is not None} for option in offers[-1])
        return TradeOff(len(offers), (a, b))

    def tell_trade_off(self, trade_off_id: int, *, choice: TradeOffChoice, replace: bool = False) -> None:
        """Say which option is the better. It costs no budget, and replacing it with "skip" undoes it."""
        if type(trade_off_id) is not int or not 1 <= trade_off_id <= len(self._ledger.offers):
            raise InputError(Problem("trade_off_id", f"no trade-off {quoted(trade_off_id)} has been asked"))
        if not isinstance(choice, str) or choice not in get_args(TradeOffChoice):
            raise InputError(Problem("choice", f"must be one of {', '.join(get_args(TradeOffChoice))}"))
        if self._ledger.choices.get(trade_off_id, choice) != choice and not replace:
            message = f"trade-off {trade_off_id} already has a different answer: pass replace=True to correct it"
            raise InputError(Problem("trade_off_id", message))
        self._ledger.choices[trade_off_id] = choice

    def to_dict(self) -> dict[str, Any]:
        """The whole study as JSON data."""
        return self._ledger.to_dict(self._definition)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """A study that goes on exactly where `to_dict` left it."""
        definition, ledger = Ledger.from_dict(data)
        optimizer = cls.__new__(cls)
        optimizer._definition, optimizer._tuning = _accepted(definition, running=True), DEFAULT
        optimizer._ledger, optimizer._found = ledger, None
        return optimizer

    @property
    def _findings(self) -> Findings:
        """One fit serves every reading of the same history."""
        state = (self._definition, self._ledger.history(self._definition))
        if self._found is None or self._found[0] != state:
            self._found = state, findings_of(*state, self._tuning)
        return self._found[1]

    def _add(self, settings: Values | Candidate, body: Mapping[str, Any], judge: str | None) -> int:
        definition, who = self._definition, _judge(judge)
        if definition.modelled == (definition.compared,):
            raise InputError(Problem("values", "a study of preferences has no results of single candidates to add"))
        candidate = settings if isinstance(settings, Candidate) else Candidate(0, settings)
        said = feedback_of(definition).read(Question(0, (candidate,)), body)
        question = self._ledger.put([settings], imported=True)
        self._ledger.answer(question.id, who, said)
        return question.id

    def _misfits(self, question: Question) -> bool:
        return bool(misfits(self._definition, question))


def _accepted(stated: Definition | Mapping[str, Any], running: bool = False) -> Definition:
    from facetwise.engine.solver.feasibility import require_feasible

    definition = Definition.parse(stated)
    require_feasible(definition, running)
    return definition


def _judge(name: object) -> str:
    if name is not None and not isinstance(name, str):
        raise InputError(Problem("judge", "must be a name, in quotes"))
    return name or ""


def _warn(problems: Sequence[Problem]) -> None:
    for problem in problems:
        warnings.warn(str(problem), stacklevel=3)
