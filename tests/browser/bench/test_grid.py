"""Entering a batch's results, in a browser."""

import pytest
from playwright.sync_api import expect

from tests.browser.bench.steps import CLIPBOARD, cells, expect_progress, get_batch, paste, rows, texts
from tests.browser.checks import check_page
from tests.browser.steps import follow, heading, measure, press
from tests.support.studies import answer, ask, measurement

YIELD = {"name": "yield", "goal": "maximize", "unit": "%", "low": 0, "high": 100}
COST = {"name": "cost", "goal": "minimize", "formula": "2 * temperature"}


@pytest.fixture
def bench(site, visit, slow_line):
    """Makes a study with `size` experiments open, and opens it as an experimenter."""

    def open_bench(definition, size, **options):
        study = site.create(definition)
        ask(site.api, study, size)
        return study, visit(site.invite(study, "Cleo", "experimenter"), permissions=CLIPBOARD, **options)

    return open_bench


def test_a_study_runs_as_batches_of_eight_that_are_pasted_in_any_decimal_style(site, bench):
    study, page = bench(measurement(budget=24), 1)
    styles = [lambda text: text, lambda text: text.replace(".", ","), lambda text: f"{text} %"]
    expected = {}
    for number, style in enumerate(styles, 1):
        get_batch(page, 8)
        batch = {code: 10 + float(settings["temperature"]) / 2 for code, settings in rows(page)}
        paste(cells(page).first, [style(str(value)) for value in batch.values()])
        expect(page.get_by_text("Pasted into 8 of 8 rows.")).to_be_visible()
        press(page, "Save all")
        expect_progress(page, f"{8 * number} of 24")
        expected |= batch
    expect(heading(page, "All done. Thank you!")).to_be_visible()
    assert {entry["candidates"][0]["code"]: entry["value"] for entry in site.history(study)} == expected


def test_nothing_typed_is_lost_by_a_reload_a_refusal_or_the_saving_of_other_rows(site, bench, slow_line):
    study, page = bench(measurement(), 5)
    cells(page).first.click()
    for text, key in (("61", "Enter"), ("62,5", "Tab"), ("sixty", "ArrowDown")):
        page.keyboard.type(text)
        page.keyboard.press(key)
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    note = page.locator("#grid").get_by_label("Note", exact=True).nth(3)
    note.fill("Still in the oven")
    cells(page).nth(2).focus()

    page.reload()
    assert texts(cells(page)) == ["61", "62,5", "sixty", "", ""]
    expect(cells(page).nth(2)).to_be_focused()
    press(page, "Save all")
    expect(cells(page).nth(2)).to_have_attribute("aria-invalid", "true")
    expect(page.locator(".saving")).to_contain_text("Not saved yet: one row needs a look.")
    expect(cells(page).nth(2)).to_be_focused()
    assert (texts(cells(page)), site.history(study)) == (["61", "62,5", "sixty", "", ""], [])
    check_page(page)

    cells(page).nth(2).fill("failed")
    with slow_line.holding(page):
        page.keyboard.press("Control+Enter")
        page.keyboard.type("\n\n6")
    expect(cells(page)).to_have_count(2)
    page.keyboard.type("5")
    assert texts(cells(page)) == ["", "65"]
    expect(page.locator("#grid textarea").first).to_have_value("Still in the oven")

    page.reload()
    press(page, "Save all")
    card = page.locator(".experiment")
    expect(card.get_by_label("Note")).to_have_value("Still in the oven")
    measure(card, "64")
    told = [(entry["value"], entry["failed"], entry["note"]) for entry in site.history(study)]
    assert told == [
        (61, False, ""),
        (62.5, False, ""),
        (None, True, ""),
        (65, False, ""),
        (64, False, "Still in the oven"),
    ]


def test_typing_stays_beside_a_result_that_a_colleague_saves_meanwhile(site, bench):
    study, page = bench(measurement(), 4)
    for cell, text in zip(cells(page).all(), ("85", "7", "60"), strict=False):
        cell.fill(text)
    cells(page).nth(1).fill("")
    answer(site.api, study, 1, value=8.5, note="Cloudy")
    answer(site.api, study, 2, value=70)
    page.reload()
    expect(page.locator("[data-disputed]")).to_contain_text("Admin saved 8.5 %")
    assert texts(cells(page)) == ["85", "60", ""]
    check_page(page)
    page.get_by_label("Correct it to what I typed").check()
    press(page, "Save all")
    expect(page.locator(".experiment")).to_be_visible()
    page.reload()
    expect(page.locator(".experiment")).to_be_visible()
    told = [(entry["value"], entry["note"]) for entry in site.history(study)]
    assert told == [(85, "Cloudy"), (70, ""), (60, "")]


def test_undo_takes_back_a_whole_save_though_it_is_still_on_its_way(site, bench, slow_line):
    study, page = bench(measurement(), 5)
    cells(page).first.fill("10")
    press(page, "Save all")
    expect(cells(page)).to_have_count(4)
    with page.expect_response("**/undo*"), slow_line.holding(page):
        paste(cells(page).first, ["20", "skip", "30"])
        press(page, "Save all")
        press(page, "Undo")
    expect(page.locator("#last-answer")).to_contain_text("10 %")
    assert [entry["value"] for entry in site.history(study)] == [10]
    page.reload()
    assert texts(cells(page)) == ["20", "skip", "30", ""]


def test_a_paste_goes_by_codes_and_headings_or_else_must_fit(bench):
    _, page = bench(measurement(objective=None, outcomes=[YIELD, {"name": "pH"}]), 3)
    first, second, third = (code for code, _ in rows(page))
    for lines, refusal in ((["1", "2", "3", "4"], "4 lines"), (["1\t2\t3"], "3 columns")):
        paste(cells(page).first, lines)
        expect(page.get_by_text(f"Nothing was pasted: that has {refusal}")).to_be_visible()
    assert texts(cells(page)) == ["", "", ""]

    paste(cells(page).first, ["1\t7", "", "\t8"])
    assert (texts(cells(page)), texts(cells(page, column="outcome-1"))) == (["1", "", ""], ["7", "", "8"])
    sheet = [
        "experiment\ttemperature (°C)\tpH\tyield (%)\tnote",
        f'{third}\t20\t6,5\t33\t"two\nlines"',
        "12\t20\t1\t1\t",
    ]
    paste(cells(page).first, sheet)
    expect(page.get_by_text("by their codes. Not in this list, so left out: 12.")).to_be_visible()
    paste(cells(page).last, [f"{second}\t22", f"{first}\t11"])
    expect(page.get_by_text("It replaced what was typed in one cell.")).to_be_visible()
    press(page, "Undo the paste")
    assert texts(cells(page)) == ["1", "", "33"]
    paste(cells(page).last, [f"{second}\t22", f"{first}\t11"])
    assert (texts(cells(page)), texts(cells(page, column="outcome-1"))) == (["11", "22", "33"], ["7", "", "6,5"])
    assert texts(page.locator("#grid textarea")) == ["", "", "two\nlines"]


def test_results_come_in_parts_on_a_phone_also_after_the_budget_is_spent(site, bench):
    outcomes = [YIELD, COST, {"name": "stability", "unit": "d", "at_least": 3}]
    study, page = bench(measurement(objective=None, outcomes=outcomes, budget=2), 2, width=390)
    costs = [2 * float(settings["temperature"]) for _, settings in rows(page)]
    assert [float(settings["cost"]) for _, settings in rows(page)] == costs
    paste(cells(page).first, ["71\t9", "120"])
    press(page, "Save all")
    expect(cells(page).last).to_have_accessible_description('"yield" can be at most 100, not 120.')
    check_page(page)
    cells(page).last.fill("12")
    press(page, "Save all")
    expect(heading(page, "Still owed")).to_be_visible()
    cells(page, "owed", "outcome-2").fill("4")
    press(page, "Add these")
    expect(heading(page, "Still owed")).to_have_count(0)
    assert [list(entry["outcomes"].values()) for entry in site.history(study)] == [[71, costs[0], 9], [12, costs[1], 4]]

    follow(page, "History")
    check_page(page)
    page.get_by_role("link", name="Edit").first.click()
    page.get_by_label("Measured stability").fill("")
    press(page, "Save the correction")
    follow(page, "Experiments")
    expect(cells(page, "owed", "outcome-2")).to_have_count(1)


def test_a_card_takes_a_row_of_cells_but_no_column_and_enter_visits_each_outcome(site, bench):
    study, page = bench(measurement(objective=None, outcomes=[YIELD, {"name": "pH"}, {"name": "mass"}]), 1)
    fields = page.locator(".experiment .result input")
    paste(fields.first, ["61", "100"])
    expect(page.get_by_text("Nothing was pasted")).to_be_visible()
    paste(fields.first, ["61\t7,5"])
    page.keyboard.press("Enter")
    page.keyboard.type("12\n")
    expect_progress(page, "1 of 6")
    assert site.history(study)[0]["outcomes"] == {"yield": 61, "pH": 7.5, "mass": 12}


def test_todays_conditions_are_set_first_and_corrected_once_for_the_batch(site, bench):
    variables = [
        {"name": "oven", "type": "integer", "low": 150, "high": 220, "unit": "°C", "per_batch": True},
        {"name": "humidity", "type": "continuous", "low": 20, "high": 95, "unit": "%", "context": 45},
        {"name": "filler", "type": "categorical", "values": ["none", "talc"]},
        {"name": "dose", "type": "continuous", "low": 1, "high": 9, "step": 0.5, "when": 'filler != "none"'},
        {"name": "water", "type": "integer", "low": 1, "high": 30},
    ]
    study, page = bench(measurement(variables=variables, budget=10), 4)
    page.get_by_text("Conditions today").click()
    page.locator("#context").get_by_label("humidity").fill("62,5")
    press(page, "Set the conditions")
    expect(cells(page)).to_have_count(4)
    expect(page.locator("#grid .shared")).to_contain_text("humidity 62.5 %")
    shown = [settings for _, settings in rows(page)]
    assert {settings["filler"]: set(settings) for settings in shown} == {
        "none": {"filler", "water"},
        "talc": {"filler", "dose", "water"},
    }
    page.get_by_text("Set aside: 4 experiments").click()
    press(page, "Skip the empty ones")
    expect(page.get_by_text("Set aside")).to_have_count(0)

    page.get_by_text("They were different in the end").click()
    page.locator("[data-for-all]").get_by_label("humidity").fill("66")
    paste(cells(page).first, ["1", "2", "3", "4"])
    check_page(page)
    press(page, "Save all")
    expect_progress(page, "4 of 10")
    assert [entry["actual"]["humidity"] for entry in site.history(study) if entry["value"]] == [66] * 4
