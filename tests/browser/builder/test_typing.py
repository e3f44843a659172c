"""Typing in the builder while replies are on their way, in a browser."""

from playwright.sync_api import expect

from tests.browser.builder.steps import fill_variable, more, study_id, variable
from tests.browser.steps import heading, press


def test_what_is_typed_while_rows_come_and_go_stays_in_its_own_row(site, admin, slow_line):
    admin.goto(f"{site.url}/builder")
    fill_variable(admin, 1, "salt", "Number", From="0", To="1")
    with slow_line.holding(admin):
        press(admin, "Add a variable")
        admin.get_by_label("By measuring").check()
        admin.get_by_role("textbox", name="Outcome", exact=True).fill("rise")
        fill_variable(admin, 2, "yeast", "Number", From="1", To="9")
        admin.get_by_label("Study name").press_sequentially("Rye ")
    expect(variable(admin, 3)).to_be_visible()
    admin.keyboard.type("bread")

    with slow_line.holding(admin):
        press(admin, "Remove variable 1")
        variable(admin, 1).get_by_label("Unit").fill("pinch")
        fill_variable(admin, 3, "flour", "List of labels", List="rye, spelt")
        more(variable(admin, 2))
        variable(admin, 2).get_by_label("log scale").check()
        variable(admin, 2).get_by_label("Unit").press_sequentially("m")
    expect(variable(admin, 3)).to_have_count(0)
    admin.keyboard.type("g")
    expect(variable(admin, 1).get_by_label("log scale")).to_be_visible()
    expect(variable(admin, 2).get_by_label("Only when")).to_be_hidden()
    expect(admin.locator(".candidate dt")).to_have_text(["yeast", "flour"] * 3)

    constraint = admin.get_by_label("Constraint 1", exact=True)
    with slow_line.holding(admin):
        constraint.press_sequentially("yest <= ")
    expect(admin.locator("#remarks-constraints-0 .error")).to_be_visible()
    admin.keyboard.type("8")
    expect(constraint).to_have_value("yest <= 8")
    constraint.fill("yeast <= 8")

    press(admin, "Create the study")
    expect(heading(admin, "Rye bread")).to_be_visible()
    stored = site.study(study_id(admin))["definition"]
    assert stored["objective"]["name"] == "rise"
    assert stored["variables"] == [
        {"name": "yeast", "type": "continuous", "low": 1, "high": 9, "log": True, "unit": "mg"},
        {"name": "flour", "type": "categorical", "values": ["rye", "spelt"]},
    ]
