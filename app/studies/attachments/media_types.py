"""Which files browsers show or play, judged by their first bytes.

`filetype` knows the commonest start of each format. The others, which browsers take as well, are recognised here.
"""

import re
from contextlib import suppress
from xml.parsers import expat

import filetype

from facetwise.app.studies.attachments.tracks import is_only_sound

KINDS = "PNG, JPEG, GIF, WebP, AVIF, BMP, ICO, SVG, MP3, M4A, AAC, Ogg, WAV, FLAC, MP4, MOV, WebM or MKV"

# The type that `filetype` gives, and the type that the file is served as.
KNOWN = {
    **{f"image/{name}": f"image/{name}" for name in ("png", "apng", "jpeg", "gif", "webp", "avif", "bmp", "x-icon")},
    **{f"audio/{name}": f"audio/{name}" for name in ("mpeg", "mp4", "ogg", "aac")},
    **{f"video/{name}": f"video/{name}" for name in ("mp4", "webm", "quicktime")},
    "audio/x-wav": "audio/wav",
    "audio/x-flac": "audio/flac",
    "video/x-m4v": "video/mp4",
}

# The brands in the first box of MP4 and its relatives. The first line that a file's brands match decides.
BRANDS = {
    rb"avi[fs]": "image/avif",
    # HEIC photos and Canon's raw files, which most browsers cannot show.
    rb"he[iv].|m[is]f1|crx ": None,
    rb"M4[AB] |[Ff]4[AaBb] ": "audio/mp4",
    rb"qt  ": "video/quicktime",
    rb"iso.|mp4.|avc1|dash|cmf.|M4V.|[Ff]4[Vv] |3g[p2].|MSNV|XAVC": "video/mp4",
}
STARTS = {
    # Eleven bits of sync, any of the three MPEG versions, layer III, with or without a checksum, and a real bit rate.
    rb"\x00{0,4096}\xff[\xe2\xe3\xf2\xf3\xfa\xfb][\x00-\xef]": "audio/mpeg",
    rb"\xff[\xf0\xf1\xf8\xf9]": "audio/aac",
    rb"RF64....WAVE": "audio/wav",
    # A QuickTime file from before there were brands.
    rb"\x00...(moov|mdat|wide)": "video/quicktime",
    # Browsers read WebM and its parent, Matroska, alike, and record in both.
    rb"\x1a\x45\xdf\xa3.{0,64}(webm|matroska)": "video/webm",
}
AS_SOUND = {"video/webm": "audio/webm", "video/mp4": "audio/mp4", "video/quicktime": "audio/mp4"}
# Room for a licence in a comment, or a drawing program's entities, before an SVG's first element.
PROLOGUE_BYTES = 1_000_000


class _FirstElement(Exception):
    """Ends the parsing, with the element's name."""


def _is_svg(data: bytes) -> bool:
    def stop(name: str, _attributes: object) -> None:
        raise _FirstElement(name)

    parser = expat.ParserCreate()
    parser.StartElementHandler = stop
    # An encoding that expat lacks is a ValueError or a LookupError.
    with suppress(expat.ExpatError, ValueError, LookupError):
        try:
            parser.Parse(data[:PROLOGUE_BYTES].lstrip())
        except _FirstElement as first:
            return str(first).rpartition(":")[2] == "svg"
    return False


def _by_brand(data: bytes) -> str | None:
    box = data[8 : min(int.from_bytes(data[:4]), 256)]
    brands = [box[start : start + 4] for start in range(0, len(box), 4)]
    return next((type_ for names, type_ in BRANDS.items() if any(re.match(names, each) for each in brands)), None)


def _by_start(data: bytes) -> str | None:
    if data[4:8] == b"ftyp":
        return _by_brand(data)
    if _is_svg(data):
        return "image/svg+xml"
    started = (type_ for start, type_ in STARTS.items() if re.match(start, data, re.DOTALL))
    return KNOWN.get(filetype.guess_mime(data[:8192])) or next(started, None)


def playable_type(data: bytes) -> str | None:
    """The type to serve a file as, or None if browsers cannot play it."""
    type_ = _by_start(data)
    return AS_SOUND[type_] if type_ in AS_SOUND and is_only_sound(data, type_) else type_
