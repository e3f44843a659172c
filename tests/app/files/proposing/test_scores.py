"""Tastings, grades, passes and stated errors, proposed from a file."""

import pytest

from facetwise.engine import Definition
from tests.app.files.proposing.tables import propose, roles
from tests.app.files.samples import text
from tests.support.studies import ok

MAXIMIZE = {"goal": "maximize"}


def test_a_consumer_test_is_a_few_samples_that_many_judges_score(client):
    recipes = [(f"{fat}-{sugar}", fat, sugar) for fat in ("F1", "F2") for sugar in ("S1", "S2", "S3")]
    rows = [
        [who, "day1", *recipe, f"{(who * 5 + at * 3) % 15},25"]
        for who in range(1, 13)
        for at, recipe in enumerate(recipes)
    ]
    table = text([["Consumer", "sessiondate", "ProductName", "Fat", "Sugar", "Liking"], *rows])
    reply = ok(client.post("/api/studies/from-file", files={"file": table}), 201)
    definition = reply["proposal"]["definition"]
    assert definition["objective"] == {"name": "Liking", "kind": "scored", "low": 0, "high": 15, **MAXIMIZE}
    assert (definition["panel"], [each["name"] for each in definition["variables"]]) == (12, ["Fat", "Sugar"])
    assert "Check that it is 0 to 15." in reply["proposal"]["warnings"][0]
    log = ok(client.get(f"/api/studies/{reply['study']['id']}/export?format=json"))["log"]
    assert (len(log), len({each["question"] for each in log}), len({each["judge"] for each in log})) == (72, 6, 12)
    wider = ok(client.post("/api/studies/propose", files={"file": table}, data={"scales": '{"6": [0, 20]}'}))
    assert wider["definition"]["objective"]["high"] == 20


@pytest.mark.parametrize(
    ("table", "expected", "outcome", "answers"),
    [
        (
            "recipe,sugar,Ann,Ben,Cy/A,10,7,6,8/B,20,4,,5",
            "sample? number taster? taster? taster?",
            {"name": "score", "kind": "scored", "low": 1, "high": 9},
            [("Ann", 7), ("Ben", 6), ("Cy", 8), ("Ann", 4), ("Cy", 5)],
        ),
        (
            "sugar,Judge 1,Judge 2/10,3,2/20,4,5",
            "number taster taster",
            {"name": "score", "kind": "scored", "low": 1, "high": 5},
            [("Judge 1", 3), ("Judge 2", 2), ("Judge 1", 4), ("Judge 2", 5)],
        ),
        ("temp,result/10,pass/20,fail", "number pass_fail", {"name": "result", "kind": "pass_fail"}, [True, False]),
        ("temp,sets/10,no/20,Yes", "number? pass_fail?", {"name": "sets", "kind": "pass_fail"}, [False, True]),
        (
            "base,stable/KOH,TRUE/LiOH,FALSE",
            "labels pass_fail?",
            {"name": "stable", "kind": "pass_fail"},
            [True, False],
        ),
        (
            "temp,crust/10,Good/20,Poor/30,Great/35,Fair",
            "number? score?",
            {"name": "crust", "kind": "scored", "labels": ["Poor", "Fair", "Good", "Great"]},
            ["Good", "Poor", "Great", "Fair"],
        ),
        (
            "x,y,y_sem/1,5,0.5/2,7,0.25",
            "number? result? sem",
            {"name": "y"},
            [{"mean": 5, "sem": 0.5}, {"mean": 7, "sem": 0.25}],
        ),
        (
            "x,y,y_sd,n/1,5,1,4/2,7,3,9",
            "number? result? sd count",
            {"name": "y"},
            [{"mean": 5, "sem": 0.5}, {"mean": 7, "sem": 1}],
        ),
        ("temp,temp_sd,yield/40,0.5,61/60,0.7,71", "number unused result", {"name": "yield"}, [61, 71]),
        ("stirred,temp,yield/yes,40,61/no,60,71", "labels number result", {"name": "yield"}, [61, 71]),
        (
            "operator,temp,yield/Ann,40,61/Ben,40,63/Ann,60,71",
            "who number result",
            {"name": "yield"},
            [("Ann", 61), ("Ben", 63), ("Ann", 71)],
        ),
    ],
)
def test_each_kind_of_outcome_is_proposed_and_read(table, expected, outcome, answers):
    proposal = propose(table.replace("/", "\n"))
    assert (roles(proposal), proposal.definition["objective"]) == (expected, outcome | MAXIMIZE)
    given = [(each.who, each.outcomes[outcome["name"]]) for each in proposal.reading.answers]
    assert [pair if pair[0] else pair[1] for pair in given] == answers


def test_the_person_gives_the_order_of_the_labels():
    proposal = propose(
        "temp,crumb\n10,airy\n20,dense\n30,even", roles={2: "outcome"}, scales={2: ["dense", "even", "airy"]}
    )
    assert Definition.parse(proposal.definition).objective.labels == ("dense", "even", "airy")


def test_a_stray_cell_is_named_and_costs_no_outcome():
    rows = [
        "Ann,Good,10.5,7,pass",
        "Ben,Fair,10.50,5,pass.",
        "Ann,Gret,20,8,fail",
        "Ben,Poor,20,4,fail",
        "Cy,Good,10.5,6,pass",
    ]
    proposal = propose("\n".join(["taster,crust,sugar,liking,sets", *rows]))
    assert (roles(proposal), proposal.definition["panel"]) == ("who score? number? score pass_fail", 3)
    assert proposal.reading.to_correct == {"B4": "Gret", "E3": "pass."}
