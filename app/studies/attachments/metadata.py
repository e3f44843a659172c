"""Pictures without the comments and tags in which a camera or a script may have noted the settings.

The pixels are copied as they are: a picture that is encoded again is not the one that was to be judged.
"""

import re

# The start of a JPEG segment that has a length, or the end of the picture.
JPEG_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")
END_OF_JPEG, COMMENT, FIRST_APP = 0xD9, 0xFE, 0xE0
# The application segments that say how to read the colours.
COLOUR_SEGMENTS = (b"JFIF\0", b"ICC_PROFILE\0", b"Adobe")
# Exif's entry for the side that is up, in either byte order.
ORIENTATION = re.compile(rb"\x01\x12\0\x03\0\0\0\x01\0([\x01-\x08])|\x12\x01\x03\0\x01\0\0\0([\x01-\x08])\0")
PNG_TEXTS = (b"tEXt", b"zTXt", b"iTXt", b"eXIf")
# Far more segments than any real picture has. A file that is made of nothing else ends here.
MAX_PARTS = 100_000


def _orientation_only(exif: bytes) -> bytes:
    """A phone stores its photos on their side, and says so in this one entry."""
    if (found := ORIENTATION.search(exif)) is None:
        return b""
    entry = b"\x01\x12\0\x03\0\0\0\x01\0" + (found[1] or found[2]) + b"\0\0"
    body = b"Exif\0\0MM\0*\0\0\0\x08\0\x01" + entry + bytes(4)
    return b"\xff\xe1" + (len(body) + 2).to_bytes(2) + body


def _jpeg(data: bytes) -> bytes:
    parts: list[bytes] = []
    at = 0
    while (marker := JPEG_MARKER.search(data, at)) and len(parts) < MAX_PARTS:
        start, kind = marker.start(), marker[0][1]
        if kind == END_OF_JPEG:
            # Phones append further pictures, each with tags of its own.
            return b"".join([*parts, data[at : marker.end()]])
        parts.append(data[at:start])
        at = marker.end() + int.from_bytes(data[start + 2 : start + 4])
        body = data[start + 4 : at]
        if kind < FIRST_APP or (kind != COMMENT and body.startswith(COLOUR_SEGMENTS)):
            parts.append(data[start:at])
        elif body.startswith(b"Exif\0"):
            parts.append(_orientation_only(body))
    return b"".join([*parts, b"" if marker else data[at:]])


def _png(data: bytes) -> bytes:
    parts, at, kind = [data[:8]], 8, b""
    for _ in range(MAX_PARTS):
        if at >= len(data) or kind == b"IEND":
            break
        end, kind = at + 12 + int.from_bytes(data[at : at + 4]), data[at + 4 : at + 8]
        if kind not in PNG_TEXTS:
            parts.append(data[at:end])
        at = end
    return b"".join(parts)


STRIPPERS = {"image/jpeg": _jpeg, "image/png": _png, "image/apng": _png}
