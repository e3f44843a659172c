"""`facetwise serve`: the web app."""

import logging
import socket
from pathlib import Path

import click
import uvicorn

from facetwise.app.access.tokens import first_admin_token
from facetwise.app.cli.address import remember_address
from facetwise.app.cli.options import data_dir_option, on_stop_signal
from facetwise.app.links import server_url, sign_in_route
from facetwise.app.logs import configure_logs
from facetwise.app.service import Service, open_service
from facetwise.app.settings import Settings, load_settings
from facetwise.app.studies import start_jobs

logger = logging.getLogger(__name__)

SHUTDOWN_SECONDS = 8
SHORT_TOKEN = 20


class Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        from facetwise.app.web import create_app

        config = uvicorn.Config(
            create_app(service),
            # The app has its own access log, without queries, and reads the proxy's headers itself.
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ws="none",
            # Longer than clients and proxies keep an idle connection, so that none is closed under a request.
            timeout_keep_alive=75,
            timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        )
        super().__init__(config)
        self._service = service

    def stop(self) -> None:
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        logger.info("Shutting down")
        self._service.notices.close()
        await super().shutdown(sockets)


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        message = f"Cannot listen on {settings.host}:{settings.port}: {cause}. Choose another --host or --port."
        raise click.ClickException(message) from error
    # Connections inherit this. Without it a reply's second packet waits 40 ms for the first one's receipt.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _greet(service: Service, url: str) -> None:
    click.echo(f"Facetwise is running at {url}")
    if token := first_admin_token(service):
        click.echo("Sign in as the admin with this link. Keep it: it is shown only once.")
        click.echo(f"\n  {url}{sign_in_route(token)}\n")
    elif chosen := service.settings.admin_token:
        click.echo("Sign in there with the token in FACETWISE_ADMIN_TOKEN.")
        if len(chosen.get_secret_value()) < SHORT_TOKEN:
            logger.warning("FACETWISE_ADMIN_TOKEN is short enough to guess. Make one with `openssl rand -hex 24`.")
    else:
        click.echo("Sign in with your admin link. If it is lost, `facetwise token` (or `make token`) prints a new one.")


@click.command("serve")
@click.option("--host", help="The address to listen on. 0.0.0.0 lets other devices in.  [default: 127.0.0.1]")
@click.option("--port", type=click.IntRange(0, 65535), help="The port. 0 takes a free one.  [default: 8000]")
@data_dir_option
@click.option("--worker/--no-worker", default=None, help="Compute steps in this process too.  [default: worker]")
def command(host: str | None, port: int | None, data_dir: Path | None, worker: bool | None) -> None:
    """Run the web app."""
    settings = load_settings(host=host, port=port, data_dir=data_dir, worker=worker)
    configure_logs(settings.log_level)
    # The port comes first: a start that fails must not use up the one showing of the admin's link.
    with _listen(settings) as listener, open_service(settings, create=True) as service:
        if service.database.is_sqlite and not settings.worker:
            raise click.UsageError("--no-worker needs PostgreSQL: with SQLite, nothing else would compute the steps.")
        logger.info("Using the database at %s", service.database.location)
        start_jobs(service, work=settings.worker)
        server = Server(service)
        on_stop_signal(server.stop)
        url = server_url(settings, listener.getsockname()[1])
        remember_address(service, url)
        _greet(service, url)
        server.run([listener])
    logger.info("Stopped")
