"""Reading what a study has found, in a browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.steps import follow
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
