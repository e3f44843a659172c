"""`facetwise backup`: a consistent copy, while the server runs."""

import sqlite3
from contextlib import closing
from pathlib import Path

import click

from facetwise.app.cli.options import data_dir_option
from facetwise.app.settings import load_settings
from facetwise.app.storage.backup import back_up
from facetwise.app.storage.database import open_database
from facetwise.app.storage.tables import now


@click.command("backup")
@click.argument("folder", required=False, type=click.Path(file_okay=False, path_type=Path))
@data_dir_option
def command(folder: Path | None, data_dir: Path | None) -> None:
    """Copy the database and its media to FOLDER, safely while the server runs.

    Without FOLDER, the copy goes to a new folder under backups/ in the data directory. A backup is itself a data
    directory: serve it with --data-dir, or load it with `facetwise restore`.
    """
    settings = load_settings(data_dir=data_dir)
    folder = folder or settings.data_dir / "backups" / f"{now():%Y%m%d-%H%M%S}"
    with closing(open_database(settings)) as database:
        try:
            back_up(database, folder)
        except OSError as error:
            raise click.ClickException(f"The backup cannot be written to {folder}: {error.strerror}.") from error
        except sqlite3.DatabaseError as error:
            raise click.ClickException(f"The database at {database.location} cannot be read: {error}") from error
    click.echo(f"Backed up to {folder}")
