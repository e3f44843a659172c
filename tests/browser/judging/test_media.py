"""Pictures, recordings and previews, in a browser."""

import pytest
from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.steps import (
    follow,
    heading,
    judge,
    picture,
    press,
    recording,
)
from tests.support.studies import ok, preference


def test_a_blind_pair_waits_for_its_media_and_shows_only_codes(site, visit):
    study = site.create(preference(), blind=True, hold_for_media=True)
    taster = visit(site.invite(study, "Ada", "judge"), width=390)
    expect(heading(taster, "The next samples are being prepared")).to_be_visible()

    preparer = visit(site.invite(study, "Ben", "experimenter"))
    follow(preparer, "Results")
    follow(preparer.get_by_role("status").filter(has_text="Judges are waiting"), "Attach it")
    candidates = site.open_question(study)["candidates"]
    for candidate, file in zip(candidates, (picture(), recording()), strict=True):
        row = preparer.get_by_role("row").filter(has=preparer.get_by_role("rowheader", name=candidate["code"]))
        expect(row).to_contain_text(candidate["values"]["herb"])
        follow(row, f"Attach media to {candidate['code']}")
        preparer.get_by_label("Picture, audio or video").set_input_files(file)
        preparer.get_by_label("Caption or note").fill("Serve cold")
        press(preparer, "Attach")
        expect(preparer.get_by_text(file["name"])).to_be_visible()
        follow(preparer, "Back to the samples")
    check_page(preparer)

    expect(taster.locator(".code")).to_contain_text([candidate["code"] for candidate in candidates])
    expect(taster.get_by_alt_text("Picture of A")).to_have_js_property("naturalWidth", 40)
    expect(taster.locator("audio")).to_have_js_property("duration", 1)
    assert not [word for word in ("sugar", "herb", "mint", "basil", "thyme") if word in taster.content()]
    check_page(taster)
    judge(taster, "A is better")


def test_a_preview_draws_the_candidate_but_cannot_reach_the_app(site, visit):
    template = """<p id="herb">{{herb}}</p><p id="reach"></p><script>
      const tries = [() => parent.document.title, () => document.cookie, () => localStorage.length];
      const refused = tries.filter((attempt) => { try { attempt(); } catch { return true; } });
      reach.textContent = `${refused.length} refused, ${values.sugar} g`;
    </script>"""
    study = site.create(preference(), preview=template)
    page = visit(site.invite(study, "Ada", "judge"))
    for letter, candidate in zip("AB", site.open_question(study)["candidates"], strict=True):
        frame = page.frame_locator(f'[title="Preview of {letter}"]')
        expect(frame.locator("#herb")).to_have_text(candidate["values"]["herb"])
        expect(frame.locator("#reach")).to_have_text(f"3 refused, {candidate['values']['sugar']:g} g")


@pytest.mark.parametrize("place", ["play", "timeline", "preview"])
def test_the_keys_answer_after_a_click_in_a_player_or_a_preview(site, visit, place):
    study = site.create(preference(), preview="<p>{{herb}}</p>")
    candidate, take = site.open_question(study)["candidates"][0], recording()
    file = {"file": (take["name"], take["buffer"], take["mimeType"])}
    ok(site.api.post(f"/api/studies/{study}/candidates/{candidate['id']}/media", files=file), 201)
    page = visit(site.invite(study, "Ada", "judge"))
    player = page.locator("audio")
    expect(player).to_have_js_property("duration", 1)
    if place == "preview":
        page.frame_locator('[title="Preview of A"]').locator("p").click()
        expect(page.locator("html")).to_have_js_property("ownerDocument.activeElement.tagName", "BODY")
    else:
        player.click(position={"x": 26 if place == "play" else 220, "y": 27})
        expect(player).not_to_have_js_property("currentTime", 0)
        expect(player).to_have_js_property("seeking", False)
    judge(page, key="a")
    assert [entry["choice"] for entry in site.history(study)] == ["a"]
