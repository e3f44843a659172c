"""Pictures that zoom together and the one player, in a browser."""

import pytest
from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.judging.steps import PHONE, attach_to_each, photo, save_order, tap, video
from tests.browser.steps import judge, press
from tests.support.studies import preference

# The part of each picture that shows, as fractions of it: left, top and width.
VIEWS = """() => [...document.querySelectorAll(".lens")].map((lens) => {
  const [frame, picture] = [lens, lens.firstElementChild].map((each) => each.getBoundingClientRect());
  return [(frame.x - picture.x) / picture.width, (frame.y - picture.y) / picture.height, frame.width / picture.width];
})"""
# Which of red, green and blue is strongest in the frame that shows.
COLOUR = """(video) => {
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  context.drawImage(video, 0, 0, 1, 1);
  const [...levels] = context.getImageData(0, 0, 1, 1).data.slice(0, 3);
  return ["red", "green", "blue"][levels.indexOf(Math.max(...levels))];
}"""


def test_pictures_fill_a_phone_and_zoom_and_move_together_with_undo_in_view(site, visit):
    study = site.create(preference(budget=100_000))
    page = visit(site.invite(study, "Ada", "judge"), **PHONE)
    judge(page, "A is better")
    attach_to_each(site, study, [photo("teal"), photo("tomato")])
    page.reload()
    assert [lens.bounding_box()["width"] > 350 for lens in page.locator(".lens").all()] == [True, True]
    assert page.evaluate("document.documentElement.scrollHeight") > 844
    for control in (page.locator("#undo"), page.locator("#choose-a"), page.locator(".progress span")):
        expect(control).to_be_in_viewport(ratio=1)

    page.get_by_role("button", name="Zoom").first.tap()
    assert page.evaluate(VIEWS) == [pytest.approx([0.25, 0.25, 0.5], abs=0.01)] * 2
    check_page(page)
    page.get_by_role("group", name="View of A").press("ArrowRight")
    page.wait_for_function(f"() => ({VIEWS})()[1][0] > 0.3")

    box, touch = page.locator(".lens").first.bounding_box(), page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 30), ("touchMove", 60), ("touchMove", 90), ("touchEnd", 0)):
        fingers = [{"x": 195 + side * reach, "y": box["y"] + 100} for side in (-1, 1) if reach]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert page.evaluate(VIEWS)[0][2] == pytest.approx(1 / 6, abs=0.01)
    # The key's smooth scroll may still be running, and the second picture follows it a frame later.
    page.wait_for_function(f"() => (([a, b]) => a.every((x, i) => Math.abs(x - b[i]) < 0.01))(({VIEWS})())")
    page.get_by_role("button", name="Zoom out").last.tap()
    assert page.evaluate(VIEWS) == [pytest.approx([0, 0, 1], abs=0.01)] * 2
    assert len(site.history(study)) == 1


def test_one_player_switches_between_videos_at_the_same_moment(site, visit):
    study = site.create(preference())
    attach_to_each(site, study, [video(["red"] * 600), video(["green"] * 300 + ["blue"] * 300)])
    page = visit(site.invite(study, "Ada", "judge"), **PHONE)
    a, b = page.get_by_label("Video of A"), page.get_by_label("Video of B")
    expect(a).to_have_js_property("duration", 600)
    expect(b).to_be_hidden()
    a.evaluate("video => { video.currentTime = 310.5; video.volume = 0.5; }")

    press(page, "Watch B")
    expect(a).to_be_hidden()
    for name, value in {"currentTime": 310.5, "volume": 0.5, "paused": True, "seeking": False}.items():
        expect(b).to_have_js_property(name, value)
    page.wait_for_function(f"video => ({COLOUR})(video) === 'blue'", arg=b.element_handle())
    expect(page.get_by_role("button", name="Watch B")).to_have_attribute("aria-pressed", "true")
    check_page(page)

    press(page, "Watch B")
    page.wait_for_function("video => video.currentTime > 310.6", arg=b.element_handle())
    page.keyboard.press("x")
    expect(a).to_have_js_property("paused", False)
    expect(b).to_have_js_property("paused", True)
    assert a.evaluate("video => video.currentTime") > 310.6
    judge(page, key="a")


def test_text_at_twice_the_size_stays_on_a_phones_screen_and_undo_names_the_whole_answer(site, visit):
    study = site.create(preference(compare=6, panel=1), blind=True)
    page = visit(site.invite(study, "Ada Lovelace of Ockham", "judge"), **PHONE)
    codes = [text.split()[-1] for text in page.locator(".code").all_inner_texts()]
    tap(page, "ABCDEF")
    save_order(page)
    expect(page.locator("#last-answer")).to_have_text(f"Last answer: {' > '.join(codes)}")
    assert page.locator("#last-answer").evaluate("label => label.scrollWidth - label.clientWidth") <= 0

    page.goto(site.invite(pairs := site.create(preference()), "Ada", "judge"))
    admin = visit(site.sign_in_url, **PHONE)
    tabs = [(admin, f"{study}/{tab}") for tab in ("files", "people", "panel")]
    for each, address in ((page, f"{study}/answer"), (page, f"{pairs}/answer"), *tabs):
        each.goto(f"{site.url}/studies/{address}")
        settings = each.context.new_cdp_session(each)
        settings.send("Page.setFontSizes", {"fontSizes": {"standard": 32}})
        expect(each.locator("body")).to_have_css("font-size", "32px")
        overflow = each.evaluate("document.documentElement.scrollWidth - innerWidth")
        assert overflow <= 0, address
