"""Which answers about one sample are valid. Each outcome's kind reads its own part."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from facetwise.engine.definition import Definition
from facetwise.engine.definition.outcomes import MAX_OUTCOMES, Outcome, leading
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.history import Failed, Measured, Question, Reading, Said, Skipped, Values, values_key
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
    missing = _missing(definition.outcomes, body.get("missing"))
    stated = (value is not None or outcomes is not None or bool(missing)) + bool(failed) + (choice is not None)
    if stated > 1 or None not in (value, outcomes):
        raise InputError(Problem("value", "give only one of a value, outcomes, failed and skip"))
    if not stated:
        raise InputError(Problem("value", "give the measured value, or say it failed"))
    if choice:
        return Skipped()
    given = [] if failed else _given(definition.outcomes, value, {} if outcomes is None else outcomes, missing)
    actual = _actual(definition, question.candidates[0].values, body.get("actual"))
    return Failed(actual) if failed else Measured.of(given, actual)


def write(definition: Definition, said: Said) -> dict[str, Any]:
    outcomes = definition.outcomes
    match said:
        case Measured((value,), actual, ()) if len(outcomes) == 1 and outcomes[0].kind == "measured":
            return {"value": value, "actual": actual}
        case Measured(_, actual) if len(said.given) <= len(outcomes):
            pairs = [
                (each, given) for each, given in zip(outcomes, said.given, strict=False) if given and not each.formula
            ]
            typed = {each.name: kind_of(each).write(given) for each, given in pairs if given.value is not None}
            missing = [each.name for each, given in pairs if given.value is None]
            return {"outcomes": typed, "actual": actual} | ({"missing": missing} if missing else {})
        case Failed(actual):
            return {"failed": True, "actual": actual}
        case Skipped():
            return {"choice": "skip"}
    raise InputError(Problem("answer", _HOW))


def check(definition: Definition, question: Question, said: Said) -> Said:
    """A stored reading stays, though what its outcome can be has since been narrowed."""
    if not isinstance(said, Measured):
        return read(definition, question, write(definition, said))
    if len(said.given) > len(definition.outcomes) or not any(said.given):
        raise InputError(Problem("readings", "must hold a number for at least one outcome, and no more than one each"))
    given = [each and _checked(each) for each in said.given]
    return Measured.of(given, _actual(definition, question.candidates[0].values, said.actual))


def merged(old: Measured, new: Measured) -> Measured | None:
    """A reading that was owed, or was thought lost, may be added later."""
    pairs = list(zip_longest(old.given, new.given))
    if any(first and second and first.value is not None and first != second for first, second in pairs):
        return None
    both = Measured.of([second or first for first, second in pairs], old.actual or new.actual)
    # Only an answer that adds a reading may leave out, or be the first to state, the settings really used.
    adds_to_unsaid = both.given != old.given and None in (old.actual, new.actual)
    repeats_part = new.actual is None and new.given != old.given
    return both if old.actual == new.actual or adds_to_unsaid or repeats_part else None


def amended(definition: Definition, old: Measured, body: Mapping[str, Any]) -> Mapping[str, Any]:
    """A correction in full. Of several outcomes, those that are not named stay, and one named as None is cleared."""
    outcomes, given, missing = (
        definition.outcomes,
        body.get("outcomes"),
        _missing(definition.outcomes, body.get("missing")),
    )
    if len(outcomes) > 1 and given is None and (body.get("value") is not None or missing):
        given = {} if body.get("value") is None else {_meant(outcomes).name: body["value"]}
        body = {**body, "value": None}
    if len(outcomes) == 1 or not isinstance(given, Mapping):
        return body
    kept = write(definition, old)
    readings = {name: reading for name, reading in kept["outcomes"].items() if name not in missing}
    missing += [name for name in kept.get("missing", ()) if name not in given]
    actual = kept["actual"] if body.get("actual") is None else body["actual"]
    return {**body, "outcomes": {**readings, **given}, "missing": missing, "actual": actual}


def _given(outcomes: Sequence[Outcome], value: object, named: object, missing: Sequence[str]) -> list[Reading | None]:
    if not isinstance(named, Mapping):
        raise InputError(Problem("outcomes", "must give readings by the outcome's name"))
    names = [outcome.name for outcome in outcomes]
    unknown = [str(name) for name in named if name not in names][:MAX_OUTCOMES]
    problems = [Problem("outcomes", f"{quoted(name)} is not an outcome.{nearest(name, names)}") for name in unknown]
    by_name = named if value is None else {_meant(outcomes).name: value}
    readings: list[Reading | None] = []
    for each in outcomes:
        field, given = f"outcomes.{each.name}" if value is None else "value", by_name.get(each.name)
        try:
            if given is None:
                readings.append(Reading(None) if each.name in missing else None)
            elif each.name in missing:
                problems.append(Problem("missing", f"{quoted(each.name)} cannot be both given and missing"))
            else:
                readings.append(kind_of(each).read(each, field, given))
        except InputError as error:
            problems += error.problems
    if problems or not any(readings):
        raise InputError(*problems or [Problem("outcomes", "give at least one reading, or say it failed")])
    return readings


def _missing(outcomes: Sequence[Outcome], given: object) -> list[str]:
    if not isinstance(given := [] if given is None else given, list | tuple):
        raise InputError(Problem("missing", 'must list outcomes by name, as in ["pH"]'))
    typed = [each.name for each in outcomes if each.formula is None and each.kind != "compared"]
    for name in (name for name in given if name not in typed):
        raise InputError(
            Problem("missing", f"{quoted(name)} is not an outcome that is typed.{nearest(str(name), typed)}")
        )
    return list(given)


def _checked(stored: Reading) -> Reading:
    value, sem, *repeats = (
        None if each is None else float(check_number("readings", each))
        for each in (stored.value, stored.sem, *stored.repeats)
    )
    return Reading(value, tuple(each for each in repeats if each is not None), sem)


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
    return leading(
        [outcome for outcome in outcomes if outcome.formula is None and outcome.kind != "compared"] or outcomes
    )
