"""Files that hold several outcomes, conditional settings, context, rankings, or only recipes."""

from itertools import product

import pytest

from tests.app.files.proposing.tables import goals, names, proposed, reasons
from tests.app.files.samples import text
from tests.support.studies import ask, ok

GRID = [list(row) for row in product(("A", "B", "C", "D", "E"), (0.5, 1, 2, 4, 8), (20, 40, 60, 80), (1, 2, 3, 4, 5))]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("temp,time,yield,impurity (%),cost", {"yield": "maximize", "impurity": "minimize", "cost": "minimize"}),
        ("impurity,yield,temp,time,notes", {"yield": "maximize", "impurity": "minimize"}),
        ("temp,cost,yield,error,ee", {"yield": "maximize", "ee": "maximize"}),
        ("number,values_0,values_1,params_a,params_b", {"values_0": "minimize", "values_1": "minimize"}),
        ("trial_index,accuracy,loss,a,b", {"loss": "minimize", "accuracy": "maximize"}),
        ("Temp,Conc,Yield,Haze,BatchNr", {"Yield": "maximize", "Haze": "maximize"}),
    ],
)
def test_several_result_columns_are_several_outcomes(header, expected):
    proposal, _ = proposed(f"{header}\n40,10,61,2.5,7\n60,20,71,1.5,9\n50,35,52,3.5,8")
    assert (goals(proposal), len(names(proposal))) == (expected, 2)
    assert [result.outcomes.keys() for result in proposal.reading.results] == [expected.keys()] * 3


def test_the_person_chooses_outcomes_goals_and_context(client):
    table = "site,temp,humidity,yield,pH\nnorth,40,45,61,7.1\nnorth,60,52.5,71,\nsouth,50,48,52,6.5"
    roles = '{"1": "context", "3": "context", "4": "result", "5": "result"}'
    fields = {"roles": roles, "goals": '{"5": "none"}', "goal": "minimize"}
    reply = ok(client.post("/api/studies/from-file", files={"file": table}, data=fields), 201)
    assert reply["proposal"]["definition"]["outcomes"] == [{"name": "yield", "goal": "minimize"}, {"name": "pH"}]
    assert (reply["imported"]["imported"], reply["imported"]["warnings"]) == (3, [])
    values = ask(client, reply["study"]["id"])[0]["candidates"][0]["values"]
    assert (values["site"], values["humidity"]) == ("south", 48)


def test_gaps_that_one_label_explains_are_a_condition():
    table = (
        "number,value,params_batch,params_momentum,params_my solver,state\n"
        "0,1.5,8,0.9,sgd,COMPLETE\n1,2.5,16,,adam,COMPLETE\n2,3.5,,,lbfgs,COMPLETE\n3,4.5,32,0.5,sgd,COMPLETE\n"
        "4,5.5,64,,adam,COMPLETE\n5,6.5,,,lbfgs,COMPLETE\n6,,,,sgd,FAIL"
    )
    proposal, rows = proposed(table)
    conditions = [variable.get("when") for variable in proposal.definition["variables"]]
    assert conditions == ['`my solver` != "lbfgs"', '`my solver` == "sgd"', None]
    assert (rows[2], proposal.reading.skipped) == (
        [None, None, "lbfgs", 3.5],
        {8: "it failed before it had all its settings"},
    )
    unexplained, _ = proposed(table.replace("1,2.5,16,,", "1,2.5,16,0.7,"))
    assert reasons(unexplained)["momentum"] == "it has no value in 3 rows"


@pytest.mark.parametrize("results", [[], ["yield"]])
def test_recipes_without_results_are_the_list_of_candidates(client, results):
    table = text([["ligand", "conc", "temp", "equivalents", *results], *GRID, GRID[0], ["A", "", 20, 1]])
    reply = ok(client.post("/api/studies/from-file", files={"file": table}), 201)
    assert [list(row.values()) for row in reply["proposal"]["definition"]["candidates"]] == GRID
    assert "Not on the list, for want of a setting: row 503." in reply["proposal"]["warnings"]
    assert list(ask(client, reply["study"]["id"])[0]["candidates"][0]["values"].values()) in GRID
    ranges = ok(client.post("/api/studies/propose", files={"file": table}, data={"candidates": "false"}))
    assert "candidates" not in ranges["definition"]


def test_ratings_are_no_list_unless_the_person_says_so():
    table = text([["ligand", "conc", "temp", "liking"], *([*row[:3], at % 7] for at, row in enumerate(GRID[::5]))])
    assert len(proposed(table)[1]) == 100
    listed, rows = proposed(table.replace("liking", "rating"), as_list=True)
    assert len(listed.definition["candidates"]) == len(rows) == 100


def test_rankings_become_a_study_of_rankings():
    proposal, _ = proposed("A: sugar,B: sugar,C: sugar,ranking,hint\n10,20,30,C > A,more sugar\n15,25,40,B,")
    assert (proposal.definition["compare"], proposal.definition["variables"][0]["high"]) == (3, 40)
    assert [result.body.get("ranking") for result in proposal.reading.results] == [[[2], [0]], [[1]]]
