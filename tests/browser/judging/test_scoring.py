"""Simulated tasters who score a sitting on their phones."""

from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.judging.steps import PHONE, save_order, tap
from tests.browser.steps import follow, heading, look, press
from tests.support.studies import ok
from tests.support.tasting import yogurt


def score(page, code, liking, button="Save and go on"):
    expect(heading(page, f"Sample {code}")).to_be_visible()
    page.get_by_role("radio", name=str(liking), exact=True).tap()
    page.get_by_role("radio", name="just right").tap()
    press(page, button)
    expect(heading(page, f"Sample {code}")).to_have_count(0)


def test_tasters_score_a_sitting_in_the_printed_order_go_back_and_skip(site, visit, admin):
    study = site.create(yogurt(budget=3), hold_until_ready=True)
    link, phones = ok(site.api.post(f"/api/studies/{study}/panel/link"), 201)["url"], {}
    for name in ("Ann", "Bo"):
        phones[name] = visit(link, **PHONE)
        phones[name].get_by_label("Your name").fill(name)
        press(phones[name], "Join the panel")
        expect(heading(phones[name], "The first samples are being prepared")).to_be_visible()
    admin.goto(f"{site.url}/studies/{study}/people")
    follow(admin, "Tasting")
    press(admin, "Get a batch")
    expect(admin.locator(".sample")).to_have_count(3)
    served = {name: admin.get_by_role("row").filter(has_text=name).locator("td").all_inner_texts() for name in phones}
    assert served["Ann"] != served["Bo"]
    press(admin, "The samples are ready")

    ann, (first, second, third) = phones["Ann"], served["Ann"]
    score(ann, first, 2)
    check_page(ann)
    follow(ann, f"Back to {first}")
    assert ann.locator("label:has(:checked)").all_inner_texts() == ["2", "just right"]
    score(ann, first, 8, "Save the change")
    expect(ann.locator(":checked")).to_have_count(0)
    score(ann, second, 5)
    look(ann)
    press(ann, "Skip this sample")
    expect(heading(ann, "Waiting for the rest of the panel")).to_be_visible()
    score(phones["Bo"], served["Bo"][0], 6)

    expect(admin.get_by_text("2 samples wait for scores. Still missing: Bo.")).to_be_visible()
    check_page(admin)
    press(admin, "Go on without them")
    given = [
        (entry["judge"], entry["candidates"][0]["code"], entry["outcomes"] and entry["outcomes"]["liking"])
        for entry in site.history(study)
    ]
    assert given == [("Ann", first, 8), ("Ann", second, 5), ("Ann", third, None), ("Bo", served["Bo"][0], 6)]
    assert site.study(study)["answered"] == len({code for _, code, liking in given if liking})


def test_beside_a_ranking_each_card_takes_scores(site, visit):
    outcomes = [{"name": "overall", "kind": "compared"}, *yogurt()["outcomes"][1:]]
    study = site.create(yogurt(outcomes=outcomes, compare=3, budget=1), blind=True)
    page = visit(site.invite(study, "Ann", "judge"), **PHONE)
    codes = [text.split()[-1] for text in page.locator(".code").all_inner_texts()]
    tap(page, "BCA")
    page.get_by_text(f"sweetness of {codes[1]}").tap()
    page.get_by_label(f"sweetness of {codes[1]}").select_option("too much")
    check_page(page)
    save_order(page)
    expect(page.locator("#last-answer")).to_have_text(f"Last answer: {codes[1]} > {codes[2]} > {codes[0]}")
    scored, _ = site.history(study)
    assert (scored["judge"], scored["candidates"][0]["code"], scored["outcomes"]["sweetness"]) == ("Ann", codes[1], 3)
    press(page, "Undo")
    expect(page.locator("[data-standing=placed]")).to_have_count(3)
