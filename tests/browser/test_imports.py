"""Files in and out, as a person does it in a browser."""

import re

import openpyxl
from playwright.sync_api import expect

from tests.app.files.samples import BREW, CLEAN, HEADER, ROWS, export, records, text, upload, workbook
from tests.browser.checks import check_page
from tests.support.studies import ask


def choose_file(page, label, name, data):
    page.get_by_label(label, exact=True).set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    )


def press(page, name):
    page.get_by_role("button", name=name).click()


def results(site, study):
    return [row["yield"] for row in records(export(site.api, study, "csv"))]


def test_an_untidy_workbook_is_previewed_corrected_imported_and_undone(site, slow_line, admin):
    study = site.create(BREW)
    june = [["June brews"], [*HEADER[:4], "yld"], *ROWS, [130, 9, 600, "DARK", "1,250"], [50, 9, 600, "dark"]]
    admin.goto(f"{site.url}/studies/{study}/import")
    choose_file(admin, "File", "scan.pdf", b"%PDF-1.7")
    press(admin, "Preview")
    expect(admin.get_by_role("alert")).to_contain_text("a PDF")
    choose_file(admin, "File", "brews.xlsx", workbook({"May": [HEADER, ROWS[0]], "June": june}))
    press(admin, "Preview")
    expect(admin.get_by_role("button", name="Import 1 row")).to_be_visible()

    admin.get_by_label("Sheet").select_option("June")
    expect(admin.get_by_role("alert")).to_contain_text("No column was found for “yield”")
    admin.get_by_label("yield (%)").select_option(label="E · yld")
    expect(admin.get_by_role("alert")).to_contain_text("Cell E6")
    check_page(admin)
    admin.get_by_label("Decimal mark").select_option("comma")
    expect(admin.get_by_role("row").filter(has_text="Outside the limits")).to_contain_text("1.25from “1,250”")
    press(admin, "Skipped")
    expect(admin.get_by_role("row")).to_have_count(2)
    expect(admin.get_by_role("row").last).to_contain_text("no result yet")
    assert results(site, study) == []

    press(admin, "Import 4 rows")
    expect(admin.get_by_text("Imported 4 rows from brews.xlsx, and skipped 1.")).to_be_visible()
    assert results(site, study) == ["41.25", "-3.5", "85.5", "1.25"]
    admin.goto(f"{site.url}/studies/{study}/import")
    check_page(admin)
    press(admin, "Undo")
    expect(admin.get_by_text("Undoing this import withdraws 4 results")).to_be_visible()
    check_page(admin)
    assert len(results(site, study)) == 4
    press(admin, "Withdraw 4 results")
    expect(admin.get_by_text("The import of brews.xlsx is undone.")).to_be_visible()
    assert results(site, study) == []


def test_pasted_cells_become_a_study_with_their_results(site, admin):
    admin.goto(f"{site.url}/from-spreadsheet")
    admin.get_by_label("Or paste cells").fill(text([HEADER, *ROWS], "\t"))
    press(admin, "Propose a study")
    expect(admin.get_by_text("3 results and 4 variables were found")).to_be_visible()
    check_page(admin)
    admin.get_by_label("steep time").select_option(label="Ignore")
    press(admin, "Open in the builder")
    press(admin, "Create the study")
    press(admin, "Import 3 rows")
    expect(admin.get_by_text("Imported 3 rows")).to_be_visible()
    study = admin.url.rpartition("/")[2]
    assert results(site, study) == ["41.25", "-3.5", "85.5"]
    assert list(ask(site.api, study)[0]["candidates"][0]["values"]) == ["coffee", "grind", "roast"]


TWO_YIELDS = text([[*HEADER, "crude"], *([*row, 90 + at] for at, row in enumerate(ROWS))])


def open_preview(site, page, study, cells):
    page.goto(f"{site.url}/studies/{study}/import")
    page.get_by_label("Or paste cells").fill(cells)
    page.get_by_role("button", name="Preview").click(no_wait_after=True)
    expect(page.get_by_role("heading", name="Which column is which")).to_be_visible()


def test_a_column_chosen_without_the_script_is_shown_before_it_is_stored(site, slow_line, admin):
    study = site.create(BREW)
    admin.route(re.compile(r"\.js"), lambda route: route.fulfill(body="", content_type="text/javascript"))
    open_preview(site, admin, study, TWO_YIELDS)
    admin.get_by_label("yield (%)").select_option(label="F · crude")
    press(admin, "Import 3 rows")
    expect(admin.get_by_role("alert")).to_contain_text("a choice had changed")
    expect(admin.get_by_role("row").last).to_contain_text("92")
    assert results(site, study) == []
    press(admin, "Import 3 rows")
    expect(admin.get_by_text("Imported 3 rows")).to_be_visible()
    assert results(site, study) == ["90", "91", "92"]


def test_a_column_chosen_before_the_script_arrives_is_applied_and_back_takes_it_back(site, slow_line, admin):
    study, late = site.create(BREW), []
    open_preview(site, admin, study, TWO_YIELDS)
    admin.route("**/static/app.js*", lambda route: late.append(route), times=1)
    admin.reload(wait_until="commit")
    select = admin.get_by_label("yield (%)")
    select.select_option(label="F · crude")
    late.pop().continue_()
    expect(admin.get_by_role("row").last).to_contain_text("92")
    admin.wait_for_load_state()
    select.select_option(label="E · yield")
    expect(admin.get_by_role("row").last).to_contain_text("85.5")
    admin.go_back()
    expect(admin.get_by_role("row").last).to_contain_text("92")
    expect(select).to_have_value("6")
    press(admin, "Import 3 rows")
    expect(admin.get_by_text("Imported 3 rows")).to_be_visible()
    assert results(site, study) == ["90", "91", "92"]


def test_the_preview_asks_what_the_file_leaves_open_and_accounts_for_every_row(site, slow_line, admin):
    study = site.create(BREW)
    rows = [[1, 60, 10, 600, "dark", 40], [2, 80, 12, 600, "dark", 50], ["", 70, 11, 600, "dark", 45]]
    open_preview(site, admin, study, text([["Brews"], ["run", *HEADER], *rows, [3, 50, 9, 800, "light", "<5"]]))
    expect(admin.locator("#row-sum")).to_contain_text("6 rows in the file = 2 to import + 1 skipped + 1 unreadable + 2")
    check_page(admin)
    admin.get_by_label("What do such results count as?").select_option("censored=half")
    expect(admin.get_by_role("button", name="Import 3 rows")).to_be_visible()
    admin.get_by_label("Row 5: it holds the mean of rows 3–4").select_option(label="An experiment: import it")
    press(admin, "Import 4 rows")
    expect(admin.get_by_text("Imported 4 rows")).to_be_visible()
    assert results(site, study) == ["40", "50", "45", "2.5"]


def test_an_experimenter_takes_a_run_sheet_out_and_brings_it_back(site, visit, tmp_path):
    study = site.create(BREW)
    ask(site.api, study, count=2)
    page = visit(site.invite(study, "Ann", "experimenter"), width=390)
    page.goto(f"{site.url}/studies/{study}/import")
    with page.expect_download() as download:
        page.get_by_role("link", name="Run sheet").click()
    path = tmp_path / download.value.suggested_filename
    download.value.save_as(path)
    book = openpyxl.load_workbook(path)
    book.active["F2"], book.active["F3"] = 12.5, 48
    book.save(path)
    page.get_by_label("File", exact=True).set_input_files(path)
    press(page, "Preview")
    expect(page.get_by_role("row").filter(has_text="Answers an experiment")).to_have_count(2)
    # The rows are in the page before its styles are.
    page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    press(page, "Import 2 rows")
    expect(page.get_by_text("Imported 2 rows from brew-run-sheet.xlsx.")).to_be_visible()
    assert site.api.get(f"/api/studies/{study}").json()["answered"] == 2


def test_an_archive_is_restored_and_its_report_opens_as_a_file(site, admin, tmp_path):
    study = site.create(BREW)
    upload(site.api, study, CLEAN)
    admin.goto(f"{site.url}/restore")
    check_page(admin)
    choose_file(admin, "Archive", "brew.zip", export(site.api, study, "zip"))
    press(admin, "Restore")
    expect(admin.get_by_text("The study is restored.")).to_be_visible()
    copy = admin.url.rpartition("/")[2]
    assert (copy != study, results(site, copy)) == (True, results(site, study))
    (tmp_path / "report.html").write_bytes(export(site.api, copy, "html"))
    admin.goto((tmp_path / "report.html").as_uri())
    expect(admin.locator(".best")).to_contain_text("85.5")
    assert admin.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 6
    check_page(admin)
