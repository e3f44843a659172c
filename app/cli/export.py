"""`facetwise export`: studies to files, without a running server."""

import click


@click.command("export")
def command() -> None:
    """Write one study, or all of them, to files."""
    raise click.ClickException("Exporting is not available yet.")
