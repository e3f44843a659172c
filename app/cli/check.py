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
    if not definition.outcomes and (definition.compare > 2 or definition.panel):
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
    if not definition.outcomes:
        size, panel = definition.compare, definition.panel
        asked = (
            f"{counted(definition.budget, 'ranking')} of {size}"
            if size > 2
            else counted(definition.budget, "comparison")
        )
        return f"{asked}, each by a panel of {panel}" if panel else asked
    goals = [
        f"bring {each.name} to {amount(each.target, each.unit)}"
        if each.goal == "target"
        else f"{each.goal} {each.name}"
        for each in definition.outcomes
        if each.goal
    ]
    return f"{counted(definition.budget, 'measurement')} to {' and '.join(goals) or 'meet the limits'}"


def _is_plain(outcome: Outcome) -> bool:
    return not outcome.has_limit and (outcome.low, outcome.high, outcome.formula) == (None, None, None)


def _wanted(outcome: Outcome) -> str:
    numbers = {
        "aim at": outcome.target,
        "must be at least": outcome.at_least,
        "must be at most": outcome.at_most,
        "never reads below": outcome.low,
        "never reads above": outcome.high,
    }
    parts = [outcome.goal] if outcome.goal in ("minimize", "maximize") else [] if outcome.matters else ["only recorded"]
    parts += [f"{words} {amount(number, outcome.unit)}" for words, number in numbers.items() if number is not None]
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
