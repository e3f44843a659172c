"""`facetwise simulate`: a whole study, answered by simulated people."""

import math
import sys
from collections.abc import Callable
from typing import Any, BinaryIO

import click

from facetwise.app.files.parsing.definitions import read_definition
from facetwise.app.limits import MAX_DEFINITION_BYTES, MAX_IMPORT_BYTES
from facetwise.app.simulation.judge import Flaws
from facetwise.app.simulation.outcomes import goals_of
from facetwise.app.simulation.paper import PROBLEMS
from facetwise.app.simulation.problem import Problem
from facetwise.app.simulation.results_file import read_problem
from facetwise.app.simulation.study import SimulatedStudy
from facetwise.app.simulation.tasting import Tasting
from facetwise.app.simulation.wording import printable
from facetwise.engine import Optimizer
from facetwise.engine.limits import MAX_BATCH

MAX_TRADE_OFFS = 200


def _finite(context: click.Context, parameter: click.Parameter, value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise click.BadParameter(f"{value} is not a finite number.")
    return value


def _flaw(name: str, text: str, most: float | None = None) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(name, type=click.FloatRange(0, most), callback=_finite, metavar="X", help=text)


@click.command("simulate")
@click.argument("file", type=click.File("rb"), required=False)
@click.option("--table", type=click.File("rb"), help="The results of FILE's candidates: CSV, TSV or XLSX.")
@click.option("--problem", "built_in", type=click.Choice(list(PROBLEMS)), help="A built-in problem, in place of FILE.")
@click.option("--feedback", type=click.Choice(["measurement", "preference"]), help="Replaces the definition's.")
@click.option("--method", type=click.Choice(["auto", "pwas"]), help="Replaces the definition's.")
@click.option("--budget", type=int, help="Replaces the definition's.")
@click.option("--seed", type=int, help="Replaces the definition's. The same seed gives the same run.")
@click.option("--compare", type=int, help="How many candidates a question shows. Replaces the definition's.")
@click.option("--panel", type=int, help="How many judges answer each question. Replaces the definition's.")
@click.option("--batch", type=click.IntRange(1, MAX_BATCH), default=1, help="How many questions are asked together.")
@click.option("--trade-offs", type=click.IntRange(0, MAX_TRADE_OFFS), default=0, help="Answers by a decision maker.")
@click.option(
    "--judge",
    type=click.Choice(["person", "exact"]),
    help="[default: person for scores, and for preferences unless --noise, --reverse or --tie is given; else exact]",
)
@_flaw("--noise", "The standard deviation of each reading, in the objective's unit.")
@_flaw("--reverse", "The chance that the favourite is swapped with another candidate.", most=1)
@_flaw("--tie", "The largest difference that the judge calls about the same.")
@_flaw("--hints", "The chance that the judge thinks about giving a hint.", most=1)
@_flaw("--fatigue", "How much the noise has grown at five samples: 0.5 is by half.", most=10)
@click.option("--careless", type=click.IntRange(0), default=0, help="How many of the judges answer at random.")
def command(
    file: BinaryIO | None,
    table: BinaryIO | None,
    built_in: str | None,
    batch: int,
    trade_offs: int,
    judge: str | None,
    careless: int,
    **options: Any,
) -> None:
    """Run a study with simulated people: the definition in FILE against a --table, or a built-in --problem."""
    given = {name: value for name, value in options.items() if value is not None}
    flaws = {name: given.pop(name) for name in Flaws._fields if name in given}
    problem = _problem(file, table, built_in)
    optimizer = Optimizer({**problem.definition, **given})
    compares = optimizer.definition.feedback == "preference"
    kinds = {outcome.kind for outcome in optimizer.definition.modelled}
    is_idle = careless and "scored" not in kinds
    if not compares and (is_idle or any(value for name, value in flaws.items() if name != "noise")):
        raise click.UsageError(
            "--reverse, --tie, --hints, --fatigue and --careless are about comparisons: add --feedback preference."
        )
    if trade_offs and (compares or len(goals_of(problem.definition)) < 2):
        raise click.UsageError("--trade-offs needs a measurement study with at least two goals.")
    panel = optimizer.definition.panel or 1
    if careless > panel:
        raise click.UsageError(f"--careless is {careless}, but the panel is of {panel}: add --panel.")
    is_person = judge == "person" if judge else compares and not flaws.keys() & {"noise", "reverse", "tie"}
    own = Flaws.of_a_person(problem.gap) if is_person else Flaws(hint_gain=Flaws.of_a_person(problem.gap).hint_gain)
    noise = {problem.goal["name"]: flaws["noise"]} if "noise" in flaws else {}
    is_plain = kinds in ({"measured"}, {"compared"})
    tasting = None if is_plain else Tasting(optimizer.definition, judge == "exact", noise, careless)
    study = SimulatedStudy(problem, optimizer, own._replace(**flaws), careless, trade_offs, tasting)
    budget = optimizer.definition.budget
    with click.progressbar(length=budget, label="Simulating", show_pos=True, file=sys.stderr) as bar:
        while answered := study.answer_batch(batch):
            bar.update(answered)
    for line in study.account():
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
