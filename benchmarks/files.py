"""Time and memory of imports and exports at 5,000 and 50,000 rows, and the next suggestion of a study that large.

Run `python -m benchmarks.files`. Times are CPU seconds on one thread.
"""

import json
import multiprocessing
import pickle
import resource
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.report import DOCS, fill
from facetwise.app import studies
from facetwise.app.files import archives
from facetwise.app.files.exporting.columns import Line
from facetwise.app.files.importing.results import Options
from facetwise.app.files.importing.storing.imports import import_file
from facetwise.app.files.layout import Layout
from facetwise.app.files.parsing.formats.delimited import write_csv
from facetwise.app.files.parsing.formats.xlsx import write_workbook
from facetwise.app.jobs.tasks import take_step
from facetwise.app.pages.downloads import FORMATS, FormatName
from facetwise.app.service import Service, open_service
from facetwise.app.settings import load_settings
from facetwise.app.studies.records.record import reading
from facetwise.app.studies.records.snapshots import load_rows
from facetwise.engine import Definition
from facetwise.engine.step import step

RESULTS = Path(__file__).parent / "results" / "files.json"
SMALL, LARGE, BASELINE = 5_000, 50_000, 100
STEPS = 5
SOLVENTS = ["water", "ethanol", "toluene", "acetone", "DMSO"]
STUDY: dict[str, Any] = {
    "name": "Reaction",
    "feedback": "measurement",
    "objective": {"name": "yield", "goal": "maximize", "unit": "%"},
    "variables": [
        *({"name": name, "type": "continuous", "low": 0, "high": 100} for name in ("acid", "base", "salt", "heat")),
        {"name": "time", "type": "integer", "low": 1, "high": 60, "unit": "min"},
        {"name": "solvent", "type": "categorical", "values": SOLVENTS},
    ],
    "constraints": ["acid + base <= 150"],
    "budget": 100,
    "seed": 0,
}

Operation = Callable[[Service], object]


def table(definition: dict[str, Any], rows: int) -> Iterator[Line]:
    """Random settings, with a smooth result and some noise."""
    random = np.random.default_rng(0)

    def experiment() -> tuple[list[str | float], float]:
        amounts, minutes, solvent = random.uniform(0, 75, 4).round(3), int(random.integers(1, 61)), random.integers(5)
        result = 90 - np.sum((amounts - 40) ** 2) / 100 - abs(minutes - 20) / 4 - 3 * solvent + random.normal()
        return [*amounts.tolist(), minutes, SOLVENTS[solvent]], round(float(result), 2)

    layout = Layout(Definition.parse(definition))
    yield [field.name for field in layout.required]
    for _ in range(rows):
        settings, result = experiment()
        if definition["feedback"] == "preference":
            rival, other = experiment()
            yield [*settings, *rival, "a" if result > other else "b"]
        else:
            yield [*settings, result]


def _import(study: str, path: Path, rows: int, service: Service) -> None:
    assert import_file(service.seat(study), path.name, path.read_bytes(), Options()).imported == rows


def _export(study: str, format: FormatName, path: Path, service: Service) -> None:
    with path.open("wb") as file:
        FORMATS[format].write(service.seat(study), file)


def _restore(path: Path, rows: int, service: Service) -> None:
    assert archives.restore(service, path.read_bytes()).imported == rows


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _measure(folder: Path, operation: Operation) -> dict[str, float]:
    with open_service(load_settings(data_dir=folder)) as service:
        memory, began = _peak_megabytes(), time.process_time()
        operation(service)
        return {"seconds": round(time.process_time() - began, 3), "megabytes": round(_peak_megabytes() - memory)}


def measure(folder: Path, operation: Operation) -> dict[str, float]:
    """In a process of its own, since a peak of memory never goes down."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("fork")) as pool:
        return pool.submit(_measure, folder, operation).result()


def transfers(folder: Path, rows: int) -> dict[str, dict[str, float]]:
    with open_service(load_settings(data_dir=folder), create=True) as service:
        first, second = (studies.create_study(service, STUDY).id for _ in range(2))
    with (folder / "in.csv").open("wb") as as_csv, (folder / "in.xlsx").open("wb") as as_xlsx:
        write_csv(as_csv, table(STUDY, rows))
        write_workbook(as_xlsx, {"Results": table(STUDY, rows)})
    operations: dict[str, Operation] = {
        "Import CSV": partial(_import, first, folder / "in.csv", rows),
        "Import XLSX": partial(_import, second, folder / "in.xlsx", rows),
        **{f"Export {name.upper()}": partial(_export, first, name, folder / f"out.{name}") for name in FORMATS},
        "Restore": partial(_restore, folder / "out.json", rows),
    }
    return {name: measure(folder, operation) for name, operation in operations.items()}


def suggestions(folder: Path, definition: dict[str, Any], rows: int) -> dict[str, float]:
    """Median seconds of the engine's step, and of all the work from the database to the proposal and the best."""
    with open_service(load_settings(data_dir=folder), create=True) as service:
        study = studies.create_study(service, definition).id
        with (folder / "in.csv").open("wb") as file:
            write_csv(file, table(definition, rows))
        _import(study, folder / "in.csv", rows, service)
        seat = service.seat(study)
        alone, whole = [], []
        # Each turn has its own seed, so no cache serves it. The first only warms up.
        for turn in range(STEPS + 1):
            studies.change_definition(seat, definition | {"seed": 2 * turn})
            parsed, history = studies.engine_history(seat)
            began = time.process_time()
            assert step(parsed, history).suggestions
            alone.append(time.process_time() - began)
            del history
            studies.change_definition(seat, definition | {"seed": 2 * turn + 1})
            began = time.process_time()
            with reading(seat) as record:
                stored = load_rows(record)
            assert take_step(pickle.loads(pickle.dumps(stored)), 1).proposals
            whole.append(time.process_time() - began)
    return {"step": round(statistics.median(alone[1:]), 4), "whole": round(statistics.median(whole[1:]), 4)}


def tables(results: dict[str, Any]) -> dict[str, str]:
    small, large = (results["transfers"][str(rows)] for rows in (SMALL, LARGE))
    moving = [f"| | {SMALL:,} rows | {LARGE:,} rows | Time, ratio |", "|---|---|---|---|"]
    for name in small:
        costs = " | ".join(f"{each[name]['seconds']:.2f} s, {each[name]['megabytes']} MB" for each in (small, large))
        moving.append(f"| {name} | {costs} | {large[name]['seconds'] / small[name]['seconds']:.1f}× |")
    asking = [f"| Study | Measured | {BASELINE} rows | {LARGE:,} rows | Ratio |", "|---|---|---|---|---|"]
    for name, (few, many) in results["suggestions"].items():
        for part, title in (("step", "The engine's step"), ("whole", "With loading, and finding the best")):
            asking.append(
                f"| {name} | {title} | {few[part]:.3f} s | {many[part]:.2f} s | {many[part] / few[part]:.0f}× |"
            )
    return {"transfers": "\n".join(moving), "suggestions": "\n".join(asking)}


@click.command(help=__doc__)
@click.option("--only", type=click.Choice(["transfers", "suggestions"]), help="Keep the other's stored results.")
def main(only: str | None) -> None:
    results: dict[str, Any] = json.loads(RESULTS.read_text()) if only and RESULTS.exists() else {}
    variants = {
        "Measurements, `auto`": STUDY,
        "Measurements, `pwas`": STUDY | {"method": "pwas"},
        "Comparisons, `auto`": STUDY | {"feedback": "preference"},
    }
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        if only != "suggestions":
            results["transfers"] = {str(rows): transfers(Path(scratch, str(rows)), rows) for rows in (SMALL, LARGE)}
            RESULTS.write_text(json.dumps(results, indent=1) + "\n")
        if only != "transfers":
            results["suggestions"] = {
                name: [suggestions(Path(scratch, "steps"), definition, rows) for rows in (BASELINE, LARGE)]
                for name, definition in variants.items()
            }
            RESULTS.write_text(json.dumps(results, indent=1) + "\n")
    if results.keys() == {"transfers", "suggestions"}:
        page = DOCS / "files.md"
        page.write_text(fill(page.read_text(encoding="utf-8"), tables(results)), encoding="utf-8")
        click.echo("\n\n".join(tables(results).values()))


if __name__ == "__main__":
    main()
