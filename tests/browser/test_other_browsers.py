"""The judge's pages and the bench's grid, in Firefox and WebKitGTK."""

import pytest
from selenium.webdriver import Keys

from tests.browser.judging.steps import attach_to_each, photo
from tests.support import other_browsers
from tests.support.studies import ask, eventually, measurement, ok, preference
from tests.support.tasting import yogurt

PHONE, DESKTOP = 450, 1280


@pytest.fixture(scope="module", params=["firefox", "webkit"])
def window(request, tmp_path_factory):
    with getattr(other_browsers, request.param)(tmp_path_factory.mktemp(request.param)) as opened:
        yield opened


def look(window, question=None):
    """A question takes no answer in the moment after it has appeared."""
    cards = f'.pair[data-question="{question}"]' if question else ".pair"
    window.element(f"{cards} ~ .dock #choose-skip:not([aria-disabled])")


def test_a_judge_looks_at_a_pair_answers_by_a_tap_undoes_and_answers_by_a_key(site, window):
    study = site.create(preference(budget=1))
    attach_to_each(site, study, [photo("red"), photo("blue")])
    window.open(site.invite(study, "Ada", "judge"), PHONE)
    assert window.each(".lens img", "it.naturalWidth") == [800, 800]
    assert window.each(".failed", "getComputedStyle(it).textDecorationLine") == ["underline"] * 2
    window.click(".zoom")
    assert window.each(".lens", "it.scrollWidth > it.clientWidth") == [True, True]
    window.check()

    window.click("#choose-a")
    window.wait_for("Last answer: A is better")
    window.click("#undo")
    look(window)
    window.element("#choose-skip").send_keys("b")
    window.wait_for("All done. Thank you!")
    assert [entry["choice"] for entry in site.history(study)] == ["b"]
    window.check()


def test_a_panels_judge_joins_and_ranks_and_the_ranking_outlasts_a_pause(site, window):
    study = site.create(preference(compare=3, panel=1, budget=1), blind=True)
    route = f"/api/studies/{study}"
    site.open_question(study)
    window.open(ok(site.api.post(f"{route}/panel/link"), 201)["url"], PHONE)
    window.element("#name").send_keys("Ada" + Keys.ENTER)
    look(window)
    window.open(window.value("location.href"), PHONE)
    codes = window.each(".side", "it.dataset.label")
    for code in (codes[2], codes[0]):
        window.click(f'[data-label="{code}"] .code')
    assert window.each(".place", "it.textContent") == ["2nd", "not ranked", "1st"]
    assert window.each(".side", "getComputedStyle(it).webkitUserSelect") == ["none"] * 3
    window.check()

    ok(site.api.post(f"{route}/pause"))
    window.click("#save-order")
    window.wait_for("is sent when the study resumes")
    ok(site.api.post(f"{route}/resume"))
    window.wait_for(f"Last answer: {codes[2]} > {codes[0]} > {codes[1]}")
    window.check()


def test_the_grid_takes_typing_and_a_pasted_column_and_keeps_them_over_a_reload(site, window):
    study, cells = site.create(measurement(budget=4)), '#grid input[data-column="value"]'
    ask(site.api, study, 4)
    window.open(site.invite(study, "Cleo", "experimenter"), DESKTOP)
    window.element(cells).send_keys("61" + Keys.ENTER + "62,5" + Keys.ARROW_DOWN)
    window.each(cells, "it === document.activeElement && it.classList.add('next')")
    window.value("document.body.prepend(Object.assign(document.createElement('textarea'), {id: 'column'}))")
    for field, keys in (
        ("#column", f"63{Keys.ENTER}64"),
        ("#column", Keys.CONTROL + "a"),
        ("#column", Keys.CONTROL + "c"),
    ):
        window.element(field).send_keys(keys)
    window.element(f"{cells}.next").send_keys(Keys.CONTROL + "v")
    typed = ["61", "62,5", "63", "64"]
    assert window.each(cells, "it.value") == typed
    window.check()

    window.open(window.value("location.href"), DESKTOP)
    assert window.each(cells, "it.value") == typed
    window.element(cells).send_keys(Keys.CONTROL + Keys.ENTER)
    eventually(lambda: site.study(study)["answered"] == 4, 30)
    assert [entry["value"] for entry in site.history(study)] == [61, 62.5, 63, 64]


def test_a_taster_taps_a_point_on_each_scale(site, window):
    study = site.create(yogurt(panel=1, budget=1))
    site.open_question(study)
    window.open(site.invite(study, "Ada", "judge"), PHONE)
    for point in ("8", "too much"):
        window.click(f'input[value="{point}"]')
    window.click("#save-scores")
    window.wait_for("All done. Thank you!")
    assert site.history(study)[0]["outcomes"] == {"liking": 8, "sweetness": 3, "pH": None}
    window.check()
