"""Running experiments, in a browser."""

from playwright.sync_api import expect

from tests.browser.bench.steps import cells, get_batch, rows
from tests.browser.checks import check_page
from tests.browser.steps import follow, heading, measure, press, save, shown_settings
from tests.support.studies import ask, measurement


def test_a_measurement_study_runs_to_its_end_with_a_correction_on_the_way(site, visit, slow_line):
    # This method recommends the best reading. The default would take results as arbitrary as these for noise.
    study = site.create(measurement(method="pwas"))
    page = visit(site.invite(study, "Cleo", "experimenter"))
    card = page.locator(".experiment")
    card.get_by_label("Measured yield").fill("850")
    press(card, "Save")
    card.get_by_label("850 is right").check()
    save(card, "Save")

    suggested = shown_settings(card)["temperature"]
    card.get_by_text("Add a note, or the settings actually used").click()
    card.get_by_label("temperature (°C)").fill("30,3")
    card.get_by_label("Note").fill("Bath ran warm")
    card.get_by_label("Measured yield").fill("1,250")
    page.keyboard.press("Enter")
    expect(card.get_by_text("Which did you mean?")).to_be_visible()
    expect(card.get_by_label("Measured yield")).to_be_focused()
    expect(card.get_by_label("Note")).to_have_value("Bath ran warm")
    check_page(page)
    measure(card, "91,5 %")
    save(card, "It failed")
    measure(card, "12")
    expect(page.locator("#study-head .progress")).to_have_text("4 of 6")

    follow(page, "History")
    expect(page.locator(".entry").filter(has_text="Bath ran warm")).to_contain_text(f"30.3suggested {suggested}")
    page.locator(".entry").filter(has_text="850 %").get_by_role("link", name="Edit").click()
    check_page(page)
    page.get_by_label("Measured yield").fill("85.0")
    press(page, "Save the correction")
    follow(page, "Show the full log")
    expect(page.locator("del")).to_have_text("850 %")
    expect(page.get_by_role("row").filter(has_text="corrected")).to_contain_text("85 %")
    check_page(page)

    follow(page, "Experiments")
    measure(card, "40")
    measure(card, "3")
    expect(heading(page, "All done. Thank you!")).to_be_visible()
    follow(page, "See the results")
    expect(page.locator(".recipe .figure")).to_have_text("91.5 %")
    assert shown_settings(page.locator(".recipe"))["temperature"] == "30.3"
    assert [entry["value"] for entry in site.history(study)] == [85, 91.5, None, 12, 40, 3]


def test_a_batch_is_printed_and_answered_in_any_order_without_losing_what_is_typed(site, visit, slow_line):
    study = site.create(measurement())
    page = visit(site.invite(study, "Cleo", "experimenter"), width=390)
    page.get_by_label("Measured yield").fill("11")
    get_batch(page, 3)
    planned = rows(page)
    assert len({tuple(settings.values()) for _, settings in planned}) == 3

    follow(page, "Run sheet")
    page.emulate_media(media="print")
    expect(page.locator("tbody th")).to_have_text([code for code, _ in planned])
    expect(page.locator("tbody tr")).to_contain_text([settings["temperature"] for _, settings in planned])
    expect(page.get_by_role("navigation")).to_have_count(0)
    page.emulate_media(media="screen")
    check_page(page)
    follow(page, "Enter the results")

    expect(cells(page).first).to_have_value("11")
    cells(page).last.fill("33")
    press(page, "Save all")
    expect(page.locator(".experiment")).to_contain_text(planned[1][0])
    measure(page.locator(".experiment"), "22")
    results = {entry["value"]: entry["candidates"][0]["code"] for entry in site.history(study)}
    assert [results[value] for value in (11, 22, 33)] == [code for code, _ in planned]


def test_a_refusal_is_shown_though_another_row_was_still_being_saved(site, visit):
    study = site.create(measurement())
    ask(site.api, study, 3)
    page, delayed = visit(site.invite(study, "Cleo", "experimenter")), []
    page.route("**/grid", lambda route: delayed.append(route), times=1)
    for cell, text in zip(cells(page).all(), ("40", "forty"), strict=False):
        cell.fill(text)
        press(page, "Save all")
    delayed[0].continue_()
    expect(cells(page)).to_have_count(2)
    expect(cells(page).first).to_have_attribute("aria-invalid", "true")
    assert [entry["value"] for entry in site.history(study)] == [40]


def test_an_experimenter_needs_no_javascript_to_answer_repeat_and_withdraw(site, visit):
    study = site.create(measurement())
    page = visit(site.invite(study, "Cleo", "experimenter"), javascript=False)
    first = shown_settings(page.locator(".experiment"))
    measure(page.locator(".experiment"), "50")
    follow(page, "History")
    page.get_by_role("link", name="Edit").click()
    press(page, "Repeat")
    again = page.locator("#grid tbody").filter(has_text="Repeat")
    assert dict(rows(page))[again.get_attribute("data-code")] == first
    again.get_by_label("yield of experiment").fill("54")
    press(page, "Save all")
    follow(page, "Results")
    expect(page.get_by_text("the mean of 2 runs")).to_be_visible()

    follow(page, "History")
    page.get_by_role("link", name="Edit").first.click()
    press(page, "Withdraw")
    expect(heading(page, "1 answer")).to_be_visible()
    assert [entry["value"] for entry in site.history(study)] == [50]
