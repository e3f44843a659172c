"""The rows of the speed table."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks import problems
from benchmarks.clicks import time_clicks
from benchmarks.players import PEERS
from benchmarks.problems import spaces
from benchmarks.problems.wide import many_outcomes, wide
from benchmarks.speed.studies import SEED, LongStudy, Study, Tasting, long_study, peak_megabytes, take_turns

CONSTRAINED = ("horst6", "ros-cam")
UNCONSTRAINED = tuple(name for name in problems.SEVEN if name not in CONSTRAINED)
STRETCH_STARTS = (11, 22, 33)
STRETCH_STEPS = 4
NOUNS = {"measurement": "measurements", "preference": "comparisons"}
SHAPES = {
    "100 variables and 100 constraints": (70, 20, 10, 100),
    "21 continuous, 1 integer and 5 categorical variables": (21, 1, 5, 0),
}

Rows = Iterator[list[str]]


def row(title: str, ours: float, other: float) -> list[str]:
    return [title, f"{1000 * ours:.1f} ms", f"{1000 * other:.1f} ms", f"**{ours / other:.2f}×**"]


def memory(megabytes: float, title: str = "Its process's peak memory") -> list[str]:
    return [title, f"{megabytes:.0f} MB", "", ""]


def by_history() -> Rows:
    for feedback, noun in NOUNS.items():
        long, short = long_study(feedback, 1000), long_study(feedback, 100)
        take_turns([long, short], 8)
        yield row(f"A step with 1,000 {noun}, against 100", long.median(1), short.median(1))
        yield memory(peak_megabytes(partial(long_study, feedback, 1000)))


def against_peers(data: Path | None) -> Rows:
    for title, names, feedback, peer in (
        ("unconstrained measurements", UNCONSTRAINED, "measurement", "optuna-gp"),
        ("constrained measurements", CONSTRAINED, "measurement", "optuna-gp"),
        ("comparisons", problems.SEVEN, "preference", "botorch"),
        ("two outcomes", ["arylation-cost"], "measurement", "baybe"),
    ):
        ours, theirs = [], []
        for name in names:
            benchmark = problems.load(name, data)
            own = Study("auto", benchmark, feedback)
            for start in STRETCH_STARTS:
                take_turns([own], start - len(own.past))
                other = Study(peer, benchmark, feedback, own.past)
                # The first step fills the caches that a peer carries from one step to the next.
                take_turns([own, other], 1 + STRETCH_STEPS)
                ours += own.seconds[-STRETCH_STEPS:]
                theirs += other.seconds[-STRETCH_STEPS:]
        yield row(f"A step, {title}, against {PEERS[peer]}", median(ours), median(theirs))


def by_size() -> Rows:
    for feedback, noun in NOUNS.items():
        small = Study("auto", problems.load("func-2c"), feedback)
        large = [Study("auto", wide(*shape), feedback) for shape in SHAPES.values()]
        take_turns([small, *large], 40)
        for title, study in zip(SHAPES, large, strict=True):
            yield row(f"A step with {title}, against Func-2C ({noun})", study.median(20), small.median(20))


def by_batch() -> Rows:
    for feedback, noun in NOUNS.items():
        single, eight, plate = (long_study(feedback, 16, batch) for batch in (1, 8, 96))
        take_turns([single, eight, plate], 6)
        yield row(f"A batch of 8 {noun}, against one", eight.median(1), single.median(1))
        yield row(f"A batch of 96 {noun}, against one", plate.median(1), single.median(1))
        yield memory(peak_megabytes(partial(long_study, feedback, 16, 96), steps=1))


def by_ranking() -> Rows:
    coffee = problems.load("coffee")
    pairs, rankings = Study("auto", coffee, "preference"), Study("auto", coffee, "preference", compare=5, budget=13)
    # A ranking brings three new samples, so both sides have about as many at each turn.
    for _ in range(13):
        take_turns([rankings, pairs, pairs, pairs], 1)
    yield row("A ranking of 5, against a pair", rankings.median(4), pairs.median(12))


def _with_outcomes(count: int, length: int) -> LongStudy:
    return LongStudy(many_outcomes(count), "measurement", length)


def by_outcomes() -> Rows:
    for length in (30, 1000):
        six, one = _with_outcomes(6, length), _with_outcomes(1, length)
        take_turns([six, one], 6)
        yield row(f"A step with six outcomes, against one, with {length:,} results", six.median(1), one.median(1))
    yield memory(peak_megabytes(partial(_with_outcomes, 6, 1000)))


def by_tasters() -> Rows:
    many, few = Tasting(200), Tasting(8)
    take_turns([many, few], 6)
    yield row("A step with 200 tasters and 10,000 scores, against 8 tasters", many.median(1), few.median(1))


def _curved() -> Study:
    return Study("auto", spaces.tank(), "measurement")


def _listed() -> Study:
    return Study("auto", spaces.shelf(100_000), "measurement")


def by_space() -> Rows:
    for title, start in (("nonlinear constraints", _curved), ("100,000 listed candidates", _listed)):
        small, study = Study("auto", problems.load("func-2c"), "measurement"), start()
        take_turns([small, study], 40)
        yield row(f"A step with {title}, against Func-2C", study.median(20), small.median(20))
        yield memory(peak_megabytes(start, steps=20))


def by_click() -> Rows:
    times = time_clicks(problems.load("coffee").problem, SEED)
    yield row("Click to next pair over HTTP, against a read of the study", *times)
