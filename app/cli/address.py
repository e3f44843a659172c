"""The server's address, kept for a command that prints a link and does not know the server's flags."""

from contextlib import suppress

from sqlalchemy.exc import IntegrityError
from sqlmodel import delete, select

from facetwise.app.errors import Unavailable
from facetwise.app.links import server_url
from facetwise.app.service import Service
from facetwise.app.storage.tables import ServerRow


def remember_address(service: Service, url: str) -> None:
    # A server still starts on a database that is read-only, or beside another that stores the same address.
    with suppress(Unavailable, IntegrityError), service.database.write() as session:
        session.exec(delete(ServerRow))
        session.add(ServerRow(url=url))


def last_address(service: Service) -> str:
    """Where the server last started, unless the settings give a public address."""
    settings = service.settings
    with service.database.read() as session:
        return settings.public_url or session.exec(select(ServerRow.url)).first() or server_url(settings, settings.port)
