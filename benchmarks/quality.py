"""Search quality: `python -m benchmarks.quality --help`."""

import ast
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click
from threadpoolctl import threadpool_limits

from benchmarks import players, problems, runs
from benchmarks.ablations import ABLATIONS
from benchmarks.play import play
from benchmarks.runs import Job
from benchmarks.scores import RESULTS, write_references
from benchmarks.suites import SETTINGS, SUITES
from benchmarks.tables import honesty_tables, tables
from benchmarks.tables.comparison import comparison, summary
from benchmarks.tables.figures import NOT_MEASURED, Stored

FIRST_FRESH_SEED = 1000
FIRST_REPORTED_SEED = 5000

data_option = click.option(
    "--data",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    envvar="FACETWISE_BENCHMARK_DATA",
    show_envvar=True,
    help="The folder of the real problems.",
)


class Names(click.ParamType[tuple[str, ...]]):
    name = "a,b,..."

    def __init__(self, known: Sequence[str]) -> None:
        self._choice = click.Choice(known)

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> tuple[str, ...]:
        return tuple(self._choice.convert(name, param, ctx) for name in value.split(","))


def _overrides(context: click.Context, parameter: click.Parameter, given: Sequence[str]) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    for name, _, text in (each.partition("=") for each in given):
        try:
            overrides[name] = ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
        except (ValueError, SyntaxError):
            overrides[name] = text
    if overrides:
        from benchmarks.players.ours import tuned

        try:
            tuned(overrides)
        except ValueError as error:
            raise click.BadParameter(str(error)) from None
    return overrides


def _file_of(method: str) -> Path:
    return RESULTS / f"{'ablations' if method in ABLATIONS else method}.csv"


@click.group()
def main() -> None:
    """Measure how near the optimum each method gets."""


@main.command()
@click.argument("suites", nargs=-1, required=True, type=click.Choice(list(SUITES)))
@data_option
@click.option("--seeds", default=20, show_default=True, help="How many seeds.")
@click.option("--first-seed", default=FIRST_REPORTED_SEED, show_default=True, help="Tune on seeds below 1000.")
@click.option("--problems", "chosen", type=Names(problems.NAMES), help="Run these in place of the suites' own.")
@click.option("--methods", type=Names(players.METHODS), help="Keep only these of the suites' methods.")
@click.option("--settings", type=Names(list(SETTINGS)), help="Keep only these of the suites' settings.")
@click.option("--output", type=click.Path(dir_okay=False, path_type=Path), help="[default: results/METHOD.csv]")
@click.option("--again", is_flag=True, help="Drop the stored runs of these methods, settings and problems first.")
@click.option("--minutes", default=float("inf"), help="Start no run after this much CPU time.")
@click.option(
    "--set", "overrides", multiple=True, callback=_overrides, metavar="SECTION.FIELD=VALUE", help="Override the tuning."
)
@click.option("--audit/--no-audit", default=True, help="Whether to check chances, intervals and advice too.")
def run(
    suites: Sequence[str],
    data: Path | None,
    seeds: int,
    first_seed: int,
    chosen: Sequence[str] | None,
    methods: Sequence[str] | None,
    settings: Sequence[str] | None,
    output: Path | None,
    again: bool,
    minutes: float,
    overrides: dict[str, Any],
    audit: bool,
) -> None:
    """Run SUITES seed by seed, saving each run as it ends and skipping those already saved."""
    if first_seed < FIRST_FRESH_SEED and output is None:
        raise click.UsageError("Tuning seeds stay out of the reported results: give --output.")
    if overrides and first_seed + seeds > FIRST_FRESH_SEED:
        raise click.UsageError(f"--set is for tuning, on seeds below {FIRST_FRESH_SEED}: give --first-seed 0.")
    cells = dict.fromkeys(
        (setting, method, problem)
        for suite in suites
        for setting, method, own in SUITES[suite]
        for problem in chosen or own
        if method in (methods or [method]) and setting in (settings or [setting])
    )
    if data is None and (needed := {problem for *_, problem in cells}.intersection(problems.REAL)):
        raise click.UsageError(f"Give --data, the folder that holds {', '.join(sorted(needed))}.")
    if first_seed < FIRST_FRESH_SEED:
        cells = {cell: None for cell in cells if cell[2] not in problems.HELD_OUT}
    files = {method: output or _file_of(method) for _, method, _ in cells}
    for path in set(files.values()) if again else ():
        kept = [each for job, each in runs.read([path]).items() if job[:3] not in cells]
        path.unlink(missing_ok=True)
        runs.append(path, kept)
    done = runs.read(set(files.values()))
    jobs = [Job(*cell, seed) for seed in range(first_seed, first_seed + seeds) for cell in cells]
    for job in jobs:
        if job not in done and time.process_time() < 60 * minutes:
            with threadpool_limits(1):
                done[job] = played = play(job, data, overrides, audit)
            runs.append(files[job.method], [played])
            print(*job, f"best {played.curve[-1]:.5g}, {played.step_ms:.0f} ms a step", file=sys.stderr)
    _print_briefly({job: done[job] for job in jobs if job in done})


@main.command()
@click.argument("before", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("after", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def compare(before: Path, after: Path) -> None:
    """Compare two files of runs, seed for seed. A negative change is a gain."""
    table = comparison(runs.read([before]), runs.read([after]))
    if table == NOT_MEASURED:
        raise click.UsageError("The two files have no run in common.")
    print(table)


def _print_briefly(done: Mapping[Job, runs.Run]) -> None:
    _print({"summary": summary(done), **honesty_tables(Stored(done.values()))})


@main.command()
@click.argument("files", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
def report(files: Sequence[Path]) -> None:
    """Print the tables of FILES. With none, take the stored results and refresh docs/benchmarks.md too."""
    from benchmarks.report import draw_convergence, write_tables

    stored = Stored(runs.read(files or set(map(_file_of, players.METHODS))).values())
    made = tables(stored)
    _print(made)
    if not files:
        write_tables(made)
        draw_convergence(stored)


def _print(made: Mapping[str, str]) -> None:
    for name, table in made.items():
        if table != NOT_MEASURED:
            print(f"{name.title()}\n\n{table}\n")


@main.command()
@data_option
def references(data: Path | None) -> None:
    """Compute each problem's mean best of 40 random draws again."""
    write_references(data)


if __name__ == "__main__":
    main()
