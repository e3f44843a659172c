"""Starting a study from a file."""

from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.steps import press


def choose(page, label, option):
    """Waits until the page has been drawn again."""
    page.locator("#proposal").evaluate("shown => shown.classList.add('stale')")
    page.get_by_label(label, exact=True).select_option(label=option)
    expect(page.locator(".stale")).to_have_count(0)


def test_a_file_without_a_header_is_named_and_renamed_and_loses_no_row(site, admin):
    admin.goto(f"{site.url}/from-spreadsheet")
    admin.get_by_label("Or paste cells").fill("40\t10\t61\n60\t20\t71\n45\t35\t52")
    press(admin, "Propose a study")
    check_page(admin)
    for column, name in zip("ABC", ("temp (°C)", "time", "haze"), strict=True):
        admin.get_by_role("textbox", name=f"Column {column}").fill(name)
    press(admin, "Propose again with these names")
    choose(admin, "Better haze is", "Lower is better")
    press(admin, "Open in the builder")
    admin.locator('[name="variables[1].name"]').fill("minutes")
    press(admin, "Create the study")
    press(admin, "Import 3 rows")
    expect(admin.get_by_text("Imported 3 rows")).to_be_visible()
    study = admin.url.rpartition("/")[2]
    assert site.study(study)["definition"]["objective"] == {"name": "haze", "goal": "minimize"}
    first = site.history(study)[0]
    assert (first["candidates"][0]["values"], first["value"]) == ({"temp": 40, "minutes": 10}, 61)


def test_several_results_become_outcomes_that_can_be_changed(site, admin):
    admin.goto(f"{site.url}/from-spreadsheet")
    cells = "site,temp,time,yield,ee,haze\nnorth,40,10,61,80,3\nsouth,60,20,~71,75,5\nsouth,45,35,52,92,4"
    admin.get_by_label("Or paste cells").fill(cells)
    press(admin, "Propose a study")
    expect(admin.get_by_text("1 role is only a guess")).to_be_visible()
    choose(admin, "haze", "Outcome: measured")
    choose(admin, "site", "Setting: not chosen")
    choose(admin, "Better haze is", "Lower is better")
    expect(admin.get_by_text("No role is in doubt")).to_be_visible()
    admin.get_by_label("“~71” in D3 means").fill("71")
    press(admin, "Use these values")
    check_page(admin)
    press(admin, "Create the study with its results")
    expect(admin.get_by_text("Imported 3 rows")).to_be_visible()
    definition = site.study(admin.url.rpartition("/")[2])["definition"]
    goals = [(outcome["name"], outcome["goal"]) for outcome in definition["outcomes"]]
    assert goals == [("yield", "maximize"), ("ee", "maximize"), ("haze", "minimize")]
    assert definition["variables"][0]["context"] == "south"


def test_a_file_of_recipes_becomes_the_list_of_candidates(site, admin):
    admin.goto(f"{site.url}/from-spreadsheet")
    admin.get_by_label("Or paste cells").fill("ligand,temp,time\nA,40,10\nB,60,20\nC,45,35")
    press(admin, "Propose a study")
    choose(admin, "time", "Setting: numbers")
    choose(admin, "What may be suggested", "Only the file’s rows")
    expect(admin.get_by_text("3 candidates and 3 variables were found")).to_be_visible()
    press(admin, "Open in the builder")
    press(admin, "Create the study")
    definition = site.study(admin.url.rpartition("/")[2])["definition"]
    assert definition["candidates"][2] == {"ligand": "C", "temp": 45, "time": 35}


def test_rankings_are_proposed_and_previewed(site, admin):
    header = "A: sugar,B: sugar,C: sugar,ranking,unusable,hint\n"
    admin.goto(f"{site.url}/from-spreadsheet")
    admin.get_by_label("Or paste cells").fill(header + "10,20,30,C > A,,\n15,25,40,B,,")
    press(admin, "Propose a study")
    press(admin, "Create the study with its comparisons")
    admin.goto(f"{admin.url}/import")
    expect(admin.get_by_text("C: sugar")).to_be_visible()
    admin.get_by_label("Or paste cells").fill(header + "11,21,31,B = A,C,more sugar\n12,22,,a,,")
    press(admin, "Preview")
    expect(admin.get_by_text("B = A; C unusable; more sugar")).to_be_visible()
    press(admin, "Import 2 rows")
    expect(admin.get_by_text("Imported 2 rows")).to_be_visible()


def test_tasters_grades_are_put_in_order(site, admin):
    admin.goto(f"{site.url}/from-spreadsheet")
    cells = "taster,sugar,crust\nAnn,10,Good\nBen,10,Fair\nAnn,20,Poor\nBen,20,Good"
    admin.get_by_label("Or paste cells").fill(cells)
    press(admin, "Propose a study")
    expect(admin.get_by_text("2 tasters scored 2 samples")).to_be_visible()
    scale = admin.get_by_label("From the lowest to the highest")
    expect(scale).to_have_value("Poor < Fair < Good")
    check_page(admin)
    scale.fill("Poor < Fair < Good < Great")
    press(admin, "Create the study with its results")
    definition = site.study(admin.url.rpartition("/")[2])["definition"]
    assert (definition["objective"]["labels"], definition["panel"]) == (["Poor", "Fair", "Good", "Great"], 2)
