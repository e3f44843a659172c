"""The `facetwise` command. Each subcommand is the `command` of the module of its name."""

import importlib
import io
import os
import sys
from typing import Any

import click

COMMANDS = ("serve", "worker", "check", "simulate", "export", "backup", "restore", "token")


class Commands(click.Group):
    """Loads only the command that is run, and prints a refusal without a traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None

    def main(self, *arguments: Any, **options: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                # Windows may give it a code page such as cp1252, which lacks ≤ and most of the world's letters.
                stream.reconfigure(errors="backslashreplace")
        return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        # Before numpy loads. The engine's matrices are small, and threads only slow them.
        os.environ.setdefault("OMP_NUM_THREADS", "1")
        from facetwise.engine.errors import FacetwiseError

        try:
            return super().invoke(ctx)
        except FacetwiseError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="facetwise")
def main() -> None:
    """Find the best recipe, design or setting in the fewest tries, when every try needs a person."""
