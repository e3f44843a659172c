"""A blind panel of six simulated judges, each with a phone."""

import csv

from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.judging.steps import PHONE, save_order, tap
from tests.browser.steps import follow, heading, press
from tests.support.studies import ok, preference

PANEL = preference(compare=3, panel=6, budget=2)
NAMES = ["Ada", "Ben", "Cy", "Dee", "Eli", "Flo"]


def join(visit, link, name):
    page = visit(link, **PHONE)
    if name == NAMES[0]:
        check_page(page)
    page.get_by_label("Your name").fill(name)
    press(page, "Join the panel")
    return page


def read_sheet(admin, number):
    """Each code's sugar, and each judge's codes in the order to serve them."""
    sheet = admin.get_by_role("region", name=f"Round {number} of 2", exact=True)
    expect(sheet).to_contain_text("Make 6 portions of each")
    sugar = {
        sample.locator("h4").inner_text(): float(sample.locator("dd").first.inner_text().split()[0])
        for sample in sheet.locator(".sample").all()
    }
    rows = {name: sheet.get_by_role("row").filter(has_text=name) for name in NAMES}
    return sugar, {name: row.locator("td").all_inner_texts() for name, row in rows.items()}


def rank(page, served, wanted):
    expect(page.locator(".code")).to_have_text([f"Sample {code}" for code in served])
    tap(page, ["ABC"[served.index(code)] for code in wanted])
    save_order(page)


def test_six_judges_join_by_one_link_and_finish_a_blind_study(site, visit, admin):
    study = site.create(PANEL, blind=True, hold_until_ready=True)
    admin.goto(f"{site.url}/studies/{study}/people")
    press(admin, "Make the panel’s link")
    link = admin.get_by_label("Link", exact=True).input_value()
    judges = {name: join(visit, link, name) for name in NAMES}
    for page in judges.values():
        expect(heading(page, "The first samples are being prepared")).to_be_visible()
    expect(admin.get_by_text("6 of 6 seats are taken")).to_be_visible()
    expect(admin.locator("#invited").locator("strong")).to_have_text(NAMES)
    check_page(admin)

    follow(admin, "Samples")
    given = []
    for number, present in ((1, NAMES[:-1]), (2, NAMES)):
        sugar, served = read_sheet(admin, number)
        assert len({tuple(order) for order in served.values()}) == 6
        press(admin, "The samples are ready")
        sweetest_first = sorted(sugar, key=sugar.get, reverse=True)
        if number == 1:
            ben = judges["Ben"]
            rank(ben, served["Ben"], sweetest_first[::-1])
            expect(heading(ben, "Waiting for the rest of the panel")).to_be_visible()
            press(ben, "Undo")
            expect(ben.locator("[data-standing=placed]")).to_have_count(3)
            check_page(ben)
            assert not [word for word in ("sugar", "herb", "mint", "basil", "thyme") if word in ben.content()]
            tap(ben, "ABC")
        else:
            follow(judges["Flo"], "go on to the next")
        for name in present:
            rank(judges[name], served[name], sweetest_first)
            given.append((name, served[name], sweetest_first))
        if number == 1:
            expect(admin.get_by_text("5 of 6 have answered. Still missing: Flo.")).to_be_visible()
            check_page(admin)
            press(admin, "Go on without them")

    for page in judges.values():
        expect(heading(page, "All done. Thank you!")).to_be_visible()

    follow(admin, "History")
    with admin.expect_download() as download:
        follow(admin, "Download CSV")
    data = download.value.path().read_bytes()
    rows = csv.DictReader(data.decode("utf-8-sig").splitlines())
    assert [(row["judge"], row["serving order"].split("; "), row["ranking"].split(" > ")) for row in rows] == given

    copy = site.create(PANEL)
    ok(site.api.post(f"/api/studies/{copy}/import", files={"file": ("panel.csv", data)}))
    assert rankings(site, copy) == rankings(site, study)
    assert len({entry["question"] for entry in site.history(copy)}) == 2


def rankings(site, study):
    """Each answer's judge, serving order and ranking, by the samples' settings."""
    found = []
    for entry in site.history(study):
        recipes = {candidate["id"]: candidate["values"] for candidate in entry["candidates"]}
        found.append((entry["judge"], list(recipes.values()), [recipes[id_] for (id_,) in entry["ranking"]]))
    return found
