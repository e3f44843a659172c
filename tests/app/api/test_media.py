"""Media, holding for media and live previews."""

import io
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from PIL import ExifTags, Image, ImageOps, PngImagePlugin

from facetwise.app.limits import MAX_MEDIA_PER_CANDIDATE, MB
from facetwise.app.studies import render_preview
from tests.support.studies import PNG, ask, attach, create, invite, ok, preference, read, refusal


@pytest.fixture
def study(client):
    study = create(client, preference())
    ask(client, study)
    return study


@pytest.mark.both_databases
def test_a_file_comes_back_whole_and_in_ranges(client, study):
    sound = b"RIFF\0\0\0\0WAVEfmt " + random.Random(0).randbytes(2 * MB + 100)
    media = ok(attach(client, study, 1, sound, name="../take 1.bin", text="First take"), 201)
    assert (media["kind"], media["name"], media["text"]) == ("audio", "take 1.bin", "First take")
    assert read(client, study, "/candidates/1")["media"] == [media]
    route = f"/api/studies/{study}/media/{media['id']}"
    whole = client.get(route)
    assert (whole.content == sound, whole.headers["content-type"]) == (True, "audio/wav")
    for asked, part in [
        (f"{MB - 2}-{MB + 1}", sound[MB - 2 : MB + 2]),
        ("-5", sound[-5:]),
        (f"{2 * MB}-", sound[2 * MB :]),
    ]:
        response = client.get(route, headers={"Range": f"bytes={asked}"})
        assert (response.status_code, response.content) == (206, part)
    refusal(client.get(route, headers={"Range": f"bytes={len(sound)}-"}), 416)
    other = create(client, preference())
    refusal(client.get(route.replace(study, other)), 404)
    ok(client.delete(route), 204)
    refusal(client.get(route), 404)


def test_an_upload_cannot_run_script(client, study):
    assert refusal(attach(client, study, 1, b"<html><script>1</script>", name="photo.png"), 422).startswith("file: ")
    drawing = b'<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg"><script>1</script></svg>'
    media = ok(attach(client, study, 1, drawing), 201)
    headers = client.get(f"/api/studies/{study}/media/{media['id']}").headers
    assert headers["content-security-policy"].startswith("sandbox; default-src 'none'")
    assert (headers["content-type"], headers["x-content-type-options"]) == ("image/svg+xml", "nosniff")


def test_attachments_are_limited_in_number_and_never_empty(client, study):
    route = f"/api/studies/{study}/candidates/1/media"
    assert refusal(client.post(route, data={"text": " "}), 422).startswith("text: ")
    assert refusal(attach(client, study, 1, b""), 422) == "file: is empty"
    for _ in range(MAX_MEDIA_PER_CANDIDATE):
        ok(client.post(route, data={"text": "Serve cold"}), 201)
    assert str(MAX_MEDIA_PER_CANDIDATE) in refusal(attach(client, study, 1), 422)


@pytest.mark.both_databases
def test_a_held_pair_reaches_the_waiting_judge_with_its_media(client, client_for, study):
    ok(client.patch(f"/api/studies/{study}/settings", json={"hold_for_media": True}))
    judge = client_for(invite(client, study, "judge"))
    ok(attach(client, study, 1), 201)
    assert ok(judge.post(f"/api/studies/{study}/ask?wait=0")) == {"state": "asking", "questions": [], "held": 1}
    assert "media" in refusal(judge.put(f"/api/studies/{study}/questions/1/answer", json={"choice": "a"}), 409)
    assert ask(client, study)[0]["ready"] is False
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(ask, judge, study)
        ok(attach(client, study, 2), 201)
        (question,) = waiting.result()
    media = question["candidates"][0]["media"][0]
    assert judge.get(f"/api/studies/{study}/media/{media['id']}").content == PNG


def test_a_preview_is_filled_and_sandboxed_and_never_blind(client, study):
    settings, route = f"/api/studies/{study}/settings", f"/api/studies/{study}/candidates/1/preview"
    refusal(client.get(route), 404)
    ok(client.patch(settings, json={"preview": "<p>{{ herb }}</p>"}))
    response = client.get(route)
    assert f"<p>{read(client, study, '/candidates/1')['values']['herb']}</p>" in response.text
    assert response.headers["content-security-policy"].startswith("sandbox allow-scripts; default-src 'none'")
    assert "blind" in refusal(client.patch(settings, json={"blind": True}), 422)


def test_values_stay_text_in_a_preview():
    values = {"Temp (°C)": 30.0, "label": '</script><b x="{{a}}">', "a": 0.25}
    page = render_preview("{{Temp (°C)}} {{ label }} {{a}} {{unknown}}", values)
    assert page.endswith("</script>30 &lt;/script&gt;&lt;b x=&quot;{{a}}&quot;&gt; 0.25 {{unknown}}")
    assert page.count("</script>") == 1


def tagged_picture(kind):
    exif, text, data = Image.Exif(), PngImagePlugin.PngInfo(), io.BytesIO()
    exif.update({ExifTags.Base.ImageDescription: "sugar=42", ExifTags.Base.Orientation: 6 if kind == "JPEG" else 1})
    text.add_text("Comment", "sugar=42")
    tags = {"exif": exif, "comment": "sugar=42", "xmp": b"sugar=42", "pnginfo": text, "icc_profile": b"colours"}
    Image.radial_gradient("L").resize((60, 40)).save(data, kind, progressive=True, **tags)
    return data.getvalue() + b"sugar=42"


def test_a_blind_judge_gets_the_same_picture_without_its_comments_and_tags(client, client_for):
    study = create(client, preference())
    judge, candidate = client_for(invite(client, study, "judge")), ask(client, study)[0]["candidates"][0]["id"]
    ok(client.patch(f"/api/studies/{study}/settings", json={"blind": True}))
    for kind in ("JPEG", "PNG"):
        original = tagged_picture(kind)
        route = f"/api/studies/{study}/media/{ok(attach(client, study, candidate, original), 201)['id']}"
        served = judge.get(route, headers={"Range": "bytes=0-"}).content
        assert (b"sugar" in served, client.get(route).content) == (False, original)
        before, after = (ImageOps.exif_transpose(Image.open(io.BytesIO(data))) for data in (original, served))
        assert (after.size, after.tobytes(), after.info["icc_profile"]) == (before.size, before.tobytes(), b"colours")
