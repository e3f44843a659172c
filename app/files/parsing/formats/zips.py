"""Opening a zip that may be damaged, or made to unpack without end."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from facetwise.app.files.errors import FileError
from facetwise.app.files.limits import MAX_ZIP_ENTRIES
from facetwise.app.limits import MAX_ARCHIVE_BYTES, MB

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError, ValueError)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise FileError("This file is damaged or incomplete. Save or download it again.") from None


def _too_many_files() -> FileError:
    return FileError(f"This zip holds more than {MAX_ZIP_ENTRIES:,} files, which is the limit.")


def open_zip(data: bytes) -> zipfile.ZipFile:
    """Refuses by the declared sizes, beyond which `unpack` yields nothing."""
    # Counted before zipfile builds an object for each. Stored entries may hold zips of their own, hence the margin.
    if data.count(b"PK\x01\x02") > 2 * MAX_ZIP_ENTRIES:
        raise _too_many_files()
    with _refusing_damage():
        archive = zipfile.ZipFile(io.BytesIO(data))
    entries = archive.infolist()
    if len(entries) > MAX_ZIP_ENTRIES:
        raise _too_many_files()
    if sum(entry.file_size for entry in entries) > MAX_ARCHIVE_BYTES:
        raise FileError(f"This file unpacks to more than {MAX_ARCHIVE_BYTES // MB} MB, which is the limit.")
    if any(entry.flag_bits & 1 for entry in entries):
        raise FileError("This file has a password. Save it without one.")
    # zipfile puts no bound on what one read of bzip2 or LZMA data unpacks to.
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise FileError("This zip uses an unusual compression. Pack it with the standard one (deflate).")
    return archive


def unpack(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """One entry, in pieces: ZipFile.read would unpack all that is there before it looks at the declared size."""
    with _refusing_damage(), archive.open(name) as entry:
        while piece := entry.read(MB):
            yield piece
