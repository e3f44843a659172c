"""The bench of a study whose samples are also judged."""

import re

from tests.app.api.test_tasters import LIKING, PH, SETS, SWEETNESS, given
from tests.app.pages.bench.tabs import Lab, Tab
from tests.support.studies import answer, ask, ids_of, invite, read

YOGURT = {"objective": None, "panel": 2, "outcomes": [LIKING, SWEETNESS, SETS, PH]}


def test_the_bench_has_its_own_fields_and_sees_who_is_missing(client, client_for):
    lab = Lab(client, client_for, 3, **YOGURT)
    di, _ = (client_for(invite(client, lab.study, "judge", name)) for name in ("Di", "Ed"))
    answer(di, lab.study, 1, outcomes={"liking": 7, "sweetness": "too much"})
    ann = lab.tabs()[0]
    cells = [name for name in ann.form("Save all")[1] if re.match("q1-(value|outcome)", name)]
    assert cells == ["q1-outcome-2", "q1-outcome-3"]
    assert (ann.text.count("Di, Ed"), ann.text.count("Ed")) == (2, 3)

    typed = {"q1-outcome-2": "Fail", "q1-outcome-3": "4,1; 4,3", "q2-outcome-3": "4.2 ± 0.1", "q3-outcome-2": "failed"}
    assert ann.press("Save all", typed) == 422
    assert "standard error of the mean" in ann.text
    assert ann.press("Save all", {"q2-outcome-3-sure": "4.2 ± 0.1", "q3-outcome-2-failed": "run"}) == 200
    ann.press("Add these", {"q2-outcome-2": "missing"})
    assert given(client, lab.study)[1:] == [
        ("Ann", {"sets": False, "pH": [4.1, 4.3]}),
        ("Ann", {"pH": {"mean": 4.2, "sem": 0.1}}),
        ("Ann", None),
    ]
    assert ("Still owed" in ann.text, read(client, lab.study)["answered"]) == (False, 1)
    history = Tab(client, lab.study, "history").text
    assert all(words in history for words in ("7 too much – –", "– – fail 4.2 (mean of 2)", "missing 4.2 ± 0.1"))

    before = given(client, lab.study)
    for entry in lab.entries():
        assert lab.tabs(f"answers/{entry['id']}")[1].press("Save the correction", {"note": "Checked"}) == 200
    assert (given(client, lab.study), {entry["note"] for entry in lab.entries()}) == (before, {"Checked"})


def test_paper_scores_are_typed_in_for_each_taster_and_overwrite_none_unseen(client, client_for):
    lab = Lab(client, client_for, 2, **YOGURT | {"outcomes": [LIKING, SWEETNESS]})
    di = client_for(invite(client, lab.study, "judge", "Di"))
    ann = lab.tabs("paper?judge=Di")[0]
    assert ann.press("Save the scores", {"q1-value": "12", "q1-outcome-1": "just right", "q2-value": "3"}) == 422
    assert "can be at most 9, not 12" in ann.text
    answer(di, lab.study, 2, outcomes={"liking": 8})
    assert ann.press("Save the scores", {"q1-value": "2"}) == 409
    assert "These scores are now 8" in ann.text
    assert ann.press("Save the scores", times=2) == 200
    assert given(client, lab.study) == [("Di", {"liking": 3}), ("Di", {"liking": 2, "sweetness": 2})]

    lab.tabs("paper?judge=Flo")[0].press("Save the scores", {"q1-value": "5"})
    assert re.search("Di Flo Someone else", lab.tabs("paper")[1].text)
    assert lab.tabs()[0].press("It failed", {"choice": "failed"}) == 200
    assert read(client, lab.study)["answered"] == 2


def test_the_readings_of_compared_samples_have_a_page_of_their_own(client, client_for):
    outcomes = [{"name": "taste", "kind": "compared"}, PH]
    lab = Lab(client, client_for, feedback=None, objective=None, outcomes=outcomes)
    ann, bo = lab.tabs("readings")
    first, second = (name for name in ann.form("Save all")[1] if name.endswith("outcome-1"))
    ann.press("Save all", {first: "4.2"})
    assert bo.press("Save all", {first: "4.4", second: "3.9"}) == 409
    assert "Ann saved pH 4.2" in bo.text
    bo.choose("Save all", "Correct it")
    assert "No reading is owed" in bo.text
    bo.press("Undo")
    assert given(client, lab.study) == [("Ann", {"pH": 4.2})]

    assert Tab(client, lab.study).press("A is better", {"choice": "a"}) == 200
    assert re.search("A is better.* 4.2", Tab(ann.client, lab.study, "history").text)
    assert lab.tabs(f"answers/{lab.entries()[0]['id']}")[1].press("Save the correction", {"outcome-1": "4.3"}) == 200
    assert (lab.results()[0], read(client, lab.study)["answered"]) == ([None, 4.3], 1)
    assert len(ids_of(ask(client, lab.study)[0])) == 2


def test_a_judge_of_compared_and_scored_samples_gets_the_pair_before_and_after_a_score(client, client_for):
    lab = Lab(
        client, client_for, feedback=None, objective=None, outcomes=[{"name": "taste", "kind": "compared"}, LIKING]
    )
    di = client_for(invite(client, lab.study, "judge", "Di"))
    assert "A is better" in Tab(di, lab.study).text
    route = f"/api/studies/{lab.study}/candidates/{ids_of(lab.questions[0])[0]}/readings"
    di.put(route, json={"outcomes": {"liking": 7}})
    assert given(client, lab.study) == [("Di", {"liking": 7})]
    assert "A is better" in Tab(di, lab.study).text
