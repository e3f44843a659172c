"""`kill -9` under load, again and again: `python -m benchmarks.kills --help`."""

import itertools
import random
import sqlite3
import time
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from typing import Literal

import click
import psutil

from benchmarks.serving.deployment import Deployment, deployed, family
from benchmarks.serving.judges import Judge, Panel
from benchmarks.serving.studies import MEASUREMENT, PREFERENCES, create_study
from facetwise.app.settings import DATABASE_FILE

# While the process starts; among its first writes; or once every study has moved on since the last kill.
Moment = Literal["starting", "writing", "stepping"]
MOMENTS: tuple[Moment, ...] = ("writing", "writing", "starting", "writing", "writing", "writing", "writing", "stepping")
JUDGES_A_STUDY = 3
THINKS = 0.2
WAVERERS = 3
WAVERS = 0.02
# A study that has not moved for this long is stuck.
PATIENCE_SECONDS = 90


class Trial:
    """Judges answer throughout. One whose request is cut off sends it again, as a person would."""

    def __init__(self, deployment: Deployment, seed: int = 0) -> None:
        self.panel = Panel(deployment, expects_kills=True)
        self._deployment = deployment
        self._chance = random.Random(seed)
        self._orphans: list[psutil.Process] = []
        self._start_seconds = 1.0
        with closing(deployment.client()) as admin:
            *self._studies, corrected = (
                create_study(admin, example, seed) for example in (*PREFERENCES[:2], MEASUREMENT, MEASUREMENT)
            )
        seats = enumerate(self._studies * JUDGES_A_STUDY)
        self._judges = [Judge(self.panel, study, f"Judge {number}", THINKS) for number, study in seats]
        self._waverers = [Judge(self.panel, corrected, f"Waverer {number}", WAVERS) for number in range(WAVERERS)]

    def run(self, moments: Iterable[Moment]) -> list[str]:
        """Kill a process at each moment and start it again. Returns what went wrong."""
        victims = itertools.cycle(self._deployment.processes)
        with self.panel.sitting([*(each.judge for each in self._judges), *(each.waver for each in self._waverers)]):
            self._await_steps()
            for moment, victim in zip(moments, victims, strict=False):
                self._await(moment)
                self._orphans += family(victim.pid)[1:]
                if not victim.running:
                    self.panel.errors.append(f"A process ended by itself:\n{victim.log()[-2000:]}")
                victim.kill()
                victim.launch()
                if self.panel.errors:
                    break
            self._await_steps()
        self._until(lambda: not any(map(_is_alive, self._orphans)), "A killed process's solver still runs")
        # After an error the server may be down, and then its history cannot be read.
        return (self.panel.errors or self._damage()) + self._deployment.complaints()

    def _await(self, moment: Moment) -> None:
        if moment == "starting":
            time.sleep(self._chance.uniform(0, self._start_seconds))
            return
        began, before = time.monotonic(), len(self.panel.ledger)
        # Receipts that were on their way at the last kill say nothing of this process.
        enough = before + len(self._judges) + WAVERERS + self._chance.randrange(20)
        self._until(lambda: len(self.panel.ledger) > enough, "No answer was taken")
        self._start_seconds = time.monotonic() - began
        if moment == "stepping":
            self._await_steps()
        time.sleep(self._chance.uniform(0, 0.05))

    def _await_steps(self) -> None:
        # A judge may hold one question from before and find a second open. A third may have been worked out ahead.
        goals = {judge: judge.answered + 4 for judge in self._judges}

        def all_moved() -> bool:
            moved = {judge.study.route for judge, goal in goals.items() if judge.answered >= goal}
            return len(moved) == len(self._studies)

        self._until(all_moved, "A study is still stuck")

    def _until(self, done: Callable[[], bool], complaint: str) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (done() or self.panel.errors):
            if time.monotonic() > deadline:
                self.panel.errors.append(f"{complaint} after {PATIENCE_SECONDS} seconds.")
            time.sleep(0.005)

    def _damage(self) -> list[str]:
        with closing(self._deployment.client()) as admin:
            audit = self.panel.ledger.audit(admin)
        damage = [f"Lost: {each}" for each in audit.lost] + [f"Stored twice: {each}" for each in audit.doubled]
        if not self._deployment.postgres:
            with closing(sqlite3.connect(self._deployment.server.data_dir / DATABASE_FILE)) as database:
                for check in ("integrity_check", "foreign_key_check"):
                    damage += [f"{check}: {row}" for row in database.execute(f"PRAGMA {check}") if row != ("ok",)]
        return damage


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@click.command(context_settings={"show_default": True})
@click.option("--kills", type=click.IntRange(1, 10_000), default=200)
@click.option("--workers", type=click.IntRange(0, 16), default=0, help="Use PostgreSQL, and kill its workers too.")
@click.option("--seed", default=0)
def main(kills: int, workers: int, seed: int) -> None:
    """Start a server on loopback and keep killing it. Then look for every acknowledged answer in its history."""
    moments = list(itertools.islice(itertools.cycle(MOMENTS), kills))
    with deployed(workers) as deployment, click.progressbar(moments, label="Killing") as progress:
        trial = Trial(deployment, seed)
        faults = trial.run(progress)
    if faults:
        raise click.ClickException("\n".join(faults))
    click.echo(f"{kills} kills and {len(trial.panel.ledger):,} acknowledged answers and corrections.")
    click.echo("None was lost or stored twice, no request was refused, and no study was left stuck.")


if __name__ == "__main__":
    main()
