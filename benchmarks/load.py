"""Many simulated judges on a real server: `python -m benchmarks.load --help`."""

import itertools
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

import click
import numpy as np

from benchmarks.serving.deployment import Deployment, deployed
from benchmarks.serving.judges import Judge, Panel
from benchmarks.serving.ledger import Audit
from benchmarks.serving.studies import PREFERENCES, create_study
from benchmarks.serving.usage import Usage, watch

MOST_TIMES_IDLE = 10
MOST_MEGABYTES = 600
THINKS = 5.0
# Long enough for the server to finish its work ahead, and so be idle when the answer comes.
IDLE_THINKS = 0.4
WARM_UP_ANSWERS = 3


@dataclass(frozen=True)
class Figures:
    idle: Panel
    loaded: Panel
    audit: Audit
    errors: list[str]
    usage: dict[str, Usage]

    @property
    def times_idle(self) -> float:
        return float(np.percentile(self.loaded.storing, 95) / np.percentile(self.idle.storing, 95))

    def rows(self) -> dict[str, str]:
        answers = len(self.loaded.storing)
        rows = {
            "Answers under load": f"{answers:,}",
            "Errors, lost answers, doubled answers": ", ".join(
                str(len(each)) for each in (self.errors, self.audit.lost, self.audit.doubled)
            ),
            "Storing an answer when idle: median, p95": _percentiles(self.idle.storing, 50, 95),
            "Storing an answer under load: median, p95": _percentiles(self.loaded.storing, 50, 95),
            "Its p95 against the idle one": f"{self.times_idle:.1f}×",
            "Click to next pair: median, p95, longest": _percentiles(self.loaded.waiting, 50, 95, 100),
        }
        for name, usage in self.usage.items():
            rows[f"CPU an answer: {name}"] = f"{1000 * usage.cpu_seconds / answers:.0f} ms"
        # PostgreSQL's processes share most of their memory, so their sum would say nothing.
        for name in (name for name in self.usage if name != "PostgreSQL"):
            rows[f"Peak memory: {name}"] = f"{self.usage[name].megabytes:.0f} MB"
        return rows

    def misses(self) -> list[str]:
        misses = self.errors + [f"Lost: {each}" for each in self.audit.lost]
        misses += [f"Stored twice: {each}" for each in self.audit.doubled]
        if self.times_idle > MOST_TIMES_IDLE:
            misses.append(f"The p95 of storing an answer is more than {MOST_TIMES_IDLE} times the idle one.")
        if self.usage["server"].megabytes >= MOST_MEGABYTES:
            misses.append(f"The server and its solvers took {MOST_MEGABYTES} MB or more.")
        return misses


def _percentiles(seconds: Sequence[float], *shares: float) -> str:
    in_ms = 1000 * np.percentile(seconds, shares)
    return ", ".join(f"{ms:.1f}" if ms < 100 else f"{ms:.0f}" for ms in in_ms) + " ms"


def _one_judge(deployment: Deployment, answers: int) -> Panel:
    panel = Panel(deployment)
    with closing(deployment.client()) as admin:
        study = create_study(admin, PREFERENCES[0], seed=0)
    Judge(panel, study, "Lone judge", IDLE_THINKS).judge(answers)
    return panel


def _process_groups(deployment: Deployment) -> dict[str, list[int]]:
    groups = {"server": [deployment.server.pid]}
    if deployment.postgres:
        # The first line of this file is the id of PostgreSQL's first process.
        postmaster = (deployment.postgres.folder / "data" / "postmaster.pid").read_text().split()[0]
        groups |= {"workers": [worker.pid for worker in deployment.workers], "PostgreSQL": [int(postmaster)]}
    return groups


def measure(deployment: Deployment, judges: int, studies: int, seconds: float, idle_answers: int) -> Figures:
    # A server's first answers load code, which would make the idle times an easier mark.
    _one_judge(deployment, WARM_UP_ANSWERS)
    idle, loaded = _one_judge(deployment, idle_answers), Panel(deployment)
    with closing(deployment.client()) as admin:
        served = [create_study(admin, PREFERENCES[seed % len(PREFERENCES)], seed) for seed in range(studies)]
    seats = zip(range(judges), itertools.cycle(served))
    with loaded.sitting([Judge(loaded, study, f"Judge {number}", THINKS).judge for number, study in seats]):
        usage = watch(_process_groups(deployment), seconds)
    if not loaded.storing:
        raise click.ClickException("\n".join(["No answer was stored.", *loaded.errors]))
    with closing(deployment.client()) as admin:
        audit = loaded.ledger.audit(admin)
    return Figures(idle, loaded, audit, loaded.errors + deployment.complaints(), usage)


@click.command(context_settings={"show_default": True})
@click.option("--workers", type=click.IntRange(0, 16), default=0, help="Use PostgreSQL, with this many workers.")
@click.option("--work-ahead/--no-work-ahead", default=True, help="The server's FACETWISE_WORK_AHEAD.")
@click.option("--judges", type=click.IntRange(1, 1000), default=50)
@click.option("--studies", type=click.IntRange(1, 1000), default=10)
@click.option("--seconds", type=click.FloatRange(10, 3600), default=100, help="How long the load lasts.")
@click.option("--idle-answers", type=click.IntRange(1, 1000), default=80, help="Given by one judge beforehand.")
def main(workers: int, work_ahead: bool, judges: int, studies: int, seconds: float, idle_answers: int) -> None:
    """Start a server on loopback, have simulated judges answer, and print the figures. A missed target is an error."""
    with deployed(workers, {"FACETWISE_WORK_AHEAD": str(work_ahead)}) as deployment:
        figures = measure(deployment, judges, studies, seconds, idle_answers)
    for title, figure in figures.rows().items():
        click.echo(f"{title:<45}{figure}")
    if misses := figures.misses():
        raise click.ClickException("\n".join(misses))


if __name__ == "__main__":
    main()
