"""Where the database is. No message here repeats the address, which can hold a password."""

import re
from pathlib import Path

import sqlalchemy as sa

from facetwise.app.errors import invalid
from facetwise.app.settings import DATABASE_FILE, Settings

# The password runs up to the first @ that only a host, a name and options follow, so it may hold an @ itself.
PASSWORD = re.compile(r"(?P<before>postgres[\w+]*://[^:/]*:)(?P<password>.*?)(?=@[^@/?]*(/[^@?]*)?(\?\w+=.*)?$)")


def database_url(settings: Settings) -> sa.URL:
    if settings.database_url is None:
        return sqlite_url(settings.data_dir / DATABASE_FILE)
    written = settings.database_url.get_secret_value()
    if found := PASSWORD.match(written):
        # SQLAlchemy would take the rest of such a password for the host, which logs and errors name.
        written = found["before"] + found["password"].replace("@", "%40") + written[found.end() :]
    try:
        url = sa.make_url(written)
        backend = url.get_backend_name()
    except (sa.exc.ArgumentError, ValueError):
        backend = ""
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend == "sqlite" and url.database and url.database != ":memory:":
        return sqlite_url(Path(url.database))
    raise invalid("FACETWISE_DATABASE_URL", "write it as postgresql://user:password@host/name or sqlite:///path")


def sqlite_url(file: Path) -> sa.URL:
    return sa.URL.create("sqlite", database=str(file.expanduser().absolute()))
