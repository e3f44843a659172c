"""Which answers to an experiment are valid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.feedback.kind import Body, Feedback
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.history import Failed, History, Measured, Question, Said, Skipped, Values, values_key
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
        value, failed, choice = body.get("value"), body.get("failed", False), body.get("choice")
        if not isinstance(failed, bool | np.bool_):
            raise InputError(Problem("failed", "must be true or false"))
        if choice not in (None, "skip"):
            raise InputError(Problem("choice", _HOW))
        stated = (value is not None) + bool(failed) + (choice is not None)
        if stated > 1:
            raise InputError(Problem("value", "give only one of a value, failed and skip"))
        if not stated:
            raise InputError(Problem("value", "give the measured value, or say it failed"))
        if choice:
            return Skipped()
        readings = () if failed else (float(check_number("value", value)),)
        actual = self._actual(question.candidates[0].values, body.get("actual"))
        return Failed(actual) if failed else Measured(readings, actual)

    def write(self, question: Question, said: Said) -> dict[str, Any]:
        match said:
            case Measured((value,), actual):
                return {"value": value, "actual": actual}
            case Failed(actual):
                return {"failed": True, "actual": actual}
            case Skipped():
                return {"choice": "skip"}
        raise InputError(Problem("answer", _HOW))

    def evidence(self, history: History, tuning: Tuning) -> Measurements:
        return Measurements(self, history, tuning)

    def allows(self, points: Floats) -> Flags:
        """A real run may lie between two steps."""
        return space_of(self.definition).admissible(points)

    def _actual(self, planned: Values, actual: object) -> Values | None:
        if actual is None:
            return None
        if not isinstance(actual, Mapping):
            raise InputError(Problem("actual", "must give values by variable name"))
        changes = {name: value for name, value in actual.items() if name not in planned or value != planned[name]}
        used = check_values(self.definition, {**planned, **changes}, known=planned)
        return None if values_key(used) == values_key(planned) else used
