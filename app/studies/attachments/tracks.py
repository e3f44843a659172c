"""Whether an MP4 or a WebM holds only sound. Recorders use both for sound, under the same first bytes as video."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

# A part's name, and where its content starts and ends.
Part = tuple[bytes, int, int]
Reader = Callable[[bytes, int, int], Iterator[Part]]

# The tracks are described among the first few parts at each level.
MAX_PARTS = 64
MP4_HANDLER = (b"moov", b"trak", b"mdia", b"hdlr")
# Segment, Tracks, TrackEntry and TrackType.
WEBM_TRACK_TYPE = (b"\x18\x53\x80\x67", b"\x16\x54\xae\x6b", b"\xae", b"\x83")
WEBM_VIDEO, WEBM_AUDIO = 1, 2


def _boxes(data: bytes, at: int, end: int) -> Iterator[Part]:
    while at + 8 <= end:
        size, head = int.from_bytes(data[at : at + 4]), 8
        if size == 1:
            size, head = int.from_bytes(data[at + 8 : at + 16]), 16
        stop = min(at + size, end) if size >= head else end
        yield data[at + 4 : at + 8], at + head, stop
        at = stop


def _elements(data: bytes, at: int, end: int) -> Iterator[Part]:
    """In EBML, the leading zeros of a name or a size say how many bytes it has."""
    while (size_at := at + 9 - int.from_bytes(data[at : at + 1]).bit_length()) < end:
        width = 9 - data[size_at].bit_length()
        start, mask = size_at + width, (1 << 7 * width) - 1
        size = int.from_bytes(data[size_at:start]) & mask
        # A recording that was written as it ran has all ones for a size.
        stop = end if size == mask else min(start + size, end)
        yield data[at:size_at], start, stop
        at = stop


def _contents(read: Reader, data: bytes, path: Sequence[bytes]) -> list[bytes]:
    """The first bytes of each part at the end of this path of names."""
    spans = [(0, len(data))]
    for wanted in path:
        parts = (part for span in spans for part in islice(read(data, *span), MAX_PARTS))
        spans = [(start, stop) for name, start, stop in parts if name == wanted][:MAX_PARTS]
    return [data[start : min(stop, start + 12)] for start, stop in spans]


def is_only_sound(data: bytes, type_: str) -> bool:
    if type_ == "video/webm":
        kinds = {int.from_bytes(content) for content in _contents(_elements, data, WEBM_TRACK_TYPE)}
        return WEBM_AUDIO in kinds and WEBM_VIDEO not in kinds
    handlers = {content[8:] for content in _contents(_boxes, data, MP4_HANDLER)}
    return b"soun" in handlers and b"vide" not in handlers
