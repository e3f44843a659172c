"""`facetwise token`: a new admin link."""

from pathlib import Path

import click

from facetwise.app.access.tokens import rotate_admin_token
from facetwise.app.cli.address import last_address
from facetwise.app.cli.options import data_dir_option
from facetwise.app.links import sign_in_route
from facetwise.app.service import open_service
from facetwise.app.settings import load_settings


@click.command("token")
@data_dir_option
def command(data_dir: Path | None) -> None:
    """Replace the admin's token and print its sign-in link.

    The old token stops working at once, also on a server that is running.
    """
    with open_service(load_settings(data_dir=data_dir)) as service:
        address, token = last_address(service), rotate_admin_token(service)
    click.echo(f"Token: {token}\nLink:  {address}{sign_in_route(token)}")
