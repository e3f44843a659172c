"""A judge who is quicker than the line, in a browser."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import heading, judge, look, press, shown_question
from tests.support.studies import attach, ok, preference


@pytest.fixture
def study(site):
    return site.create(preference())


@pytest.fixture
def page(site, study, visit, slow_line):
    return visit(site.invite(study, "Ada", "judge"))


def choices(site, study):
    return [entry["choice"] for entry in site.history(study)]


@pytest.mark.parametrize("earlier", [[], ["a"]])
def test_undo_straight_after_an_answer_takes_back_that_answer_and_no_other(site, study, page, slow_line, earlier):
    for key in earlier:
        judge(page, key=key)
        expect(page.locator("#last-answer")).to_have_text("Last answer: A is better")
    look(page)
    slip = shown_question(page)
    with page.expect_response("**/undo") as undone, slow_line.holding(page):
        for key in "buu":
            page.keyboard.press(key)
    assert undone.value.ok
    assert choices(site, study) == earlier
    expect(page.locator(f'.pair[data-question="{slip}"] ~ .dock #verdict:not(.htmx-request)')).to_be_visible()
    assert judge(page, key="s") == slip
    assert choices(site, study) == [*earlier, "tie"]


def test_undo_after_a_refused_answer_or_in_a_stale_tab_takes_back_nothing(site, study, page, slow_line):
    first = judge(page, key="a")
    second = shown_question(page)
    stale = [page.context.new_page() for _ in range(2)]
    for tab in stale:
        tab.goto(page.url)
    judge(page, key="b")

    with slow_line.holding(stale[0]):
        stale[0].keyboard.press("a")
        stale[0].keyboard.press("u")
    expect(stale[0].get_by_text("you had already answered that one")).to_be_visible()
    press(stale[1], "Undo")
    expect(stale[1].get_by_text("Nothing was undone")).to_be_visible()
    expect(stale[1].locator("#last-answer")).to_have_text("Last answer: B is better")
    assert [(entry["question"], entry["choice"]) for entry in site.history(study)] == [(first, "a"), (second, "b")]


def test_a_second_press_answers_neither_the_same_pair_nor_one_that_has_just_appeared(site, study, page, slow_line):
    # No test runner is sure to be that quick, so the page presses the keys itself as the next pair arrives.
    page.evaluate("""() => document.addEventListener("htmx:after:swap", function again() {
      const button = document.getElementById("choose-a");
      if (!button) return;
      document.removeEventListener("htmx:after:swap", again);
      document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "a", bubbles: true }));
      button.click();
    })""")
    first, posts = shown_question(page), []
    page.on("request", lambda request: request.method == "POST" and posts.append(request.post_data))
    with slow_line.holding(page):
        for key in "aab":
            page.keyboard.press(key)
    expect(page.locator(f'.pair[data-question="{first}"]')).to_have_count(0)
    judge(page, key="s")
    assert choices(site, study) == ["a", "tie"]
    assert len(posts) == 2


def test_a_note_begun_while_an_answer_is_on_its_way_outlasts_the_wait_for_the_next_pair(site, visit, slow_line):
    study = site.create(preference(), hold_for_media=True)

    def prepare():
        for candidate in site.open_question(study)["candidates"]:
            ok(attach(site.api, study, candidate["id"]), 201)

    prepare()
    page = visit(site.invite(study, "Ada", "judge"))
    with slow_line.holding(page):
        page.keyboard.press("a")
        page.get_by_text("Add a note").click()
        page.get_by_label("Your note").press_sequentially("less ")
    expect(heading(page, "The next samples are being prepared")).to_be_visible()
    prepare()
    expect(page.get_by_label("Your note")).to_have_value("less ")
    expect(page.get_by_label("Your note")).to_be_focused()
    page.keyboard.type("acid")
    judge(page, "B is better")
    assert [(entry["choice"], entry["note"]) for entry in site.history(study)] == [("a", ""), ("b", "less acid")]
