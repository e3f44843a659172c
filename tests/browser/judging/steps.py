"""What judges do with a ranking, and what they are given to look at."""

import io
import struct

from PIL import Image
from playwright.sync_api import expect

from tests.browser.steps import look, shown_question
from tests.support.studies import attach, ok

PHONE = {"width": 390, "has_touch": True}


def card(page, letter):
    return page.locator(".ranking .side").nth("ABCDEF".index(letter))


def tap(page, letters):
    """Tap these cards, where their samples are named."""
    look(page)
    for letter in letters:
        card(page, letter).locator(".code, .sample-code").tap()


def places(page):
    return page.locator(".place").all_inner_texts()


def save_order(page):
    question = shown_question(page)
    page.get_by_role("button", name="Save the order").click()
    expect(page.locator(f'.pair[data-question="{question}"]')).to_have_count(0)


def attach_to_each(site, study, files):
    for candidate, data in zip(site.open_question(study)["candidates"], files, strict=True):
        ok(attach(site.api, study, candidate["id"], data), 201)


def photo(colour):
    data = io.BytesIO()
    Image.blend(Image.new("RGB", (256, 256), colour), Image.radial_gradient("L").convert("RGB"), 0.4).resize(
        (800, 600)
    ).save(data, "JPEG")
    return data.getvalue()


def _element(id_, *parts):
    body = b"".join(part.to_bytes(4) if isinstance(part, int) else part for part in parts)
    return bytes.fromhex(id_) + (1 << 56 | len(body)).to_bytes(8) + body


def video(colours):
    """A WebM that shows each colour for a second. A lossy WebP is a VP8 key frame after a header of 20 bytes."""
    clusters = []
    for second, colour in enumerate(colours):
        frame = io.BytesIO()
        Image.new("RGB", (64, 48), colour).save(frame, "WEBP")
        block = _element("a3", b"\x81\x00\x00\x80", frame.getvalue()[20:])
        clusters.append(_element("1f43b675", _element("e7", 1000 * second), block))
    size = _element("e0", _element("b0", 64), _element("ba", 48))
    track = _element("ae", _element("d7", 1), _element("73c5", 1), _element("83", 1), _element("86", b"V_VP8"), size)
    info = _element("1549a966", _element("2ad7b1", 10**6), _element("4489", struct.pack(">d", 1000 * len(colours))))
    return _element("1a45dfa3", _element("4282", b"webm")) + _element(
        "18538067", info, _element("1654ae6b", track), *clusters
    )
