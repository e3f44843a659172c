"""Which answers to an experiment are valid."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition.outcomes import MAX_OUTCOMES, Outcome, leading
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.feedback.kind import Body, Feedback
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.feedback.measurement.several import SeveralOutcomes
from facetwise.engine.history import Failed, History, Measured, Question, Readings, Said, Skipped, Values, values_key
from facetwise.engine.space.points import space_of
from facetwise.engine.space.validation import check_number, check_values
from facetwise.engine.tuning import Tuning

_HOW = 'a measurement is answered with a value, with failed, or with "skip"'


class Measurement(Feedback):
    is_costly = True

    @property
    def size(self) -> int:
        return 1

    def read(self, question: Question, body: Body) -> Said:
        value, outcomes, choice = body.get("value"), body.get("outcomes"), body.get("choice")
        if not isinstance(failed := body.get("failed", False), bool | np.bool_):
            raise InputError(Problem("failed", "must be true or false"))
        if choice not in (None, "skip"):
            raise InputError(Problem("choice", _HOW))
        if foreign := [key for key in ("ranking", "unusable", "hint") if body.get(key) not in (None, [], (), {})]:
            raise InputError(Problem(foreign[0], _HOW))
        stated = (value is not None) + (outcomes is not None) + bool(failed) + (choice is not None)
        if stated > 1:
            raise InputError(Problem("value", "give only one of a value, outcomes, failed and skip"))
        if not stated:
            raise InputError(Problem("value", "give the measured value, or say it failed"))
        if choice:
            return Skipped()
        readings = () if failed else self._by_name(outcomes) if value is None else self._alone(value)
        actual = self._actual(question.candidates[0].values, body.get("actual"))
        return Failed(actual) if failed else Measured(readings, actual)

    def write(self, question: Question, said: Said) -> dict[str, Any]:
        outcomes = self.definition.outcomes
        match said:
            case Measured((value,), actual) if len(outcomes) == 1:
                return {"value": value, "actual": actual}
            case Measured(readings, actual) if len(readings) <= len(outcomes):
                pairs = zip(outcomes, readings, strict=False)
                typed = {each.name: value for each, value in pairs if value is not None and each.formula is None}
                return {"outcomes": typed, "actual": actual}
            case Failed(actual):
                return {"failed": True, "actual": actual}
            case Skipped():
                return {"choice": "skip"}
        raise InputError(Problem("answer", _HOW))

    def check(self, question: Question, said: Said) -> Said:
        """A stored reading stays, though what its outcome can be has since been narrowed."""
        if not isinstance(said, Measured):
            return super().check(question, said)
        readings = [None if value is None else float(check_number("readings", value)) for value in said.readings]
        if len(readings) > len(self.definition.outcomes) or not _trimmed(readings):
            raise InputError(
                Problem("readings", "must hold a number for at least one outcome, and no more than one each")
            )
        return Measured(_trimmed(readings), self._actual(question.candidates[0].values, said.actual))

    def merged(self, old: Said, new: Said) -> Said | None:
        """A reading that was owed may be added later."""
        if not isinstance(old, Measured) or not isinstance(new, Measured):
            return super().merged(old, new)
        pairs = list(zip_longest(old.readings, new.readings))
        if any(None not in pair and pair[0] != pair[1] for pair in pairs):
            return None
        readings = tuple(second if first is None else first for first, second in pairs)
        # Only an answer that adds a reading may leave out, or be the first to state, the settings really used.
        adds_to_unsaid = readings != old.readings and None in (old.actual, new.actual)
        repeats_part = new.actual is None and new.readings != old.readings
        return (
            Measured(readings, old.actual or new.actual)
            if old.actual == new.actual or adds_to_unsaid or repeats_part
            else None
        )

    def corrected(self, question: Question, old: Said, body: Body) -> Said:
        """Of several outcomes, those that are not named stay, and one that is named as None is cleared."""
        outcomes, given = self.definition.outcomes, body.get("outcomes")
        if len(outcomes) == 1 or not isinstance(old, Measured):
            return self.read(question, body)
        if given is None and body.get("value") is not None:
            given, body = {_meant(outcomes).name: body["value"]}, {**body, "value": None}
        if not isinstance(given, Mapping):
            return self.read(question, body)
        kept = self.write(question, old)
        actual = kept["actual"] if body.get("actual") is None else body["actual"]
        return self.read(question, {**body, "outcomes": {**kept["outcomes"], **given}, "actual": actual})

    def evidence(self, history: History, tuning: Tuning) -> Measurements:
        sought = [outcome for outcome in self.definition.outcomes if outcome.matters]
        is_plain = len(sought) == 1 and not (sought[0].has_limit or sought[0].formula or sought[0].goal == "target")
        return (Measurements if is_plain else SeveralOutcomes)(self, history, tuning)

    def allows(self, points: Floats) -> Flags:
        """A real run may lie between two steps."""
        return space_of(self.definition).admissible(points)

    def _alone(self, value: object) -> Readings:
        outcomes = self.definition.outcomes
        meant = _meant(outcomes)
        return _trimmed([_reading("value", each, value) if each == meant else None for each in outcomes])

    def _by_name(self, given: object) -> Readings:
        outcomes = self.definition.outcomes
        if not isinstance(given, Mapping):
            raise InputError(Problem("outcomes", "must give readings by the outcome's name"))
        names = [outcome.name for outcome in outcomes]
        unknown = [str(name) for name in given if name not in names][:MAX_OUTCOMES]
        problems = [Problem("outcomes", f"{quoted(name)} is not an outcome.{nearest(name, names)}") for name in unknown]
        readings: list[float | None] = []
        for outcome in outcomes:
            value = given.get(outcome.name)
            try:
                readings.append(None if value is None else _reading(f"outcomes.{outcome.name}", outcome, value))
            except InputError as error:
                problems += error.problems
        if problems or not _trimmed(readings):
            raise InputError(*problems or [Problem("outcomes", "give at least one reading, or say it failed")])
        return _trimmed(readings)

    def _actual(self, planned: Values, actual: object) -> Values | None:
        if actual is None:
            return None
        if not isinstance(actual, Mapping):
            raise InputError(Problem("actual", "must give values by variable name"))
        changes = {name: value for name, value in actual.items() if name not in planned or value != planned[name]}
        used = check_values(self.definition, {**planned, **changes}, known=planned)
        return None if values_key(used) == values_key(planned) else used


def _meant(outcomes: Sequence[Outcome]) -> Outcome:
    """A bare `value` is the objective's reading, so that a program goes on working when an outcome is added."""
    return leading([outcome for outcome in outcomes if outcome.formula is None])


def _reading(field: str, outcome: Outcome, value: object) -> float:
    if outcome.formula is not None:
        raise InputError(Problem(field, f"{quoted(outcome.name)} is worked out from the settings, and never typed"))
    number = float(check_number(field, value))
    if outcome.low is not None and number < outcome.low:
        raise InputError(Problem(field, f"{quoted(outcome.name)} must be at least {outcome.low:g}, not {number:g}"))
    if outcome.high is not None and number > outcome.high:
        raise InputError(Problem(field, f"{quoted(outcome.name)} can be at most {outcome.high:g}, not {number:g}"))
    return number


def _trimmed(readings: Sequence[float | None]) -> Readings:
    """The normal form has no None at its end, so it stays the same when an outcome is added."""
    kept = list(readings)
    while kept and kept[-1] is None:
        kept.pop()
    return tuple(kept)
