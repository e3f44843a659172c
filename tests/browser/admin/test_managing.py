"""Managing a study, in a browser."""

from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.steps import follow, heading, press
from tests.support.studies import preference


def test_a_study_is_paused_finished_extended_duplicated_and_deleted(site, admin):
    study = site.create(preference(name="Lifecycle"))
    admin.goto(f"{site.url}/studies/{study}/settings")
    check_page(admin)
    press(admin, "Pause")
    expect(admin.get_by_text("The study is paused")).to_be_visible()
    press(admin, "Resume")
    follow(admin, "Settings")
    press(admin, "Finish")
    expect(admin.get_by_text("finished early")).to_be_visible()
    follow(admin, "Settings")
    admin.get_by_label("Number of answers in all").fill("9")
    press(admin, "Set")
    expect(admin.locator("#study-head")).to_contain_text("Running")
    expect(admin.locator("#study-head .progress")).to_have_text("0 of 9")

    follow(admin, "Settings")
    press(admin, "Duplicate")
    expect(heading(admin, "Lifecycle (copy)")).to_be_visible()
    follow(admin, "Settings")
    follow(admin, "Delete…")
    press(admin, "Delete for good")
    expect(admin.get_by_text("“Lifecycle (copy)” was deleted.")).to_be_visible()
    expect(admin.get_by_role("link", name="Lifecycle")).to_have_count(1)
    check_page(admin)
