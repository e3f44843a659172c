"""Building and changing a study, in a browser."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.builder.steps import fill_variable, study_id, variable
from tests.browser.checks import check_page
from tests.browser.steps import follow, heading, judge, measure, press
from tests.support.studies import answer, ask, measurement


def test_a_newcomer_signs_in_builds_a_study_and_invites_a_judge(site, visit, console, slow_line):
    page = visit(site.url)
    check_page(page)
    page.get_by_label("Your link or token").fill(site.sign_in_url)
    press(page, "Sign in")
    follow(page, "New study")
    check_page(page)
    follow(page, "Build your own study")

    page.get_by_label("By comparing").check()
    page.get_by_label("Study name").fill("Iced tea")
    fill_variable(page, 1, "sugar", "Number", From="0", To="10", Step="0,5", Unit="g")
    press(page, "Add a variable")
    expect(variable(page, 3).get_by_label("Name")).to_be_focused()
    fill_variable(page, 3, "leaf", "List of labels", List="black, green, white")
    expect(page.locator(".candidate")).to_have_count(3)

    constraint = page.get_by_label("Constraint 1", exact=True)
    constraint.fill("2 + suger <= 9")
    expect(page.locator("#remarks-constraints-0")).to_contain_text('Did you mean "sugar"?')
    expect(page.locator("#remarks-constraints-0 mark")).to_have_text("suger")
    expect(constraint).to_be_focused()
    page.get_by_text("Advanced", exact=True).click()
    check_page(page)
    press(page, "Create the study")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was saved")
    expect(variable(page, 1).get_by_label("Step")).to_have_value("0,5")

    constraint.fill('sugar + 20*(leaf == "white") <= 10')
    expect(variable(page, 3)).to_contain_text('can never be "white"')
    expect(page.get_by_role("alert")).to_have_count(0)
    press(page, "Remove variable 2")
    expect(variable(page, 3)).to_have_count(0)
    page.get_by_label("Number of answers").fill("2")
    with page.expect_download() as download:
        press(page, "Download as JSON")
    press(page, "Create the study")
    expect(heading(page, "Ready for the first answer")).to_be_visible()
    stored = site.study(study_id(page))["definition"]
    assert stored["variables"] == [
        {"name": "sugar", "type": "continuous", "low": 0, "high": 10, "step": 0.5, "unit": "g"},
        {"name": "leaf", "type": "categorical", "values": ["black", "green", "white"]},
    ]
    assert json.loads(download.value.path().read_text()).items() <= stored.items()

    follow(page, "Invite people")
    page.get_by_label("Name", exact=True).fill("Ada")
    press(page, "Make the link")
    expect(page.get_by_alt_text("QR code of the link for Ada")).to_be_visible()
    check_page(page)
    ada = visit(page.get_by_label("Link", exact=True).input_value())
    judge(ada, "A is better")

    page.get_by_text("Revoke", exact=True).click()
    press(page, "Yes, revoke")
    expect(page.get_by_text("The link for Ada no longer works")).to_be_visible()
    press(ada, "B is better")
    expect(ada.get_by_role("heading", level=1)).not_to_have_text("Iced tea")
    expect(ada.locator(".pair")).to_have_count(0)
    assert site.study(study_id(page))["answered"] == 1
    assert "status of 40" in console.pop()


@pytest.mark.parametrize(("example", "drawing"), [("Colour theme", ".chart"), ("Controller tuning", "#response[d]")])
def test_an_example_is_drawn_in_the_page_after_one_click(site, admin, example, drawing):
    admin.goto(f"{site.url}/new")
    press(admin, f"Start {example}")
    for letter in "AB":
        expect(admin.frame_locator(f'[title="Preview of {letter}"]').locator(drawing)).to_be_visible()
    judge(admin, key="a")
    expect(admin.locator(".progress")).to_have_text("1 of 15")


def test_a_running_study_is_changed_and_keeps_its_history(site, admin, slow_line):
    study = site.create(measurement(budget=20))
    for value in range(10):
        answer(site.api, study, ask(site.api, study)[0]["id"], value=value)
    misfit = site.open_question(study)
    solvent = misfit["candidates"][0]["values"]["solvent"]

    admin.goto(f"{site.url}/studies/{study}")
    follow(admin, "Change")
    variable(admin, 1).get_by_label("To", exact=True).fill("120")
    variable(admin, 2).get_by_role("textbox", name="List").fill("water, ethanol, toluene, acetone")
    admin.get_by_label("Constraint 1", exact=True).fill(f'solvent != "{solvent}"')
    press(admin, "Save the changes")
    expect(admin.get_by_role("alert")).to_contain_text("can no longer be recommended")
    press(admin, "Yes, save it")
    expect(admin.get_by_text("20 to 120, in steps of 0.25")).to_be_visible()
    follow(admin, "Experiments")
    card = admin.locator(".experiment")
    expect(card).to_have_count(1)
    expect(card.locator(".settings")).not_to_contain_text(solvent)
    measure(card, "10")
    assert [entry["value"] for entry in site.history(study)] == list(range(11))
    assert misfit["id"] not in [entry["question"] for entry in site.history(study)]
