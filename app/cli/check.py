"""`facetwise check`: validate a definition and say what it allows."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

import click

from facetwise.app.files.errors import counted
from facetwise.app.files.parsing.definitions import read_definition
from facetwise.app.limits import MAX_DEFINITION_BYTES
from facetwise.app.simulation.wording import amount, listing, printable, recipe
from facetwise.engine.definition import Continuous, Definition, Integer, Outcome, Variable
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.feedback.serving import samples_needed
from facetwise.engine.reports.definition_check import Allowed, Survey, survey

EXCERPT = 50  # characters of a constraint on either side of a fault


@click.command("check")
@click.argument("file", type=click.File("rb"))
def command(file: BinaryIO) -> None:
    """Check the study definition in FILE, and say what it allows.

    FILE may be - for standard input. The exit status is 1 when the definition is invalid or allows nothing.
    """
    data = read_definition(file.read(MAX_DEFINITION_BYTES + 1))
    try:
        definition = Definition.parse(data)
        found = survey(definition, samples=3)
    except InputError as error:
        faults = [line for problem in error.problems for line in _fault(problem, data)]
        raise click.ClickException("\n".join(["This definition cannot be used.", *map(printable, faults)])) from None
    for line in _description(definition, found):
        click.echo(printable(line))


def _fault(problem: Problem, data: Mapping[str, Any]) -> Iterator[str]:
    """With the place in a constraint, a condition or a formula."""
    yield f"  {problem}"
    if problem.position is not None and isinstance(text := _text_at(problem.field, data), str):
        start = max(problem.position - EXCERPT, 0)
        yield f"    {text[start : problem.position + EXCERPT]}"
        yield f"    {' ' * (problem.position - start)}^"


def _text_at(field: str, data: Any) -> object:
    try:
        for key in re.findall(r"\w+", field):
            data = data[int(key) if key.isdigit() else key]
    except (LookupError, TypeError):
        return None
    return data


def _description(definition: Definition, found: Survey) -> Iterator[str]:
    yield f"{definition.name} is valid: {_task(definition)}, by the method {definition.method}."
    shape = f"{counted(len(definition.variables), 'variable')} and {counted(len(definition.constraints), 'constraint')}"
    size = "too many candidates to count" if found.size is None else counted(found.size, "candidate")
    yield f"{shape} allow {size}" + (f", of {len(definition.candidates):,} listed." if definition.candidates else ".")
    if definition.compared and (definition.compare > 2 or definition.panel):
        yield f"It asks for up to {counted(samples_needed(definition), 'sample')}."
    yield ""
    yield from listing(
        {
            each.name: "; ".join(filter(None, (_range(each, allowed), allowed.remark)))
            for each, allowed in zip(definition.variables, found.reach, strict=True)
        }
    )
    if not all(map(_is_plain, definition.outcomes)) or len(definition.outcomes) > 1:
        yield from ("", "Outcomes:")
        yield from listing({outcome.name: _wanted(outcome) for outcome in definition.outcomes})
    if definition.baseline:
        yield from ("", "The baseline, which is tried first:", f"  {recipe(definition, definition.baseline)}")
    if found.notes:
        yield ""
        yield from (f"Note: {note.message}." for note in found.notes)
    if found.samples:
        yield from ("", "For example:")
        yield from (f"  {recipe(definition, values)}" for values in found.samples)


def _task(definition: Definition) -> str:
    size, panel, goals = (
        definition.compare,
        definition.panel,
        [_goal(each) for each in definition.outcomes if each.goal],
    )
    noun = (
        ("ranking" if size > 2 else "comparison")
        if definition.compared
        else "sample"
        if definition.seats
        else "measurement"
    )
    asked = counted(definition.budget, noun) + (f" of {size}" if size > 2 else "")
    asked += f", each {'by' if definition.compared else 'scored by'} a panel of {panel}" if panel else ""
    return (
        f"{asked}{',' if panel else ''} to {' and '.join(goals) or 'meet the limits'}" if definition.outcomes else asked
    )


def _goal(outcome: Outcome) -> str:
    if outcome.goal == "target":
        return f"bring {outcome.name} to {_point(outcome, outcome.target)}"
    return f"{outcome.goal} {outcome.name}"


def _point(outcome: Outcome, number: float | None) -> str:
    label = dict[float | None, str](enumerate(outcome.labels or (), 1)).get(number)
    return f"{amount(number)} ({label})" if label else amount(number, outcome.unit)


def _is_plain(outcome: Outcome) -> bool:
    return (
        outcome.kind == "measured"
        and not outcome.has_limit
        and (outcome.low, outcome.high, outcome.formula) == (None, None, None)
    )


def _wanted(outcome: Outcome) -> str:
    scale = ", ".join(outcome.labels) if outcome.labels else f"{amount(outcome.low)} to {amount(outcome.high)}"
    kinds = {
        "scored": f"scored by each judge: {scale}",
        "pass_fail": "pass or fail",
        "compared": "compared by the judges",
    }
    subject = "the chance of passing must" if outcome.kind == "pass_fail" else "must"
    numbers = {
        "aim at": outcome.target,
        f"{subject} be at least": outcome.at_least,
        f"{subject} be at most": outcome.at_most,
    }
    numbers |= {} if outcome.kind in kinds else {"never reads below": outcome.low, "never reads above": outcome.high}
    parts = [kinds[outcome.kind]] if outcome.kind in kinds else []
    parts += (
        [outcome.goal] if outcome.goal in ("minimize", "maximize") else [] if outcome.matters else ["only recorded"]
    )
    parts += [f"{words} {_point(outcome, number)}" for words, number in numbers.items() if number is not None]
    parts += [f"weight {amount(outcome.weight)}"] if outcome.weight else []
    return "; ".join([*parts, f"worked out as {outcome.formula}"] if outcome.formula else parts)


def _range(variable: Variable, allowed: Allowed) -> str:
    if not isinstance(variable, Continuous | Integer):
        return amount(", ".join(map(amount, allowed.values or ())), variable.unit)
    if allowed.low == allowed.high:
        return amount(allowed.low, variable.unit)
    text = f"{amount(allowed.low)} to {amount(allowed.high, variable.unit)}"
    if variable.step is not None:
        text += f" in steps of {amount(variable.step)}"
    elif isinstance(variable, Integer):
        text += ", whole numbers"
    return text + (", on a log scale" if variable.log else "")
