"""What the builder keeps tucked away until someone asks for it, in a browser."""

from playwright.sync_api import expect

from tests.browser.bench.steps import cells, expect_progress
from tests.browser.builder.steps import fill_variable, more, outcome, study_id, variable
from tests.browser.checks import check_page
from tests.browser.steps import follow, heading, press, shown_settings
from tests.support.studies import answer, ask, measurement


def add_variables(page, total):
    for number in range(3, total + 1):
        press(page, "Add a variable")
        expect(variable(page, number)).to_be_visible()


def create(site, page):
    expect(page.locator(".candidate")).to_have_count(3)
    press(page, "Create the study")
    return site.study(study_id(page))["definition"]


def test_the_first_screen_has_no_more_controls_than_the_first_release_had(site, admin):
    admin.goto(f"{site.url}/builder")
    controls = admin.locator("#builder :is(input, select, textarea, button, summary):not(.unseen)")
    assert controls.filter(visible=True).count() <= 30


def test_a_conditional_dose_a_shared_oven_humidity_and_a_ratio_need_no_json(site, visit):
    page = visit(site.sign_in_url, width=390)
    page.goto(f"{site.url}/builder")
    page.get_by_label("Study name").fill("Rolls")
    page.get_by_label("By measuring").check()
    page.get_by_role("textbox", name="Outcome", exact=True).fill("rise")
    add_variables(page, 6)
    fill_variable(page, 1, "water", "Whole number", From="200", To="400")
    fill_variable(page, 2, "flour", "Whole number", From="300", To="600")
    fill_variable(page, 3, "improver", "List of labels", List="none, malt, lecithin")
    fill_variable(page, 4, "dose", "Number", From="1", To="9", Step="0.5")
    fill_variable(page, 5, "oven", "List of numbers", List="190, 210, 230")
    fill_variable(page, 6, "humidity", "Number", From="20", To="90")
    more(variable(page, 4)).get_by_label("Only when").fill('improver != "non"')
    expect(variable(page, 4).locator("mark")).to_have_text('"non"')
    variable(page, 4).get_by_label("Only when").fill('improver != "none"')
    more(variable(page, 5)).get_by_label("How it is set").select_option(label="One value for a whole batch")
    more(variable(page, 6)).get_by_label("How it is set").select_option(label="Not chosen: it is context")
    variable(page, 6).get_by_label("Value now").fill("62")
    page.get_by_label("Constraint 1", exact=True).fill("0.6 <= water / flour <= 0.7")
    expect(variable(page, 5).locator("summary")).to_contain_text("one value for a batch")
    check_page(page)
    create(site, page)

    batch = [question["candidates"][0]["values"] for question in ask(site.api, study_id(page), count=8)]
    assert len(batch) == 8
    assert len({values["oven"] for values in batch}) == 1
    assert {values["improver"] == "none" for values in batch} == {True, False}
    for values in batch:
        assert values["humidity"] == 62
        assert (values["dose"] is None) == (values["improver"] == "none")
        assert 6 * values["flour"] <= 10 * values["water"] <= 7 * values["flour"]

    follow(page, "Experiments")
    expect(cells(page)).to_have_count(8)
    for index, rise in enumerate((41, 44, 43, 58, 42, 45, 40, 46)):
        cells(page).nth(index).fill(str(rise))
    press(page, "Save all")
    expect_progress(page, "8 of 30")
    follow(page, "Results")
    best = page.locator("section").filter(has=heading(page, "Best so far"))
    assert shown_settings(best)["water"] == str(batch[3]["water"])
    check_page(page)


def test_a_panel_ranks_a_mixture_from_a_baseline(site, admin, slow_line):
    admin.goto(f"{site.url}/builder")
    admin.get_by_label("By comparing").check()
    admin.get_by_label("Study name").fill("Punch")
    press(admin, "These add up to …")
    mixture = admin.get_by_role("group", name="Constraint 1")
    expect(mixture.get_by_label("Total")).to_be_focused()
    add_variables(admin, 4)
    for number, name in enumerate(("ice", "aple", "lime juice", "soda"), 1):
        fill_variable(admin, number, name, "Whole number", From="0", To="80")
    mixture.get_by_label("aple").check()
    mixture.get_by_label("lime juice").check()
    admin.get_by_text("What you use today, or").click()
    with slow_line.holding(admin):
        press(admin, "Remove variable 1")
        mixture.get_by_label("soda").check()
        admin.locator("#known").get_by_label("soda").fill("40")
        variable(admin, 2).get_by_label("Name").fill("apple")
    expect(variable(admin, 4)).to_have_count(0)
    for name, amount in (("apple", "50"), ("lime juice", "5")):
        admin.locator("#known").get_by_label(name).fill(amount)
    expect(admin.locator("#remarks-baseline")).to_contain_text("apple + `lime juice` + soda == 100")
    admin.locator("#known").get_by_label("lime juice").fill("10")

    admin.get_by_text("Rankings, panels and").click()
    admin.get_by_label("Samples at a time").select_option(label="A ranking of 5")
    admin.get_by_label("Judges on the panel").fill("6")
    admin.get_by_label("Number of answers").fill("10")
    expect(admin.locator("#samples-needed")).to_contain_text("10 rankings of 5: up to 32 different samples")
    check_page(admin)
    stored = create(site, admin)
    assert (stored["compare"], stored["panel"]) == (5, 6)
    assert stored["constraints"] == ["apple + `lime juice` + soda == 100"]
    assert stored["baseline"] == {"apple": 50, "lime juice": 10, "soda": 40}
    admin.goto(f"{site.url}/studies/{study_id(admin)}/edit")
    expect(mixture.get_by_role("checkbox", checked=True)).to_have_count(3)


def test_descriptors_and_a_list_of_candidates_come_from_files(site, admin):
    def spreadsheet(text):
        return {"name": "table.csv", "mimeType": "text/csv", "buffer": text.encode()}

    admin.goto(f"{site.url}/builder")
    admin.get_by_label("By comparing").check()
    admin.get_by_label("Study name").fill("Shelf")
    fill_variable(admin, 1, "solvent", "List of labels")
    fill_variable(admin, 2, "heat", "Number", From="0", To="99")
    solvents = "name;polarity;smell\nwater;10,2;none\nTHF;4;ether\nDMF;6,4;fish\n"
    more(variable(admin, 1)).get_by_label("from a spreadsheet").set_input_files(spreadsheet(solvents))
    expect(variable(admin, 1).get_by_role("textbox", name="List")).to_have_value("water, THF, DMF")
    expect(variable(admin, 1)).to_contain_text("hold no numbers: “smell”")
    admin.get_by_text("a list to choose from").first.click()
    admin.get_by_label("Spreadsheet of candidates").set_input_files(
        spreadsheet("heat,solvent\n20,water\n30,THF\n55,DMF\n70,DMF")
    )
    expect(admin.locator("#assessment")).to_contain_text("allows 4 candidates")
    check_page(admin)
    stored = create(site, admin)
    assert stored["variables"][0]["descriptors"]["DMF"] == {"polarity": 6.4}
    assert stored["candidates"][2] == {"solvent": "DMF", "heat": 55}


def test_a_running_study_gains_an_outcome_and_a_variable_and_is_asked_about_a_label_and_a_unit(site, admin):
    study = site.create(measurement())
    answer(site.api, study, ask(site.api, study)[0]["id"], value=61, actual={"temperature": 30, "solvent": "ethanol"})
    admin.goto(f"{site.url}/studies/{study}/edit")
    press(admin, "Add another outcome")
    expect(outcome(admin, 2).get_by_role("textbox", name="Outcome", exact=True)).to_be_focused()
    admin.keyboard.type("pH")
    outcome(admin, 2).get_by_label("Better is").select_option(label="On target")
    outcome(admin, 2).get_by_role("textbox", name="Target").fill("7,2")
    more(outcome(admin, 2)).get_by_label("At most").fill("8")
    variable(admin, 1).get_by_label("Unit").fill("K")
    variable(admin, 2).get_by_role("textbox", name="List").fill("water, EtOH, toluene")
    add_variables(admin, 3)
    fill_variable(admin, 3, "salt", "Number", From="0", To="10")
    press(admin, "Use steps of 0.5")
    expect(variable(admin, 3).get_by_label("Step")).to_have_value("0.5")
    variable(admin, 3).get_by_label("What was it so far?").fill("0")
    press(admin, "Save the changes")
    admin.get_by_label("What became of “ethanol”").select_option(label="The same as “EtOH”: its results follow")
    expect(admin.get_by_role("alert")).to_contain_text("now count as K")
    check_page(admin)
    press(admin, "Yes, save it")
    stored = site.study(study)
    assert stored["definition"]["outcomes"][1] == {"name": "pH", "goal": "target", "target": 7.2, "at_most": 8}
    assert stored["answered"] == 1
    assert site.history(study)[0]["actual"] == {"temperature": 30, "solvent": "EtOH", "salt": 0}
