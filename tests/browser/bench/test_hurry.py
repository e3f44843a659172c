"""An experimenter who is quicker than the line, in a browser."""

import pytest
from playwright.sync_api import expect

from tests.browser.bench.steps import cells
from tests.browser.steps import follow, measure, press
from tests.support.studies import answer, ask, measurement, preference


@pytest.fixture
def study(site):
    return site.create(measurement())


@pytest.fixture
def page(site, study, visit, slow_line):
    return visit(site.invite(study, "Cleo", "experimenter"))


def test_undo_takes_back_the_last_of_the_results_that_are_on_their_way(site, study, page, slow_line):
    ask(site.api, study, 4)
    page.reload()
    with page.expect_response("**/undo*"), slow_line.holding(page):
        for cell, text in zip(cells(page).all(), ("20", "30"), strict=False):
            cell.fill(text)
            page.keyboard.press("Control+Enter")
        press(page, "Undo")
    assert [entry["value"] for entry in site.history(study)] == [20]
    expect(page.locator("#last-answer")).to_contain_text("20 %")
    expect(cells(page).first).to_have_value("30")


def test_a_note_typed_while_a_result_is_being_refused_is_kept_with_its_cursor(site, study, page, slow_line):
    card = page.locator(".experiment").first
    with slow_line.holding(page):
        card.get_by_label("Measured yield").fill("forty")
        page.keyboard.press("Enter")
        card.get_by_text("Add a note").click()
        card.get_by_label("Note").press_sequentially("cloudy")
        page.keyboard.press("Home")
    expect(card.get_by_label("Measured yield")).to_have_attribute("aria-invalid", "true")
    page.keyboard.type("very ")
    measure(card, "40")
    assert [(entry["value"], entry["note"]) for entry in site.history(study)] == [(40, "very cloudy")]


def test_a_form_that_was_left_unsaved_is_offered_again(site, study, admin):
    answer(site.api, study, site.open_question(study)["id"], value=61)
    admin.on("dialog", lambda dialog: dialog.accept())
    for address, label in ((f"studies/{study}/answers/1", "Note"), (f"studies/{study}/edit", "Study name")):
        admin.goto(f"{site.url}/{address}")
        admin.get_by_label(label).fill("Half done")
        admin.reload()
        press(admin, "Bring it back")
        expect(admin.get_by_label(label)).to_have_value("Half done")
    admin.goto(f"{site.url}/studies/{study}/answers/1")
    press(admin, "Bring it back")
    press(admin, "Save the correction")
    admin.get_by_role("link", name="Edit").click()
    expect(admin.get_by_label("Note")).to_have_value("Half done")
    expect(admin.get_by_text("You left this form unsaved")).to_have_count(0)


def test_the_size_of_a_batch_is_kept_while_the_sheet_updates_itself(site, admin, slow_line):
    study = site.create(preference(budget=20))
    question = site.open_question(study)["id"]
    admin.goto(f"{site.url}/studies/{study}")
    follow(admin, "Samples")
    size = admin.get_by_label("Prepare several pairs at once")
    size.fill("1")
    answer(site.api, study, question, choice="a")
    expect(admin.locator("#study-head .progress")).to_have_text("1 of 20")
    expect(size).to_be_focused()
    expect(size).to_have_value("1")
