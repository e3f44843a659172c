"""Which answers about one sample are valid. Each outcome's kind reads its own part."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from facetwise.engine.definition import Definition
from facetwise.engine.definition.outcomes import MAX_OUTCOMES, Outcome, leading
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.history import Failed, Measured, Question, Readings, Said, Skipped, Values, values_key
from facetwise.engine.outcomes import kind_of
from facetwise.engine.space.validation import check_number, check_values

_HOW = 'a measurement is answered with a value, with failed, or with "skip"'


def read(definition: Definition, question: Question, body: Mapping[str, Any]) -> Said:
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
    every = definition.outcomes
    readings = () if failed else _by_name(every, outcomes) if value is None else _alone(every, value)
    actual = _actual(definition, question.candidates[0].values, body.get("actual"))
    return Failed(actual) if failed else Measured(readings, actual)


def write(definition: Definition, said: Said) -> dict[str, Any]:
    outcomes = definition.outcomes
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


def check(definition: Definition, question: Question, said: Said) -> Said:
    """A stored reading stays, though what its outcome can be has since been narrowed."""
    if not isinstance(said, Measured):
        return read(definition, question, write(definition, said))
    readings = [None if value is None else float(check_number("readings", value)) for value in said.readings]
    if len(readings) > len(definition.outcomes) or not _trimmed(readings):
        raise InputError(Problem("readings", "must hold a number for at least one outcome, and no more than one each"))
    return Measured(_trimmed(readings), _actual(definition, question.candidates[0].values, said.actual))


def merged(old: Measured, new: Measured) -> Measured | None:
    """A reading that was owed may be added later."""
    pairs = list(zip_longest(old.readings, new.readings))
    if any(None not in pair and pair[0] != pair[1] for pair in pairs):
        return None
    readings = tuple(second if first is None else first for first, second in pairs)
    # Only an answer that adds a reading may leave out, or be the first to state, the settings really used.
    adds_to_unsaid = readings != old.readings and None in (old.actual, new.actual)
    repeats_part = new.actual is None and new.readings != old.readings
    agree = old.actual == new.actual or adds_to_unsaid or repeats_part
    return Measured(readings, old.actual or new.actual) if agree else None


def amended(definition: Definition, old: Measured, body: Mapping[str, Any]) -> Mapping[str, Any]:
    """A correction in full. Of several outcomes, those that are not named stay, and one named as None is cleared."""
    outcomes, given = definition.outcomes, body.get("outcomes")
    if len(outcomes) > 1 and given is None and body.get("value") is not None:
        given, body = {_meant(outcomes).name: body["value"]}, {**body, "value": None}
    if len(outcomes) == 1 or not isinstance(given, Mapping):
        return body
    kept = write(definition, old)
    actual = kept["actual"] if body.get("actual") is None else body["actual"]
    return {**body, "outcomes": {**kept["outcomes"], **given}, "actual": actual}


def _alone(outcomes: Sequence[Outcome], value: object) -> Readings:
    meant = _meant(outcomes)
    return _trimmed([kind_of(each).read(each, "value", value) if each == meant else None for each in outcomes])


def _by_name(outcomes: Sequence[Outcome], given: object) -> Readings:
    if not isinstance(given, Mapping):
        raise InputError(Problem("outcomes", "must give readings by the outcome's name"))
    names = [outcome.name for outcome in outcomes]
    unknown = [str(name) for name in given if name not in names][:MAX_OUTCOMES]
    problems = [Problem("outcomes", f"{quoted(name)} is not an outcome.{nearest(name, names)}") for name in unknown]
    readings: list[float | None] = []
    for each in outcomes:
        value = given.get(each.name)
        try:
            readings.append(None if value is None else kind_of(each).read(each, f"outcomes.{each.name}", value))
        except InputError as error:
            problems += error.problems
    if problems or not _trimmed(readings):
        raise InputError(*problems or [Problem("outcomes", "give at least one reading, or say it failed")])
    return _trimmed(readings)


def _actual(definition: Definition, planned: Values, actual: object) -> Values | None:
    if actual is None:
        return None
    if not isinstance(actual, Mapping):
        raise InputError(Problem("actual", "must give values by variable name"))
    changes = {name: value for name, value in actual.items() if name not in planned or value != planned[name]}
    used = check_values(definition, {**planned, **changes}, known=planned)
    return None if values_key(used) == values_key(planned) else used


def _meant(outcomes: Sequence[Outcome]) -> Outcome:
    """A bare `value` is the objective's reading, so that a program goes on working when an outcome is added."""
    return leading([outcome for outcome in outcomes if outcome.formula is None])


def _trimmed(readings: Sequence[float | None]) -> Readings:
    """The normal form has no None at its end, so it stays the same when an outcome is added."""
    kept = list(readings)
    while kept and kept[-1] is None:
        kept.pop()
    return tuple(kept)
