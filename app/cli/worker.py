"""`facetwise worker`: steps for the web processes that share a PostgreSQL database."""

import logging
import threading

import click

from facetwise.app.cli.options import on_stop_signal
from facetwise.app.logs import configure_logs
from facetwise.app.service import open_service
from facetwise.app.settings import Settings, load_settings
from facetwise.app.storage.address import database_url
from facetwise.app.storage.database import Unreachable
from facetwise.app.studies import start_jobs

logger = logging.getLogger(__name__)

RETRY_SECONDS = 2


@click.command("worker")
@click.option("--solvers", type=click.IntRange(1, 64), help="How many steps to compute at once.  [default: 2]")
def command(solvers: int | None) -> None:
    """Compute steps for the studies at FACETWISE_DATABASE_URL."""
    settings = load_settings(solvers=solvers)
    configure_logs(settings.log_level)
    if database_url(settings).get_backend_name() == "sqlite":
        raise click.ClickException(
            "A worker needs FACETWISE_DATABASE_URL to name a PostgreSQL database. "
            "With SQLite, `facetwise serve` computes the steps itself."
        )
    stopped = threading.Event()
    on_stop_signal(stopped.set)
    while not stopped.is_set():
        try:
            _work(settings, stopped)
        except Unreachable:
            # Machines start in any order, and nothing may be there to start a worker again.
            logger.warning("Waiting for the database")
            stopped.wait(RETRY_SECONDS)
    logger.info("Stopped")


def _work(settings: Settings, stopped: threading.Event) -> None:
    with open_service(settings) as service:
        start_jobs(service)
        logger.info("Working for the database at %s", service.database.location)
        while not stopped.wait(1):
            pass
        logger.info("Shutting down")
