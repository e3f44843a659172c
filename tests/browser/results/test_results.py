"""Reading what a study has found, in a browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.bench.steps import CLIPBOARD
from tests.browser.checks import check_page
from tests.browser.results.steps import run_batch, weigh
from tests.browser.steps import follow, press
from tests.support import findings
from tests.support.studies import answer, ask, measurement


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (390, "dark")])
def test_a_viewer_reads_the_results_plots_and_history_of_a_study_with_awkward_names(site, visit, width, scheme):
    labels = ["CC(C1=C(C2=CC=CC=C2P(C3CCCCC3)C4CCCCC4)C(C(C)C)=CC(C(C)C)=C1)C" * 2, "<b>01</b>", "None"]
    variables = [
        {"name": "Temp (°C) & <time>", "type": "continuous", "low": 20, "high": 80},
        {"name": "values", "type": "categorical", "values": labels},
        {"name": "id", "type": "integer", "low": 0, "high": 9},
    ]
    study = site.create(measurement(name="W" * 90, variables=variables))
    for question, value in zip(ask(site.api, study, 5), (30, 10, 50, 20, 40), strict=True):
        answer(site.api, study, question["id"], value=value)
    page = visit(site.invite(study, "Vic", "viewer"), width=width, color_scheme=scheme)
    expect(page.locator(".recipe .figure")).to_have_text("50 %")
    expect(page.get_by_role("region", name="Runners-up").locator("tbody tr")).to_have_count(4)
    check_page(page)

    follow(page, "Plots")
    page.get_by_label("Across").select_option("id")
    expect(page.locator("#surface img")).to_have_attribute("alt", re.compile("over id and"))
    expect(page.locator(".plot")).to_have_count(5)
    for plot in page.locator(".plot").all():
        plot.scroll_into_view_if_needed()
        expect(plot).to_have_js_property("complete", True)
        assert plot.evaluate("image => image.naturalWidth && image.currentSrc").count(f"theme={scheme}") == 1
    check_page(page)

    follow(page, "History")
    follow(page, "yield")
    expect(page.locator("tbody strong")).to_have_text(["50 %", "40 %", "30 %", "20 %", "10 %"])
    expect(page.get_by_role("link", name="Edit")).to_have_count(0)
    check_page(page)
    follow(page, "Files")
    check_page(page)


def test_batches_and_a_decision_makers_answers_end_in_a_report_of_the_front_and_the_choice(site, visit):
    stated = measurement(variables=[findings.DOSE], outcomes=[findings.YIELD, findings.COST], budget=8)
    study = site.create(stated | {"objective": None})
    bench = visit(site.invite(study, "Eve", "experimenter"), permissions=CLIPBOARD)
    boss = visit(site.invite(study, "Bo", "judge"), width=390)

    def readings(at):
        return round(30 * float(at["dose"]) ** 0.5, 1), at["dose"]

    follow(bench, "Experiments")
    run_batch(bench, 4, readings)
    follow(bench, "Results")
    expect(bench.locator("#choice")).to_contain_text("It is a balanced member of the front")
    weigh(boss, 4, lambda gained, cost: gained - cost / 10)
    follow(bench, "Experiments")
    run_batch(bench, 4, readings)

    follow(bench, "Results")
    expect(bench.locator("#choice")).to_contain_text(re.compile(r"Chosen by 4.*1 point of yield is worth about", re.S))
    front = bench.get_by_role("region", name="The front")
    follow(front, "yield (%)")
    expect(front.locator("tbody").first).to_contain_text("Recommended")
    bench.locator("#front a.best .dot").first.click()
    expect(bench.locator("tbody:target")).to_contain_text("Recommended")
    code = bench.locator("tbody:target a").inner_text()
    check_page(bench)

    follow(bench, "Open the report")
    expect(bench.locator(".best").first).to_contain_text(f"Experiment {code}")
    expect(bench.get_by_role("region", name="The front").locator("tr.chosen")).to_contain_text(code)
    expect(bench.get_by_role("region", name="History").locator("thead")).to_contain_text("yield (%)cost (€)")


def test_what_if_follows_the_typing_and_becomes_an_experiment(site, visit):
    study = findings.noisy(site.api)
    page = visit(site.invite(study, "Eve", "experimenter"), width=390)
    follow(page, "Results")
    follow(page, "What if?")
    figure = page.locator("#prediction .figure")
    expect(figure).to_contain_text(re.compile(r"about (7[89]|8[012])"))
    page.get_by_label("heat").fill("33.5")
    expect(figure).to_contain_text(re.compile(r"about 6\d"))
    check_page(page)
    press(page, "Add it as an experiment")
    assert {"heat": 33.5, "dose": 6} in [each["candidates"][0]["values"] for each in ask(site.api, study)]
