"""`facetwise restore`: a backup into an empty database of either kind."""

from pathlib import Path

import click

from facetwise.app.cli.options import data_dir_option
from facetwise.app.service import open_service
from facetwise.app.settings import load_settings
from facetwise.app.storage.backup import restore


@click.command("restore")
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@data_dir_option
def command(folder: Path, data_dir: Path | None) -> None:
    """Load the backup in FOLDER into a database that holds no study.

    The database is the data directory's, or that at FACETWISE_DATABASE_URL. So this also moves studies between SQLite
    and PostgreSQL. The backup's tokens and links work again.
    """
    with open_service(load_settings(data_dir=data_dir), create=True) as service:
        try:
            restore(folder, service.database)
        except OSError as error:
            raise click.ClickException(f"The backup in {folder} cannot be loaded: {error.strerror}.") from error
        click.echo(f"Restored {folder} into {service.database.location}")
