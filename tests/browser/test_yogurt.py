"""A yogurt from the builder to the report: six simulated tasters, a pH meter, and an ingredient added half-way."""

import re

from playwright.sync_api import expect

from tests.browser.bench.steps import expect_progress, rows
from tests.browser.builder.steps import fill_variable, more, outcome, study_id, variable
from tests.browser.checks import check_page
from tests.browser.judging.steps import PHONE
from tests.browser.steps import follow, heading, press

TASTERS = ["Ada", "Ben", "Cy", "Dee", "Eli", "Flo"]
# The others send their scores from their own browsers without tapping, which is much quicker.
ON_THE_PAGE = 2


def add_outcome(page, number, name, kind, goal=None):
    press(page, "Add another outcome")
    row = outcome(page, number)
    row.get_by_role("textbox", name="Outcome", exact=True).fill(name)
    row.get_by_label("Kind").select_option(label=kind)
    if goal:
        row.get_by_label("Better is").select_option(label=goal)
    return row


def build(page):
    page.get_by_label("By scoring").check()
    page.get_by_label("Study name").fill("Yogurt")
    page.get_by_role("textbox", name="Outcome", exact=True).fill("liking")
    add_outcome(page, 2, "sweetness", "Scored").get_by_label("Scale", exact=True).select_option(
        label="Just about right"
    )
    more(add_outcome(page, 3, "pH", "Measured", "No goal")).get_by_label("At most").fill("4.5")
    more(add_outcome(page, 4, "sets", "Pass or fail", "No goal")).get_by_label("At least").fill("0.5")
    more(add_outcome(page, 5, "cost", "Measured", "Lower")).get_by_label("Worked out").fill(
        "1 + 0.01*sugar + 0.04*cream"
    )
    more(outcome(page, 1)).get_by_label("Weight").fill("3")
    fill_variable(page, 1, "sugar", "Whole number", From="0", To="12")
    fill_variable(page, 2, "cream", "Whole number", From="0", To="20")
    page.get_by_label("Number of answers").fill("4")
    page.get_by_label("Judges on the panel").fill("6")
    page.get_by_label("Blind").check()
    expect(page.locator(".candidate")).to_have_count(3)
    check_page(page)
    press(page, "Create the study")


def sitting(admin, phones, api):
    """Two samples are made, read in the lab and scored by everyone. Gives each code's settings."""
    follow(admin, "Experiments")
    admin.get_by_label("Run several at once").fill("2")
    press(admin, "Get a batch")
    expect(admin.locator("#grid tbody")).to_have_count(2)
    made = dict(rows(admin))
    for code in made:
        admin.get_by_label(f"pH of experiment {code}").fill("4.2; 4.3")
        admin.get_by_label(f"sets of experiment {code}").fill("pass")
    press(admin, "Save all")
    expect(admin.locator("#grid")).to_have_count(0)
    follow(admin, "Tasting")
    press(admin, "The samples are ready")
    liking = {code: 9 - abs(int(settings["sugar"]) - 7) // 2 for code, settings in made.items()}
    for phone in phones[:ON_THE_PAGE]:
        for _ in made:
            code = phone.get_by_role("heading", name=re.compile(r"^Sample \d+$")).inner_text().split()[1]
            assert "sugar" not in phone.locator("main").inner_text()
            phone.get_by_role("group", name="liking").get_by_role("radio").nth(liking[code] - 1).tap()
            phone.get_by_role("radio", name="just about right").tap()
            press(phone, "Save and go on")
            expect(heading(phone, f"Sample {code}")).to_have_count(0)
    for phone in phones[ON_THE_PAGE:]:
        for question in phone.request.post(f"{api}/ask").json()["questions"]:
            scores = {"liking": liking[question["candidates"][0]["code"]] - 1, "sweetness": "too much"}
            assert phone.request.put(f"{api}/questions/{question['id']}/answer", data={"outcomes": scores}).ok
    return made


def test_a_panel_and_a_lab_take_a_yogurt_from_the_builder_to_the_report(site, visit, admin):
    admin.goto(f"{site.url}/builder")
    build(admin)
    study = study_id(admin)
    api = f"{site.url}/api/studies/{study}"
    follow(admin, "People")
    press(admin, "Make the panel’s link")
    link = admin.get_by_label("Link", exact=True).input_value()
    phones = [visit(link, **PHONE) for _ in TASTERS]
    for phone, name in zip(phones, TASTERS, strict=True):
        phone.get_by_label("Your name").fill(name)
        press(phone, "Join the panel")
        if phone in phones[ON_THE_PAGE:]:
            phone.goto("about:blank")
    before = sitting(admin, phones, api)

    follow(admin, "Settings")
    expect_progress(admin, "2 of 4")
    follow(admin, "Change")
    press(admin, "Add a variable")
    fill_variable(admin, 3, "vanilla", "Whole number", From="0", To="3")
    variable(admin, 3).get_by_label("What was it so far?").fill("0")
    press(admin, "Save the changes")
    expect(admin.get_by_role("alert")).to_contain_text("All 2 results will still be learnt from")
    press(admin, "Yes, save it")
    after = sitting(admin, phones, api)
    assert all("vanilla" in settings for settings in after.values())

    follow(admin, "Results")
    expect_progress(admin, "4 of 4")
    check_page(admin)
    history = site.history(study, limit=100)
    assert len(history) == 4 * (len(TASTERS) + 1)
    assert {
        each["candidates"][0]["values"]["vanilla"] for each in history if each["candidates"][0]["code"] in before
    } == {0}
    follow(admin, "Files")
    follow(admin, "Report")
    for word in ("liking", "sweetness", "pH", "sets", "cost", "vanilla", *TASTERS, *before, *after):
        expect(admin.locator("body")).to_contain_text(word)
