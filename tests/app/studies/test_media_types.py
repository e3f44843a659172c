"""Media that browsers play is taken, however its file begins, and nothing else is."""

import pytest

from facetwise.app.studies.attachments.media import content_type
from facetwise.engine.errors import InputError

DRAWING = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>'


def mp4(*brands):
    box = b"ftyp" + brands[0] + bytes(4) + b"".join(brands[1:])
    return (len(box) + 4).to_bytes(4) + box


def box(name, *parts):
    return (8 + sum(map(len, parts))).to_bytes(4) + name + b"".join(parts)


def movie(*handlers):
    """The tracks of an MP4, after its data, where recorders put them."""
    tracks = (box(b"trak", box(b"tkhd"), box(b"mdia", box(b"hdlr", bytes(8), each, bytes(13)))) for each in handlers)
    return box(b"mdat", b"vide" * 5000) + box(b"moov", box(b"mvhd"), *tracks)


def webm(*track_types):
    """As a browser records it, with a segment of unknown size."""
    tracks = b"".join(b"\xae\x86\xd7\x81\x01\x83\x81" + bytes([each]) for each in track_types)
    segment = bytes.fromhex("18538067 01ffffffffffffff 1549a966 80 1654ae6b") + bytes([0x80 | len(tracks)]) + tracks
    return b"\x1a\x45\xdf\xa3\x87\x42\x82\x84webm" + segment


PLAYED = {
    "audio/mpeg": [
        *(bytes([0xFF, second, 0x90]) for second in (0xFB, 0xFA, 0xF3, 0xF2, 0xE3, 0xE2)),
        b"ID3\x04",
        bytes(400) + b"\xff\xfb\x90",
    ],
    "audio/aac": [bytes([0xFF, second, 0x50]) for second in (0xF0, 0xF1, 0xF8, 0xF9)],
    "audio/wav": [b"RIFF\0\0\0\0WAVEfmt ", b"RF64\xff\xff\xff\xffWAVEds64"],
    "audio/mp4": [
        mp4(b"M4A ", b"isom"),
        mp4(b"M4B ", b"mp42"),
        mp4(b"3gp4") + movie(b"soun"),
        mp4(b"mp42") + movie(b"soun", b"text"),
    ],
    "audio/webm": [webm(2)],
    "video/mp4": [
        *(mp4(brand) for brand in (b"isom", b"iso5", b"iso6", b"dash", b"mp42", b"avc1", b"M4V ", b"3gp4", b"XAVC")),
        mp4(b"ACME", b"iso2"),
        mp4(b"mp42") + movie(b"soun", b"vide"),
    ],
    "video/quicktime": [mp4(b"qt  ", b"qt  "), b"\0\0\0\x08wide"],
    "video/webm": [webm(2, 1), b"\x1a\x45\xdf\xa3\x9f\x42\x82\x84webm", b"\x1a\x45\xdf\xa3\xa3\x42\x82\x88matroska"],
    "image/avif": [mp4(b"avif", b"mif1"), mp4(b"avis", b"msf1", b"iso8"), mp4(b"mif1", b"avif")],
    "image/svg+xml": [
        DRAWING.encode(),
        f"\n{DRAWING}".encode("utf-8-sig"),
        DRAWING.encode("utf-16"),
        f"<!-- {'A long licence. ' * 5000} -->\n{DRAWING}".encode(),
        f'<?xml version="1.0" encoding="windows-1252"?><!-- Zoë -->{DRAWING}'.encode("cp1252"),
        b'<!DOCTYPE svg [<!ENTITY ns "http://www.w3.org/2000/svg">]><svg xmlns="&ns;">',
        b'<s:svg xmlns:s="http://www.w3.org/2000/svg">',
    ],
}
REFUSED = [
    f"<!doctype html><html>{DRAWING}".encode(),
    b"<!-- <svg > --><html>",
    "Yield\t71".encode("utf-16"),
    mp4(b"heic", b"mif1"),
    mp4(b"crx ", b"isom"),
    b"%PDF-1.7",
    b"\xff\xff\xff\xff",
]


@pytest.mark.parametrize("expected", PLAYED)
def test_what_browsers_play_is_taken(expected):
    assert [content_type(start + bytes(300)) for start in PLAYED[expected]] == [expected] * len(PLAYED[expected])


@pytest.mark.parametrize("start", REFUSED)
def test_other_files_are_refused(start):
    with pytest.raises(InputError, match="that browsers can play"):
        content_type(start + bytes(300))
