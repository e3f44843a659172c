"""What several commands share."""

import signal
from collections.abc import Callable
from pathlib import Path

import click

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder of the SQLite database.  [default: FACETWISE_DATA_DIR, or ./data]",
)


def on_stop_signal(stop: Callable[[], None]) -> None:
    """Have Ctrl-C and SIGTERM call `stop` instead of ending the process."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop())
