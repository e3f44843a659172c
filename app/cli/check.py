"""`facetwise check`: validate a definition and say what it allows."""

from collections.abc import Iterator
from typing import BinaryIO

import click

from facetwise.app.files.errors import counted
from facetwise.app.files.parsing.definitions import read_definition
from facetwise.app.limits import MAX_DEFINITION_BYTES
from facetwise.app.simulation.wording import amount, listing, printable, recipe
from facetwise.engine.definition import Continuous, Definition, Integer, Variable
from facetwise.engine.errors import InputError, Problem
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
        faults = [line for problem in error.problems for line in _fault(problem, data.get("constraints"))]
        raise click.ClickException("\n".join(["This definition cannot be used.", *map(printable, faults)])) from None
    for line in _description(definition, found):
        click.echo(printable(line))


def _fault(problem: Problem, constraints: object) -> Iterator[str]:
    yield f"  {problem}"
    if problem.position is not None and isinstance(constraints, list):
        text = constraints[int(problem.field.removeprefix("constraints[").removesuffix("]"))]
        start = max(problem.position - EXCERPT, 0)
        yield f"    {text[start : problem.position + EXCERPT]}"
        yield f"    {' ' * (problem.position - start)}^"


def _description(definition: Definition, found: Survey) -> Iterator[str]:
    objective = definition.objective
    budget = counted(definition.budget, "measurement" if objective else "comparison")
    goal = f" to {objective.goal} {objective.name}" if objective else ""
    yield f"{definition.name} is valid: {budget}{goal}, by the method {definition.method}."
    shape = f"{counted(len(definition.variables), 'variable')} and {counted(len(definition.constraints), 'constraint')}"
    size = "too many candidates to count" if found.size is None else counted(found.size, "candidate")
    yield f"{shape} allow {size}."
    yield ""
    yield from listing(
        {each.name: _range(each, allowed) for each, allowed in zip(definition.variables, found.reach, strict=True)}
    )
    if found.notes:
        yield ""
        yield from (f"Note: {note.message}." for note in found.notes)
    if found.samples:
        yield from ("", "For example:")
        yield from (f"  {recipe(definition, values)}" for values in found.samples)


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
    return text + (", on a log scale" if isinstance(variable, Continuous) and variable.log else "")
