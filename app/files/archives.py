"""A whole study as versioned JSON, alone or in a zip with its media."""

import json
import mimetypes
import re
import zipfile
from importlib.metadata import version
from pathlib import PurePosixPath
from typing import IO, Any

from facetwise.app import studies
from facetwise.app.files.errors import FileError, quoted
from facetwise.app.files.limits import MAX_ARCHIVE_CONTAINERS, MAX_ARCHIVE_VALUES
from facetwise.app.files.parsing.definitions import json_text, parse_object
from facetwise.app.files.parsing.formats.zips import is_zip, open_zip, unpack
from facetwise.app.limits import MAX_ARCHIVE_BYTES, MB
from facetwise.app.service import Seat, Service
from facetwise.app.studies import ARCHIVE_VERSION

FORMAT = "facetwise-study"

_STUDY = "study.json"
_MEDIA = "media"
_ROW_OF_CELLS = re.compile(r"\s*+[^{\[,;\t]++[,;\t]|,")
_A_TABLE = (
    "This is a spreadsheet, and an archive is a .zip or .json export. For a new study from it, use “Start from a "
    "spreadsheet”. To add its rows to a study, use Files → Import there."
)


def _archive(seat: Seat) -> dict[str, Any]:
    return {"format": FORMAT, "version": ARCHIVE_VERSION, "release": version("facetwise"), **studies.dump_study(seat)}


def _as_json(archive: dict[str, Any]) -> bytes:
    return json.dumps(archive, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()


def write_json(seat: Seat, output: IO[bytes]) -> None:
    output.write(_as_json(_archive(seat)))


def write_zip(seat: Seat, output: IO[bytes]) -> None:
    archive = _archive(seat)
    with zipfile.ZipFile(output, "w") as packed:
        packed.writestr(_STUDY, _as_json(archive), zipfile.ZIP_DEFLATED)
        for media in archive["media"]:
            if media["kind"] != "note":
                suffix = mimetypes.guess_extension(media["content_type"]) or ""
                packed.writestr(f"{_MEDIA}/{media['id']}{suffix}", studies.read_media(seat, media["id"]))


def restore(service: Service, data: bytes) -> studies.StudyView:
    """A new study from either kind of archive. JSON alone brings back all but the media files."""
    if len(data) > MAX_ARCHIVE_BYTES:
        raise FileError(f"The archive is larger than {MAX_ARCHIVE_BYTES // MB} MB, which is the limit.")
    if not is_zip(data):
        return studies.restore_study(service, _read_archive(data))
    packed = open_zip(data)
    # Someone may have unpacked the zip and packed its folder again.
    paths = {PurePosixPath(name): name for name in packed.namelist()}
    found = [path for path in paths if path.name == _STUDY]
    if "[Content_Types].xml" in paths.values() or "content.xml" in paths.values():
        raise FileError(_A_TABLE)
    if len(found) != 1:
        raise FileError(f"This zip is not a study's archive: it has to hold one {_STUDY}.")
    archive = _read_archive(b"".join(unpack(packed, paths[found[0]])))
    files = {path.stem: name for path, name in paths.items() if path.parent == found[0].parent / _MEDIA}

    def read_file(media_id: str) -> bytes:
        # Each file is handed out once, so that many entries cannot multiply one large file.
        if (name := files.pop(media_id, None)) is None:
            raise FileError(f"The archive is incomplete: the media file {quoted(media_id)} is missing from the zip.")
        return b"".join(unpack(packed, name))

    return studies.restore_study(service, archive, read_file)


def _read_archive(data: bytes) -> dict[str, Any]:
    if data.count(b",") > MAX_ARCHIVE_VALUES or data.count(b"{") + data.count(b"[") > MAX_ARCHIVE_CONTAINERS:
        raise FileError(
            f"The archive holds more than {MAX_ARCHIVE_VALUES:,} values or {MAX_ARCHIVE_CONTAINERS:,} records, "
            "which is the limit."
        )
    text = json_text(data)
    if _ROW_OF_CELLS.match(text):
        raise FileError(_A_TABLE)
    archive = parse_object(text)
    if archive.get("format") != FORMAT:
        hint = " It looks like a definition: create a new study from it." if "variables" in archive else ""
        raise FileError(f'format: this is not the archive of a Facetwise study, whose format is "{FORMAT}".{hint}')
    found = archive.get("version")
    if isinstance(found, bool) or not isinstance(found, int | float) or not found >= 1:
        raise FileError("version: the archive's version has to be a number, from 1 up.")
    if found > ARCHIVE_VERSION:
        raise FileError(
            f"version: this archive comes from a newer release of Facetwise (archive version {str(found)[:20]}; "
            f"this release reads up to {ARCHIVE_VERSION}). Upgrade Facetwise to restore it."
        )
    return archive
