"""Starting a study from a file."""

from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.steps import press


def test_a_file_without_a_header_is_named_and_renamed_and_loses_no_row(site, admin):
    admin.goto(f"{site.url}/from-spreadsheet")
    admin.get_by_label("Or paste cells").fill("40\t10\t61\n60\t20\t71\n45\t35\t52")
    press(admin, "Propose a study")
    check_page(admin)
    for column, name in zip("ABC", ("temp (°C)", "time", "haze"), strict=True):
        admin.get_by_role("textbox", name=f"Column {column}").fill(name)
    admin.get_by_label("Which is better").select_option(label="Lower")
    press(admin, "Open in the builder")
    admin.locator('[name="variables[1].name"]').fill("minutes")
    press(admin, "Create the study")
    press(admin, "Import 3 rows")
    expect(admin.get_by_text("Imported 3 rows")).to_be_visible()
    study = admin.url.rpartition("/")[2]
    assert site.study(study)["definition"]["objective"] == {"name": "haze", "goal": "minimize"}
    first = site.history(study)[0]
    assert (first["candidates"][0]["values"], first["value"]) == ({"temp": 40, "minutes": 10}, 61)
