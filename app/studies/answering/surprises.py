"""Numbers in a result that look like typing slips. Nothing here stores or refuses anything."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from facetwise.engine.definition import Definition
from facetwise.engine.definition.variables import Categorical, Ordinal
from facetwise.engine.errors import Problem
from facetwise.engine.history import Answer, Failed, History, Measured, Said
from facetwise.engine.reports import cautions

# A setting that was used may miss its range by this share of the range's width before it is queried.
LEEWAY = 0.1


def surprises_in(definition: Definition, stored: History, given: Mapping[int, Said]) -> dict[int, list[Problem]]:
    """By question, and at most one for a field. What the question's stored answer holds already is no surprise."""
    earlier = [answer for answer in stored.answers if answer.question not in given]
    found = {}
    for id_, said in given.items():
        beside = [Answer(other, its) for other, its in given.items() if other != id_]
        others = replace(stored, answers=[*earlier, *beside])
        known = {
            each
            for old in stored.answers
            if old.question == id_
            for each in _all(definition, others, old.said, earlier)
        }
        problems = {each.field: each for each in _all(definition, others, said, earlier) if each not in known}
        if problems:
            found[id_] = list(problems.values())
    return found


def _all(definition: Definition, others: History, said: Said, earlier: Sequence[Answer]) -> Iterator[Problem]:
    yield from _odd_percentages(definition, said, earlier)
    if isinstance(said, Measured):
        # A score or a pass may be unlike all the others without being a slip.
        pairs = zip(definition.outcomes, said.readings, strict=False)
        read = tuple(value if outcome.kind == "measured" else None for outcome, value in pairs)
        yield from cautions.surprises(definition, others, Measured(read))
    yield from _far_settings(definition, said)


def _odd_percentages(definition: Definition, said: Said, earlier: Sequence[Answer]) -> Iterator[Problem]:
    """A percentage can be a change, so it is not queried beyond a limit of its own, or where an earlier one lies."""
    readings = said.readings if isinstance(said, Measured) else ()
    for place, (outcome, value) in enumerate(zip(definition.outcomes, readings, strict=False)):
        if value is None or 0 <= value <= 100 or outcome.is_judged or not (outcome.unit or "").endswith("%"):
            continue
        told = (each.said.readings[place:][:1] for each in earlier if isinstance(each.said, Measured))
        seen = [number for each in told for number in each if number is not None]
        if value < 0:
            is_usual = outcome.low is not None or min(seen, default=0) < 0
        else:
            is_usual = outcome.high is not None or max(seen, default=0) > 100
        if not is_usual:
            field = "value" if len(definition.outcomes) == 1 else f"outcomes.{outcome.name}"
            yield Problem(field, f"{value:g} is {'below 0' if value < 0 else 'above 100'} {outcome.unit}.")


def _far_settings(definition: Definition, said: Said) -> Iterator[Problem]:
    actual = (said.actual if isinstance(said, Measured | Failed) else None) or {}
    for variable in definition.variables:
        value = actual.get(variable.name)
        if isinstance(variable, Categorical) or not isinstance(value, int | float):
            continue
        ends = variable.values if isinstance(variable, Ordinal) else (variable.low, variable.high)
        low, high = min(ends), max(ends)
        if max(low - value, value - high) > LEEWAY * ((high - low) or abs(high)):
            span = f"{low:g} to {high:g}"
            yield Problem(f"actual.{variable.name}", f"{value:g} is far outside the range of {variable.name}, {span}.")
