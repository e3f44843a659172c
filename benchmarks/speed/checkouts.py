"""This checkout against another, such as the last release: a process for each, taking turns."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import click

from benchmarks import problems
from benchmarks.speed.rows import CONSTRAINED, NOUNS, SHAPES, STRETCH_STARTS, UNCONSTRAINED, Rows, row
from benchmarks.speed.studies import SEED

HERE = Path(__file__).resolve().parents[2]
PACKAGES = ("app", "engine", "examples", "migrations", "static", "templates")


class Side:
    def __init__(self, checkout: Path, process: subprocess.Popen[str]) -> None:
        self._checkout, self._process = checkout, process
        if not all(Path(file).is_relative_to(checkout) for file in self.order("where")):
            raise click.ClickException(f"Python did not take its code from {checkout}.")

    def order(self, *words: Any) -> Any:
        assert self._process.stdin and self._process.stdout
        print(json.dumps(words), file=self._process.stdin, flush=True)
        if not (line := self._process.stdout.readline()):
            raise click.ClickException(f"The code in {self._checkout} stopped: is it a checkout of Facetwise?")
        return json.loads(line)


@contextmanager
def side(checkout: Path) -> Iterator[Side]:
    with tempfile.TemporaryDirectory() as links:
        # Found on the path, this `facetwise` comes before the installed one.
        (package := Path(links) / "facetwise").mkdir()
        (package / "__init__.py").touch()
        for name in PACKAGES:
            (package / name).symlink_to(checkout / name)
        command = [sys.executable, "-P", str(Path(__file__).with_name("side.py"))]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([links, str(checkout)])}
        pipe = subprocess.PIPE
        with subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True) as process:
            yield Side(checkout, process)


def _steps(sides: Sequence[Side], studies: Sequence[Sequence[Any]], untimed: int, last: int) -> list[float]:
    """Each side's median step over these studies."""
    turns = []
    for study in studies:
        for each in sides:
            each.order(*study)
        turns += [[each.order("step") for each in sides] for _ in range(last)][untimed:]
    return [median(seconds) for seconds in zip(*turns, strict=True)]


def against(other: Path, parts: Sequence[str], data: Path | None) -> Rows:
    """Our side of each row that both checkouts can run."""
    with side(HERE) as ours, side(other.resolve()) as theirs:
        sides = ours, theirs
        for feedback, noun in NOUNS.items() if "history" in parts else ():
            for length in (100, 1000):
                yield row(f"A step with {length:,} {noun}", *_steps(sides, [("long", feedback, length)], 1, 8))
        groups = {
            "unconstrained measurements": ("measurement", UNCONSTRAINED),
            "constrained measurements": ("measurement", CONSTRAINED),
            "comparisons": ("preference", problems.SEVEN),
        }
        for title, (feedback, names) in groups.items() if "peers" in parts else ():
            studies = [("problem", feedback, name, data and str(data.resolve())) for name in names]
            yield row(f"A step, {title}", *_steps(sides, studies, STRETCH_STARTS[0], 38))
        for feedback, noun in NOUNS.items() if "size" in parts else ():
            yield row(f"A step of Func-2C ({noun})", *_steps(sides, [("problem", feedback, "func-2c", None)], 20, 40))
            for title, shape in SHAPES.items():
                yield row(f"A step with {title} ({noun})", *_steps(sides, [("wide", feedback, shape)], 20, 40))
        if "click" in parts:
            yield row("Click to next pair over HTTP, by the wall clock", *(each.order("click", SEED) for each in sides))
