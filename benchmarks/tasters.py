"""Scores, and studies that change: `python -m benchmarks.tasters --help`."""

import csv
import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

import click
from scipy.stats import spearmanr
from threadpoolctl import threadpool_limits

from benchmarks import problems
from benchmarks.problems.benchmark import draw_value
from benchmarks.quality import FIRST_REPORTED_SEED, data_option
from benchmarks.report import write_tables
from benchmarks.scores import gap_left
from benchmarks.tables.figures import estimate, markdown, ratio, shown
from facetwise.app.simulation.problem import Problem, Settings
from facetwise.engine import Optimizer

LIKING = {"name": "liking", "kind": "scored", "low": 1, "high": 9, "goal": "maximize"}
SITTINGS, SAMPLES, PANEL, TASTERS = 5, 8, 4, 12
FACTORS = ("ProteinLevel", "SugarLevel", "FlavourLevel")


def _gap(name: str, problem: Problem, settings: Settings) -> float:
    return gap_left(name, problem.value(settings) or 0)


def _recommended(optimizer: Optimizer) -> Settings:
    best = optimizer.best()
    assert best is not None
    return best.values


def tasting(name: str, seed: int, is_scored: bool) -> float:
    """Each sitting has other tasters, each with a level of their own. Unless `is_scored`, their mean is typed in."""
    problem, generator = problems.load(name).problem, random.Random(f"tasting {name} {seed}")
    levels = [generator.gauss(0, 1) for _ in range(TASTERS)]
    asking = {"objective": LIKING, "panel": PANEL} if is_scored else {"objective": {**LIKING, "kind": "measured"}}
    optimizer = Optimizer(problem.posed(seed, budget=SITTINGS * SAMPLES, **asking))
    for _ in range(SITTINGS):
        present = generator.sample(range(TASTERS), PANEL)
        for question in optimizer.ask_batch(SAMPLES):
            worth = 6 - 1.2 * _gap(name, problem, question.candidates[0].values)
            scores = {str(each): min(max(round(generator.gauss(worth + levels[each], 0.8)), 1), 9) for each in present}
            for judge, score in scores.items() if is_scored else [("", fmean(scores.values()))]:
                optimizer.tell(question.id, value=score, judge=judge)
    return _gap(name, problem, _recommended(optimizer))


def yogurt(rows: Sequence[dict[str, str]], seed: int) -> tuple[float, float]:
    """With a third of each consumer's scores: the model's and the plain means' rank correlation with all the data."""
    scores = defaultdict[str, list[tuple[tuple[str, ...], float]]](list)
    for row in rows:
        scores[row["Consumer"]].append((tuple(map(row.__getitem__, FACTORS)), float(row["Liking"].replace(",", "."))))
    generator = random.Random(seed)
    kept = {judge: generator.sample(own, len(own) // 3) for judge, own in scores.items()}
    recipes = sorted({recipe for own in scores.values() for recipe, _ in own})
    variables = [
        {"name": name, "type": "categorical", "values": sorted({row[name] for row in rows})} for name in FACTORS
    ]
    optimizer = Optimizer(
        {"name": "Yogurt", "objective": LIKING | {"low": 0, "high": 15}, "variables": variables, "budget": 9}
    )
    for judge, own in kept.items():
        for recipe, score in own:
            optimizer.add(dict(zip(FACTORS, recipe, strict=True)), value=score, judge=judge)
    order = [tuple(each.values.values()) for each in optimizer.standings()]
    whole, plain = (
        [fmean(score for own in given.values() for each, score in own if each == recipe) for recipe in recipes]
        for given in (scores, kept)
    )
    return spearmanr(whole, [-order.index(each) for each in recipes]).statistic, spearmanr(whole, plain).statistic


def added_variable(name: str, data: Path | None, seed: int) -> list[float]:
    """The last variable stays at a random value for 20 runs. The gaps left after 20 more, with that value known, with
    it unknown, and after starting again.
    """
    problem = problems.load(name, data).problem
    whole = problem.posed(seed, budget=40)
    *others, added = whole["variables"]
    held = {added["name"]: draw_value(added, random.Random(seed))}

    def run(optimizer: Optimizer) -> Optimizer:
        for _ in range(20):
            if question := optimizer.ask():
                optimizer.tell(question.id, value=problem.value({**held, **question.candidates[0].values}))
        return optimizer

    halfway = run(Optimizer(whole | {"variables": others})).to_dict()
    studies = [Optimizer.from_dict(halfway), Optimizer.from_dict(halfway), Optimizer(whole | {"budget": 20})]
    studies[0].update(whole, earlier=held)
    studies[1].update(whole, earlier=dict.fromkeys(held))
    return [_gap(name, problem, _recommended(run(each))) for each in studies]


def _row(title: str, against: str, pairs: Sequence[tuple[float, float]]) -> list[str]:
    ours, theirs = (estimate(side).show(".3f") for side in zip(*pairs, strict=True))
    return [title, ours, against, theirs, shown(ratio(pairs)), str(len(pairs))]


def _rows(data: Path, seeds: Callable[[int], range]) -> Iterator[list[str]]:
    pairs: list[Any] = [
        (tasting(name, seed, True), tasting(name, seed, False)) for seed in seeds(30) for name in problems.EVERYDAY
    ]
    yield _row("The tasting: gap left", "The panel's mean, typed in", pairs)
    with (data / "tastings" / "yogurt.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    pairs = [tuple(1 - each for each in yogurt(rows, seed)) for seed in seeds(200)]
    yield _row("Yogurt: 1 − rank correlation", "Plain means", pairs)
    gaps = [added_variable(name, data, seed) for seed in seeds(10) for name in problems.BOXES]
    for place, title in enumerate(("A variable is added: gap left", "The same, its earlier value unknown")):
        yield _row(title, "Starting again", [(each[place], each[-1]) for each in gaps])


@click.command()
@data_option
@click.option(
    "--first-seed", default=FIRST_REPORTED_SEED, show_default=True, help="With another, the docs are left alone."
)
def main(data: Path | None, first_seed: int) -> None:
    """Print the table, and put it into docs/benchmarks.md."""
    if data is None:
        raise click.UsageError("Give --data, the folder that holds the campaigns and the tastings.")
    rows = []
    with threadpool_limits(1):
        for row in _rows(data, lambda count: range(first_seed, first_seed + count)):
            click.echo("  ".join(row))
            rows.append(row)
    if first_seed == FIRST_REPORTED_SEED:
        write_tables({"tasters": markdown(["", "Ours", "Against", "", "Ratio", "Runs"], rows)})


if __name__ == "__main__":
    main()
