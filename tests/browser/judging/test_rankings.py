"""Rankings and hints, in a browser."""

from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.judging.steps import PHONE, card, places, save_order, tap
from tests.browser.steps import COLD_BREW, follow, heading, judge, look, press, recording, shown_question
from tests.support.studies import attach, ids_of, ok, preference


def said(site, study):
    """Each answer's ranking and unusable samples, by the letters that they had, and its hint."""
    found = []
    for entry in site.history(study):
        letters = dict(zip((candidate["id"] for candidate in entry["candidates"]), "ABCDEF", strict=False))
        tiers = [*entry["ranking"], entry["unusable"]]
        *ranking, unusable = ("".join(sorted(map(letters.get, tier))) for tier in tiers)
        found.append((ranking, unusable, entry["hint"]))
    return found


def test_a_judge_taps_an_order_with_a_tie_a_failure_and_a_hint_and_the_admin_corrects_it(site, visit, admin):
    study = site.create(COLD_BREW | {"compare": 6, "seed": 1})
    page = visit(site.invite(study, "Ada", "judge"), **PHONE)
    first = shown_question(page)
    press(page, "Save the order")
    expect(page.get_by_role("alert")).to_have_text("Give at least the best one its place.")

    tap(page, "CBAE")
    tap(page, "B")
    assert places(page) == ["2nd", "not ranked", "1st", "not ranked", "3rd", "not ranked"]
    press(page, "E: Tie with 2nd")
    press(page, "D: Failed?")
    for hint in ("more coffee", "less coffee", "more steep time"):
        page.get_by_label(hint).tap()
    made = ["joint 2nd", "not ranked", "1st", "failed", "joint 2nd", "not ranked"]
    assert places(page) == made
    check_page(page)
    save_order(page)
    hint = {"coffee": "less", "steep time": "more"}
    assert said(site, study) == [(["C", "AE"], "D", hint)]
    expect(page.locator("#last-answer")).to_contain_text("C > A = E > the rest; D failed; less coffee, more steep time")
    expect(page.locator(".place")).to_have_text(["not ranked"] * 6)
    expect(page.locator(".hints :checked")).to_have_count(0)

    press(page, "Undo")
    expect(page.locator(".pair")).to_have_attribute("data-question", str(first))
    assert places(page) == made
    expect(page.get_by_label("less coffee")).to_be_checked()
    save_order(page)

    admin.goto(f"{site.url}/studies/{study}/history")
    check_page(admin)
    follow(admin, f"Edit answer {first}")
    expect(admin.get_by_label("Place of E")).to_have_value("2")
    check_page(admin)
    admin.get_by_label("Place of F").select_option("1st")
    admin.get_by_label("Place of D").select_option("Not ranked")
    admin.get_by_label("less coffee").uncheck()
    press(admin, "Save the correction")
    expect(admin.get_by_text("C = F > A = E > the rest; more steep time")).to_be_visible()
    assert said(site, study) == [(["CF", "AE"], "", {"steep time": "more"})]


def test_a_ranking_by_keyboard_is_announced_and_counts_once_on_a_slow_line(site, visit, slow_line):
    study = site.create(preference(compare=4))
    page = visit(site.invite(study, "Ada", "judge"))
    first, posts = shown_question(page), []
    page.on("request", lambda request: request.method == "POST" and posts.append(request.url))
    pick = card(page, "C").get_by_role("button").first
    pick.press("Enter")
    expect(pick).to_have_attribute("aria-pressed", "true")
    expect(pick).to_have_accessible_name(f"C , sample {site.open_question(study)['candidates'][2]['code']}: 1st")
    pick.blur()
    for key in ("a", "Backspace", "d", "b", "="):
        page.keyboard.press(key)
    expect(page.locator("#ranked")).to_contain_text("B: joint 2nd. Tap the next best")
    check_page(page)
    with slow_line.holding(page):
        for key in ("Enter", "Enter", "a", "Enter"):
            page.keyboard.press(key)
    expect(page.locator(f'.pair[data-question="{first}"]')).to_have_count(0)
    assert said(site, study) == [(["C", "BD", "A"], "", {})]
    assert len(posts) == 1

    look(page)
    with page.expect_response("**/undo"), slow_line.holding(page):
        for key in ("a", "Enter", "u"):
            page.keyboard.press(key)
    assert [entry["question"] for entry in site.history(study)] == [first]


def test_a_ranking_needs_no_javascript(site, visit):
    study = site.create(preference(compare=3, budget=1))
    page = visit(site.invite(study, "Ada", "judge"), javascript=False)
    for letter, place in (("A", "3rd"), ("B", "Failed"), ("C", "1st")):
        page.get_by_label(f"Place of {letter}").select_option(place)
    press(page, "Save the order")
    expect(heading(page, "All done. Thank you!")).to_be_visible()
    assert said(site, study) == [(["C", "A"], "B", {})]


def test_a_hint_goes_with_one_pair_only_and_never_holds_up_an_answer(site, visit):
    study = site.create(COLD_BREW | {"seed": 1})
    page = visit(site.invite(study, "Ada", "judge"), **PHONE)
    page.get_by_label("more coffee").tap()
    page.get_by_label("more coffee").press("Enter")
    check_page(page)
    judge(page, key="b")
    judge(page, "A is better")
    look(page)
    page.get_by_label("less grind").tap()
    judge(page, "Both failed?")
    assert said(site, study) == [(["B", "A"], "", {"coffee": "more"}), (["A", "B"], "", {}), ([], "AB", {})]
    assert site.history(study)[-1]["note"] == "Hint: less grind"


def test_a_ranking_outlasts_new_media_a_pause_and_a_reload(site, visit):
    study = site.create(preference(compare=3, budget=1), blind=True)
    ids = ids_of(site.open_question(study))
    page = visit(site.invite(study, "Ada", "judge"), **PHONE)
    tap(page, "CA")
    ok(attach(site.api, study, ids[1], recording()["buffer"]), 201)
    expect(page.locator("audio")).to_have_count(1)
    assert places(page) == ["2nd", "not ranked", "1st"]

    ok(site.api.post(f"/api/studies/{study}/pause"))
    press(page, "Save the order")
    expect(page.get_by_text("is sent when the study resumes")).to_be_visible()
    assert places(page) == ["2nd", "not ranked", "1st"]
    page.reload()
    expect(page.get_by_text("is sent when the study resumes")).to_be_visible()
    assert site.history(study) == []
    ok(site.api.post(f"/api/studies/{study}/resume"))
    expect(heading(page, "All done. Thank you!")).to_be_visible()
    assert site.history(study)[0]["ranking"][:2] == [[ids[2]], [ids[0]]]
