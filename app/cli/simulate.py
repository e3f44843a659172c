"""`facetwise simulate`: a whole study, answered by a simulated judge."""

import math
import sys
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

import click

from facetwise.app.files.errors import counted
from facetwise.app.files.parsing.definitions import read_definition
from facetwise.app.limits import MAX_DEFINITION_BYTES, MAX_IMPORT_BYTES
from facetwise.app.simulation.judge import Judge
from facetwise.app.simulation.paper import PROBLEMS
from facetwise.app.simulation.problem import Problem
from facetwise.app.simulation.results_file import read_problem
from facetwise.app.simulation.wording import amount, listing, printable
from facetwise.engine import Optimizer


def _finite(context: click.Context, parameter: click.Parameter, value: float) -> float:
    if not math.isfinite(value):
        raise click.BadParameter(f"{value} is not a finite number.")
    return value


def _flaw(name: str, text: str, most: float | None = None) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(name, type=click.FloatRange(0, most), default=0.0, callback=_finite, metavar="X", help=text)


@click.command("simulate")
@click.argument("file", type=click.File("rb"), required=False)
@click.option("--table", type=click.File("rb"), help="The results of FILE's candidates: CSV, TSV or XLSX.")
@click.option("--problem", "built_in", type=click.Choice(list(PROBLEMS)), help="A built-in problem, in place of FILE.")
@click.option("--feedback", type=click.Choice(["measurement", "preference"]), help="Replaces the definition's.")
@click.option("--method", type=click.Choice(["auto", "pwas"]), help="Replaces the definition's.")
@click.option("--budget", type=int, help="Replaces the definition's.")
@click.option("--seed", type=int, help="Replaces the definition's. The same seed gives the same run.")
@_flaw("--noise", "The standard deviation of each reading, in the objective's unit.")
@_flaw("--reverse", "The chance that a preference is given the wrong way round.", most=1)
@_flaw("--tie", "The largest difference that the judge calls about the same.")
def command(
    file: BinaryIO | None,
    table: BinaryIO | None,
    built_in: str | None,
    noise: float,
    reverse: float,
    tie: float,
    **changes: Any,
) -> None:
    """Run a study with a simulated judge: the definition in FILE against a --table, or a built-in --problem."""
    problem = _problem(file, table, built_in)
    optimizer = Optimizer({**problem.definition, **{key: value for key, value in changes.items() if value is not None}})
    definition = optimizer.definition
    if definition.feedback == "measurement" and (reverse or tie):
        raise click.UsageError("--reverse and --tie are about comparisons: add --feedback preference.")
    judge = Judge(problem, definition.seed, reverse=reverse, tie=tie, noise=noise)
    answered, failed = 0, set[int]()
    with click.progressbar(length=definition.budget, label="Simulating", show_pos=True, file=sys.stderr) as bar:
        while (question := optimizer.ask()) is not None:
            first, *second = (candidate.values for candidate in question.candidates)
            if second:
                optimizer.tell(question.id, choice=judge.compare(first, *second))
            else:
                value = judge.measure(first)
                optimizer.tell(question.id, value=value, failed=value is None)
            failed.update(each.id for each in question.candidates if problem.value(each.values) is None)
            answered += 1
            bar.update(1)
    for line in _outcome(problem, optimizer, answered, len(failed)):
        click.echo(printable(line))


def _problem(file: BinaryIO | None, table: BinaryIO | None, built_in: str | None) -> Problem:
    if built_in and not file and not table:
        return PROBLEMS[built_in]
    if built_in or not file or not table:
        raise click.UsageError("Give either a definition FILE with its --table of results, or a built-in --problem.")
    # One byte past a limit is enough for the readers to refuse the file.
    stated = read_definition(file.read(MAX_DEFINITION_BYTES + 1))
    problem, warnings = read_problem(stated, table.read(MAX_IMPORT_BYTES + 1))
    for warning in warnings:
        click.echo(printable(f"Warning: {warning}"), err=True)
    return problem


def _outcome(problem: Problem, optimizer: Optimizer, answered: int, failed: int) -> Iterator[str]:
    definition, objective = optimizer.definition, problem.definition["objective"]
    answers = counted(answered, "simulated measurement" if definition.objective else "simulated comparison")
    yield f"{definition.name}: {answers}, by the method {definition.method} with seed {definition.seed}."
    if answered < definition.budget:
        yield "The study ended early, because everything had been tried."
    if failed:
        yield f"The table has no result for {counted(failed, 'candidate')}, which counted as failed."
    best = optimizer.best()
    if best is None or (truth := problem.value(best.values)) is None:
        yield "No candidate succeeded, so there is no best."
        return
    yield from ("", "The best candidate found:")
    yield from listing({each.name: amount(best.values[each.name], each.unit) for each in definition.variables})
    found, possible = (amount(f"{value:.6g}", objective.get("unit")) for value in (truth, problem.optimum))
    yield from ("", f"Its true {objective['name']} is {found}. The best possible is {possible}.")
