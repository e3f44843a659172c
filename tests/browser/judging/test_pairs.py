"""Comparing pairs, in a browser."""

import csv
import json

from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.steps import (
    COLD_BREW,
    follow,
    heading,
    judge,
    press,
    shown_question,
    shown_settings,
)
from tests.support.studies import attach, ok, preference


def test_the_cold_brew_study_runs_from_a_pasted_definition_to_its_download(site, admin):
    admin.goto(f"{site.url}/new")
    admin.get_by_text("Paste or upload a definition").click()
    admin.get_by_label("Definition as JSON").fill(json.dumps(COLD_BREW | {"seed": 5}))
    press(admin, "Create the study")
    follow(admin, "Start comparing")

    def dislike(glass):
        return (
            abs(float(glass["coffee"]) - 85) / 20 + abs(int(glass["steep time"]) - 15) / 4 + (glass["roast"] != "dark")
        )

    tasted = []
    for done in range(30):
        expect(admin.locator(".pair")).to_be_visible()
        expect(admin.locator(".progress")).to_have_text(f"{done} of 30")
        a, b = (shown_settings(side) for side in admin.locator(".side").all())
        assert a != b
        assert admin.locator(".side .differs").count() == 2 * sum(a[name] != b[name] for name in a)
        tasted += [a, b]
        judge(admin, key="a" if dislike(a) <= dislike(b) else "ArrowRight")

    expect(heading(admin, "All done. Thank you!")).to_be_visible()
    assert all(float(glass["coffee"]) + 2 * int(glass["steep time"]) <= 150 for glass in tasted)
    follow(admin, "See the results")
    best = shown_settings(admin.locator(".recipe"))
    # Were the sides mixed up anywhere between the page and the engine, this would be among the worst.
    assert dislike(best) <= sorted(map(dislike, tasted))[len(tasted) // 2]
    expect(admin.locator(".verdict")).to_contain_text("90% sure")
    with admin.expect_download() as download:
        follow(admin, "Download CSV")
    assert len(list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))) == 30


def test_two_judges_answer_the_same_pair_and_each_answer_is_kept_under_its_name(site, visit, slow_line):
    study = site.create(preference(budget=4))
    ada = visit(site.invite(study, "Ada", "judge"))
    ben = visit(site.invite(study, "Ben", "judge"), width=390, has_touch=True, color_scheme="dark")
    assert "token" not in ada.url
    first = shown_question(ada)
    assert shown_question(ben) == first
    check_page(ben)

    judge(ada, "A is better")
    ben.get_by_role("button", name="B is better").tap()
    expect(ben.locator(".progress")).to_have_text("2 of 4")
    judge(ben, "About the same")
    judge(ada, "B is better")

    expect(heading(ada, "All done. Thank you!")).to_be_visible()
    check_page(ada)
    answers = [(entry["who"], entry["choice"]) for entry in site.history(study)]
    assert answers == [("Ada", "a"), ("Ben", "b"), ("Ben", "tie"), ("Ada", "b")]
    assert [entry["question"] for entry in site.history(study)][:2] == [first, first]


def test_a_judge_skips_reports_a_failure_leaves_a_note_and_undoes(site, visit, slow_line):
    study = site.create(preference())
    page = visit(site.invite(study, "Ada", "judge"))
    judge(page, "Can’t judge")
    expect(page.locator(".progress")).to_have_text("0 of 6")
    page.get_by_text("Add a note").click()
    page.get_by_label("Your note").press_sequentially("a bit sour")  # these are also the answering keys
    judge(page, "B: This one failed?")
    sides = page.locator(".pair").inner_text()
    slip = judge(page, "A is better")
    page.keyboard.press("u")
    expect(page.locator(".pair")).to_have_attribute("data-question", str(slip))
    assert page.locator(".pair").inner_text() == sides
    judge(page, key="b")
    said = [(entry["choice"], entry["note"]) for entry in site.history(study)]
    assert said == [("skip", ""), ("b_failed", "a bit sour"), ("b", "")]


def test_a_stale_tab_after_an_undo_counts_nothing_and_says_why(site, visit, slow_line):
    study = site.create(preference())
    page = visit(site.invite(study, "Ada", "judge"))
    first = judge(page, "A is better")
    stale = page.context.new_page()
    stale.goto(page.url)
    assert shown_question(stale) != first
    press(page, "Undo")
    expect(page.locator(".pair")).to_have_attribute("data-question", str(first))

    judge(stale, "B is better")
    expect(stale.get_by_text("That answer was not counted")).to_be_visible()
    assert shown_question(stale) == first
    assert site.history(study) == []

    judge(page, "B is better")
    judge(stale, "A is better")
    expect(stale.get_by_text("you had already answered that one")).to_be_visible()
    assert [(entry["question"], entry["choice"]) for entry in site.history(study)] == [(first, "b")]


def test_the_second_click_of_a_double_click_does_not_answer_the_next_pair(site, visit):
    study = site.create(preference())
    page = visit(site.invite(study, "Ada", "judge"))
    # Made before the first click, so that its time stamp is that of a real double click on any machine.
    page.evaluate("window.second = new MouseEvent('click', {bubbles: true, cancelable: true, detail: 2})")
    judge(page, "A is better")
    page.locator("#choose-a").evaluate("button => button.dispatchEvent(second)")
    judge(page, "B is better")
    assert [entry["choice"] for entry in site.history(study)] == ["a", "b"]


def test_a_paused_page_moves_on_by_itself_and_a_lost_connection_loses_no_click(site, visit, console):
    study = site.create(preference())
    ok(site.api.post(f"/api/studies/{study}/pause"))
    page = visit(site.invite(study, "Ada", "judge"))
    expect(heading(page, "The study is paused")).to_be_visible()
    ok(site.api.post(f"/api/studies/{study}/resume"))
    question = shown_question(page)

    page.get_by_text("Add a note").click()
    page.get_by_label("Your note").fill("In the cellar")
    page.context.set_offline(True)
    press(page, "A is better")
    expect(page.get_by_text("is sent when the connection is back")).to_be_visible()
    expect(page.locator("#last-answer")).to_have_text("Last answer: not sent")
    page.context.set_offline(False)
    expect(page.locator("#last-answer")).to_have_text("Last answer: A is better")
    expect(page.locator("#trouble:visible, #unsent:visible")).to_have_count(0)
    judge(page, "B is better")
    said = [(entry["question"] == question, entry["choice"], entry["note"]) for entry in site.history(study)]
    assert said == [(True, "a", "In the cellar"), (False, "b", "")]
    console[:] = [error for error in console if "DISCONNECTED" not in error and "Failed to fetch" not in error]


def test_a_waiting_judge_can_undo_while_the_page_is_asking_for_news(site, visit, slow_line):
    study = site.create(preference(), hold_for_media=True)
    for candidate in site.open_question(study)["candidates"]:
        ok(attach(site.api, study, candidate["id"]), 201)
    page = visit(site.invite(study, "Ada", "judge"))
    with page.expect_request("**/answer?seen=*"):
        first = judge(page, "A is better")
    press(page, "Undo")
    assert shown_question(page) == first
    assert site.history(study) == []


def test_a_judge_needs_no_javascript(site, visit):
    study = site.create(preference(budget=3))
    page = visit(site.invite(study, "Ada", "judge"), javascript=False)
    first = judge(page, "A is better")
    page.locator(".pair").wait_for()
    press(page, "Undo")
    expect(page.locator(".pair")).to_have_attribute("data-question", str(first))
    for button in ("B is better", "About the same", "A: This one failed?"):
        judge(page, button)
    expect(heading(page, "All done. Thank you!")).to_be_visible()
    assert [entry["choice"] for entry in site.history(study)] == ["b", "tie", "a_failed"]


def test_an_own_idea_is_checked_and_then_meets_the_best(site, visit):
    page = visit(site.invite(site.create(COLD_BREW), "Ada", "judge"))
    judge(page, "A is better")
    follow(page, "Try my own idea")
    page.get_by_label("coffee (g)").fill("119,5")
    page.get_by_label("steep time (h)").fill("20")
    page.get_by_label("roast").select_option("light")
    page.get_by_label("grind (µm)").select_option("800")
    press(page, "Add my idea")
    expect(page.get_by_role("alert")).to_contain_text("coffee + 2*`steep time` <= 150")
    expect(page.get_by_label("coffee (g)")).to_have_value("119,5")
    check_page(page)
    page.get_by_label("steep time (h)").fill("9")
    press(page, "Add my idea")
    page.locator(".pair").wait_for()
    idea = {"coffee": "119.5", "steep time": "9", "grind": "800", "roast": "light"}
    assert idea in [shown_settings(side) for side in page.locator(".side").all()]
