import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

import click

from benchmarks.quality import Names, data_option
from benchmarks.report import write_tables
from benchmarks.speed import checkouts, rows
from benchmarks.tables.figures import markdown

PARTS = ("history", "peers", "size", "batch", "ranking", "outcomes", "tasters", "space", "click")


@click.command()
@data_option
@click.option("--only", type=Names(PARTS), help=f"Some of {', '.join(PARTS)}. The docs are then left alone.")
@click.option(
    "--against",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Time our steps in history, peers, size and click against another checkout's. The docs are left alone.",
)
def main(data: Path | None, only: Sequence[str] | None, against: Path | None) -> None:
    """Time the engine and the server, print the table and put it into docs/benchmarks.md."""
    chosen = [name for name in PARTS if name in (only or PARTS)]
    if "peers" in chosen and not (data and (against or all(map(find_spec, ("optuna", "botorch", "baybe"))))):
        raise click.UsageError("The peers' rows need --data and the peers' environment. Or leave them out with --only.")
    if sys.platform == "linux":
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    parts = {
        "history": rows.by_history(),
        "peers": rows.against_peers(data),
        "size": rows.by_size(),
        "batch": rows.by_batch(),
        "ranking": rows.by_ranking(),
        "outcomes": rows.by_outcomes(),
        "tasters": rows.by_tasters(),
        "space": rows.by_space(),
        "click": rows.by_click(),
    }
    measured = []
    for row in checkouts.against(against, chosen, data) if against else chain(*(parts[name] for name in chosen)):
        print(*row, sep="  ", file=sys.stderr)
        measured.append(row)
    table = markdown(["Median time", "Ours", "Against", "Ratio"], measured)
    print(table)
    if not only and not against:
        write_tables({"speed": table})


if __name__ == "__main__":
    main()
