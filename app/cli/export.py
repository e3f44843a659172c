"""`facetwise export`: studies to files, without a running server."""

import sys
from pathlib import Path

import click

from facetwise.app import studies
from facetwise.app.cli.options import data_dir_option
from facetwise.app.pages.downloads import FORMATS, FormatName, file_stem
from facetwise.app.service import Seat, open_service
from facetwise.app.settings import load_settings


@click.command("export")
@click.argument("study", required=False)
@click.option("--all", "everything", is_flag=True, help="Export every study, as happens when none is named.")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(list(FORMATS)),
    help="html is the report; zip is the archive with its media.  [default: the output's ending, or else zip]",
)
@click.option(
    "--output",
    "-o",
    type=click.Path(path_type=Path, allow_dash=True),
    default=".",
    help="A folder; or, for one study, a file or - for standard output.  [default: the current folder]",
)
@data_dir_option
def command(
    study: str | None, everything: bool, format_name: FormatName | None, output: Path, data_dir: Path | None
) -> None:
    """Write one STUDY (its id or its name), or all studies, to files."""
    ending = output.suffix.lower().removeprefix(".")
    to_file = str(output) == "-" or (not output.is_dir() and (ending in FORMATS or bool(study and ending)))
    if study and everything:
        raise click.UsageError("Name one study or pass --all, not both.")
    if to_file and not study:
        raise click.UsageError("Each study gets a file of its own: give --output a folder, or name one study.")
    format_name = format_name or (ending if to_file and ending in FORMATS else "zip")
    with open_service(load_settings(data_dir=data_dir)) as service:
        chosen = studies.list_studies(service)
        if study:
            chosen = [_find(study, chosen)]
        if not chosen:
            click.echo("There are no studies to export.", err=True)
        for each in chosen:
            if str(output) == "-":
                FORMATS[format_name].write(service.seat(each.id), sys.stdout.buffer)
            else:
                path = output if to_file else output / f"{file_stem(each.name)}-{each.id}.{format_name}"
                _write(service.seat(each.id), format_name, path)
                click.echo(path)


def _find(wanted: str, known: list[studies.StudyView]) -> studies.StudyView:
    matches = [study for study in known if study.id == wanted] or [study for study in known if study.name == wanted]
    if len(matches) == 1:
        return matches[0]
    cause = f"Several studies are called {wanted!r}: give the id." if matches else f"There is no study {wanted!r}."
    raise click.ClickException("\n".join([cause, *(f"  {study.id}  {study.name!r}" for study in matches or known)]))


def _write(seat: Seat, format_name: FormatName, path: Path) -> None:
    # An earlier export of the same name stays whole if this one fails.
    partial = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                FORMATS[format_name].write(seat, file)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise click.ClickException(f"{path} cannot be written: {error.strerror}.") from error
