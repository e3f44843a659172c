"""The results page, as plain HTTP."""

import re

import pytest

from tests.app.pages.reading import answered_study, crawl, tags, text
from tests.support import findings
from tests.support.findings import COST, IMPURITY, YIELD
from tests.support.studies import answer, ask, attach, invite, measurement, ok, preference, read


def page_and_report(client, study):
    """What each says, since they must say the same."""
    return [text(client.get(f"/studies/{study}{part}")) for part in ("", "/export?format=html")]


def numbers(pattern, said):
    return [float(each) for each in re.search(pattern.replace("#", r"(-?[\d.]*\d)"), said).groups()]


def test_the_results_offer_to_measure_the_best_again_where_it_can_be_set(client):
    study = answered_study(client, measurement(), value=3)
    fields = {
        each["name"]: each["value"] for name, each in tags(client.get(f"/studies/{study}").text) if name == "input"
    }
    client.post(f"/studies/{study}/idea", data=fields)
    (again,) = [question for question in ask(client, study) if question["repeat"]]
    assert again["candidates"][0]["values"] == read(client, study)["best"]["values"]
    answer(client, study, again["id"], value=90, actual={"temperature": 30.3})
    assert "Measure it again" not in client.get(f"/studies/{study}").text


@pytest.mark.parametrize(("definition", "reply"), [(preference(), {"choice": "a"}), (measurement(), {"value": 3})])
def test_a_simple_study_meets_nothing_that_it_did_not_ask_for(client, definition, reply):
    said = text(client.get(f"/studies/{answered_study(client, definition, **reply)}"))
    assert "What next? Keep going" in said
    assert not re.search("MILP|surrogate|posterior|front|trade-off|baseline|limit|agree|owed|conditions|None", said)


def test_under_noise_the_estimate_and_the_lead_over_the_baseline_hold_the_truth(client):
    page, report = page_and_report(client, findings.noisy(client))
    assert re.search(r"Best so far.*How sure\?.*What next\?", page)
    for said in (page, report):
        expected, low, high, read = numbers(r"about # %\D*# to #, nine times in ten It read #", said)
        assert 75 < low < 80 < high < 85
        assert low < expected < high
        assert expected != read
        low, high = numbers(r"ahead of the baseline by about [\d.]+ points \(# to #\)", said)
        assert 30 < low < 38.5 < high < 45
    assert "be believed? Yes" in report
    assert re.search(r'a Gaussian process is fitted.*proposals from.*MILP.*"method": "pwas"', report)


def test_an_outlier_is_no_clear_lead_and_leads_to_its_answer(client):
    study = findings.noisy(client, [{"heat": 41, "dose": 3, "yield": 745}])
    page = client.get(f"/studies/{study}")
    assert "745 is far from the other readings" in text(page)
    assert "A clear lead" not in text(page)
    address = re.search(r'href="([^"]+)">Experiment \d+: 745<', page.text)[1]
    assert 'value="745"' in client.get(address).text


def test_drift_names_the_repeats_and_failures_stand_in_a_record(client):
    control = {"heat": 60, "dose": 6}
    rows = findings.spread(12, lambda **at: {"yield": round(findings.peak(**at) / 2, 1)})
    for place, reading in ((0, 60), (4, 64), (9, 68), (15, 72)):
        rows.insert(place, control | {"yield": reading})
    study = findings.with_rows(client, [*rows, control | {"yield": "failed"}])
    page, report = page_and_report(client, study)
    assert re.search(r"may be drifting.*: 60 .*: 64 .*: 68 .*: 72 ", page)
    assert "failed in 1 of its 5 runs" in page
    assert "has drifted" in report
    assert "failed in 1 of its 5 runs" in report


def test_a_split_panel_shows_each_sides_favourite(client, client_for):
    study = findings.split_panel(client, client_for)
    page, report = page_and_report(client, study)
    for said in (page, report):
        assert "The panel splits into two tastes" in said
        assert "in the same order 40% of the time" in said
    (sweet,), (sour,) = (numbers(rf"{names} sugar #", page) for names in ("Ann, Bo, Cy", "Di, Ed, <Flo>"))
    assert sour < 25 < 45 < sweet
    assert "Round" in client.get(f"/api/studies/{study}/plots/progress").text


def test_runners_up_show_their_media(client):
    study = answered_study(client, preference(), choice="a")
    runner_up = read(client, study, "/results")["standings"][1]["candidate"]
    ok(attach(client, study, runner_up["id"]), 201)
    assert f'alt="Picture of sample {runner_up["code"]}"' in client.get(f"/studies/{study}").text
    assert 'src="data:image/png;base64,' in client.get(f"/studies/{study}/export?format=html").text


def test_the_front_sorts_and_every_point_leads_to_a_recipe(client):
    study = findings.several(client, YIELD, COST, IMPURITY, count=40)
    front = read(client, study, "/results")["front"]
    page = client.get(f"/studies/{study}", params={"sort": "cost", "up": 1}).text
    rows = [int(each) for each in re.findall(r'id="front-(\d+)"', page)]
    assert rows == [each["id"] for each in sorted(front, key=lambda each: each["outcomes"]["cost"])]
    assert len(rows) > 2
    points = [each for name, each in tags(page) if name == "a" and each.get("class") in ("best", "front", "outside")]
    assert {each["href"] for each in points if each["class"] != "outside"} == {f"#front-{id_}" for id_ in rows}
    assert "heat" in text(client.get(next(each["href"] for each in points if each["class"] == "outside")))
    assert "It is a balanced member of the front" in page
    assert 'aria-label="yield against cost"' in page
    assert 'aria-label="impurity against yield"' in client.get(f"/studies/{study}?y=impurity&x=impurity").text


def test_while_nothing_meets_the_limits_the_nearest_is_shown_with_what_is_owed(client):
    rows = [
        {"heat": heat, "dose": 1, "yield": heat, "impurity": impurity}
        for heat, impurity in ((30, 4), (40, 2.5), (50, 6), (80, None))
    ]
    for said in page_and_report(client, findings.with_rows(client, rows, outcomes=[YIELD, IMPURITY])):
        assert re.search(
            r"Waiting for impurity.*may yet meet.*came nearest.*2\.5 %.*Should be at most 2 % heat 40 ", said
        )
        assert "Still owed: 1 reading of impurity." in said


def test_a_recommendation_for_a_new_context_says_that_it_is_untried(client, client_for):
    study = findings.by_weather(client)
    for said in page_and_report(client, study):
        assert "Not yet tried under today’s conditions" in said
        assert numbers(r"dose # g", said)[0] == pytest.approx(5, abs=1)
        assert "None" not in said
    pages = crawl(client_for(invite(client, study, "viewer")), f"/studies/{study}")
    assert "Add it as" not in pages[f"/studies/{study}/what-if"]


def test_what_if_predicts_objects_and_explains(client):
    study = findings.noisy(client)

    def expected(heat, dose):
        return text(client.get(f"/studies/{study}/what-if", params={"setting-0": heat, "setting-1": dose}))

    low, high = numbers("yield: # to #,", expected(45, 4))
    assert 60 < low < findings.peak(45, 4) < high < 80
    assert "does not allow" not in expected(45, 4)
    assert "This breaks" in expected(80, 10)
    assert re.search("What to expect heat: .*warm", expected("warm", 4))


def test_what_if_gives_a_judges_chance_and_waits_for_an_answer(client):
    study = answered_study(client, preference(), choice="a")
    assert "50% The chance that a judge would prefer it" in text(client.get(f"/studies/{study}/what-if"))
    empty = answered_study(client, measurement(), failed=True)
    assert "Nothing to predict from yet" in text(client.get(f"/studies/{empty}/what-if"))


def test_results_that_never_differ_are_said_to_with_what_to_check(client):
    study = findings.with_rows(client, findings.spread(30, lambda **_: {"yield": 0}))
    for said in page_and_report(client, study):
        assert re.search("Nothing differs so far.*Check that the settings are really applied", said)
        assert "clearly better" not in said
    assert read(client, study, "/results")["is_flat"]


def test_results_that_still_rise_at_a_bound_name_it_and_offer_to_widen_it(client):
    settings = [*findings.spread(20, lambda **_: {}), *[{"heat": 80, "dose": 6}] * 2]
    study = findings.with_rows(
        client, [at | {"yield": round(at["heat"] - (at["dose"] - 6) ** 2, 2)} for at in settings]
    )
    page, report = page_and_report(client, study)
    for said in (page, report):
        assert "Widen a range if you can The results are still improving at the highest heat allowed, 80 °C." in said
    assert "Widen the range" in page
    assert read(client, study, "/results")["at_bounds"] == {"heat": "high"}


def test_an_added_limit_leaves_the_best_so_far_with_what_it_lacks(client):
    study = findings.with_rows(client, [{"heat": heat, "dose": 1, "yield": heat} for heat in (30, 70, 40)])
    changed = read(client, study)["definition"] | {"objective": None, "outcomes": [YIELD, IMPURITY]}
    ok(client.post(f"/api/studies/{study}/changes", json={"definition": changed}))
    for said in page_and_report(client, study):
        assert re.search(r"Best so far, but waiting for impurity.{,100}70 %.*Measure impurity.*owed: 3 readings", said)


def test_one_reading_past_a_limit_does_not_stand_for_those_that_are_owed(client):
    readings = ((50, 5.88), (20, None), (80, None))
    rows = [{"heat": heat, "dose": 5, "yield": heat, "impurity": impurity} for heat, impurity in readings]
    study = findings.with_rows(client, rows, outcomes=[YIELD, IMPURITY])
    assert read(client, study, "/results")["nearest"]["value"] == 80
    assert "waiting for impurity" in text(client.get(f"/studies/{study}"))


def test_untried_settings_under_an_unchanged_context_are_given_their_true_reason(client):
    humidity = {"name": "humidity", "type": "continuous", "low": 0, "high": 100, "context": 50}
    rows = [{"dose": dose, "humidity": 50, "yield": 90 - (dose - 5) ** 2} for dose in (0, 1, 2, 3, 7, 8, 9, 10)]
    study = findings.with_rows(client, rows, variables=[findings.DOSE, humidity])
    for said in page_and_report(client, study):
        assert "The model expects it to do better than anything that was." in said


def test_what_if_predicts_under_another_context_and_does_not_offer_to_run_it(client):
    study = findings.by_weather(client)
    address, fields = f"/studies/{study}/what-if", {"setting-0": 8, "setting-2": "plain", "setting-3": ""}
    page = client.get(address, params=fields | {"setting-1": 90})
    assert numbers("What to expect about #", text(page))[0] == pytest.approx(90, abs=2)
    assert "other conditions than today’s" in text(page)
    assert not re.search("does not allow|Add it as", text(page))
    assert "Add it as" in text(client.get(address, params=fields | {"setting-1": 60}))


def test_scores_readings_and_a_chance_of_passing_are_each_shown_in_their_own_terms(client):
    study = findings.yogurt(client)
    page, report = page_and_report(client, study)
    for said in (page, report):
        assert re.search(
            r"about \d\.\d+ liking: [\d.]+ to [\d.]+ like \w+ It scored .*% sets chance of passing It passed", said
        )
        assert re.search(r"Chosen by the weights.*liking 3, sweetness 1, cost 1\..*How sure\?", said)
        assert "sweetness close to “just about right”; pH at most 4.5; chance that sets passes at least 80 %" in said
        assert "tell the samples apart in liking? Yes" in said
        assert numbers(r"Ann \+# # 8 Bo \+?# # 8 Cy # # 8", said) == pytest.approx([1, 1, 0, 1, -1, 1], abs=0.2)
    assert " owed" not in report
    assert re.search(r"The best one about \d\.\d+ liking: .* like ", text(client.get(f"/studies/{study}/answer")))
    results = read(client, study, "/results")
    assert [each["judge"] for each in results["tasters"][0]["tasters"]] == ["Ann", "Bo", "Cy"]
    assert results["standings"][0]["runs"] == 1
    assert "chance of passing" in text(client.get(f"/studies/{study}/what-if"))
    for outcome, tick in (("sets", "100%"), ("sweetness", "too little")):
        assert tick in client.get(f"/api/studies/{study}/plots/progress", params={"outcome": outcome}).text


def test_a_compared_outcome_has_its_record_beside_the_readings(client):
    study = findings.compared_beside_readings(client)
    page, report = page_and_report(client, study)
    for said in (page, report):
        assert re.search(r"4\.?\d* pH .* cost sugar.*Its record is \d wins?", said)
        assert "the taste that people prefer" in said.lower()
    assert re.search(r"History.*pH 4", report)
    assert re.search("would prefer it to the best.* pH", text(client.get(f"/studies/{study}/what-if")))
    for outcome in ("taste", "pH"):
        assert "Nothing to plot" not in text(client.get(f"/studies/{study}/plots", params={"outcome": outcome}))


def test_results_of_an_unknown_setting_say_why_none_is_the_best(client):
    study = answered_study(client, measurement(), value=3)
    stated = read(client, study)["definition"]
    changed = {"definition": stated | {"variables": [*stated["variables"], findings.DOSE]}, "earlier": {"dose": None}}
    ok(client.post(f"/api/studies/{study}/changes", json=changed))
    assert "since nobody knows its dose" in text(client.get(f"/studies/{study}"))
    assert "There is none yet" in text(client.get(f"/studies/{study}/export?format=html"))
