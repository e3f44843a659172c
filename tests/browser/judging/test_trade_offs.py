"""Weighing outcomes, in a browser."""

import re

from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.judging.steps import PHONE
from tests.browser.steps import heading, judge, look, shown_question
from tests.support.studies import dearer_when_hotter, read, run, yield_and_cost


def test_a_judge_waits_for_results_then_weighs_them_and_is_told_what_was_learnt(site, visit, slow_line):
    study = site.create(yield_and_cost())
    page = visit(site.invite(study, "Ada", "judge"), **PHONE)
    expect(heading(page, "Nothing to weigh yet")).to_be_visible()
    run(site.api, study, dearer_when_hotter, rounds=4)
    expect(heading(page, "Which would you rather have?")).to_be_visible()

    def more_yield():
        a, b = (float(side.locator("dd span").first.inner_text().split()[0]) for side in page.locator(".side").all())
        bars = [float(side.locator("progress").first.get_attribute("value")) for side in page.locator(".side").all()]
        assert (bars[0] > bars[1]) == (a > b)
        return "a" if a > b else "b"

    first = more_yield()
    judge(page, key=first)
    expect(page.locator("#learnt")).to_contain_text(
        re.compile(r"points? of yield is worth about [\d.]+ € of cost to you")
    )
    check_page(page)
    judge(page, "About the same")
    judge(page, "Can’t judge")

    look(page)
    slip = shown_question(page)
    with page.expect_response("**/undo"), slow_line.holding(page):
        for key in "aauu":
            page.keyboard.press(key)
    expect(page.locator("#last-answer")).to_have_text("Last answer: Can’t judge")
    assert shown_question(page) == slip
    expect(page.locator("#weighed")).to_have_text("2 weighed")
    assert [each["choice"] for each in read(site.api, study, "/trade-offs")] == [first, "tie", "skip"]
    assert site.study(study)["answered"] == 4
