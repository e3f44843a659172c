"""Checks of a history that comes from a file, and that a change of the study may have outdated."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from facetwise.engine.amendments.amendment import Amendment, Former, Removed, unknown_in
from facetwise.engine.amendments.rules import amend
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem, quoted
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Failed, Measured, Question, Said, Values
from facetwise.engine.space.validation import check_number, check_value, check_values


def checked_amendment(data: Mapping[str, Any]) -> Amendment:
    stated: dict[str, Any] = {key: data.get(key) or {} for key in ("earlier", "renamed", "relabelled")}
    before, after = Definition.parse(data.get("before")), Definition.parse(data.get("after"))
    return amend(before, after, as_copy=True, **stated)


def checked_settings(definition: Definition, values: Values, is_amended: bool) -> Values:
    """They may hold a label that has been dropped since. Only after an amendment may they lack a variable."""
    required = {} if is_amended else dict.fromkeys(unknown_in(definition, values))
    return check_values(definition, values, known={**values, **required})


def checked_said(definition: Definition, question: Question, said: Said, is_amended: bool) -> Said:
    feedback = feedback_of(definition)
    if not isinstance(said, Measured | Failed):
        return feedback.check(question, said)
    actual, plain = said.actual, replace(said, actual=None)
    # All the outcomes that it had may have been removed.
    is_emptied = is_amended and bool(definition.outcomes) and plain == Measured(())
    checked = plain if is_emptied else feedback.check(question, plain)
    if actual is None or not isinstance(checked, Measured | Failed):
        return checked
    return replace(checked, actual=checked_settings(definition, actual, is_amended))


def checked_former(data: Mapping[str, Any], removed: Removed) -> Former:
    settings, readings, details = (dict(data.get(key, {})) for key in ("settings", "readings", "details"))
    variables, outcomes = {each.name: each for each in removed.variables}, {each.name for each in removed.outcomes}
    if strange := (settings.keys() - variables.keys()) | ({*readings, *details} - outcomes):
        raise InputError(Problem("former", f"{quoted(min(strange))} was never removed from the study"))
    return Former(
        {
            name: None if value is None else check_value(variables[name], value, value)
            for name, value in settings.items()
        },
        {name: float(check_number("former", reading)) for name, reading in readings.items()},
        {name: _checked_detail(detail) for name, detail in details.items()},
    )


def _checked_detail(detail: Mapping[str, Any]) -> dict[str, Any]:
    repeats = [float(check_number("former", each)) for each in detail.get("repeats", ())]
    sem = {"sem": float(check_number("former", detail["sem"]))} if "sem" in detail else {}
    return ({"repeats": repeats} if repeats else {}) | sem
