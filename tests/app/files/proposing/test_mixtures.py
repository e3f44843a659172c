"""Parts that add up to a constant."""

import pytest

from facetwise.engine import Definition, Optimizer
from tests.app.files.proposing.tables import names, objective, proposed


@pytest.mark.parametrize(
    ("table", "constraints"),
    [
        ("flour,butter,sugar,score/50,30,20,7/60,25,15,6/45,30,25,8", ["flour + butter + sugar == 100"]),
        ("a,temp,b,c,score/0.1,40,0.2,0.7,7/0.5,60,0.25,0.25,6/0.3,45,0.6,0.1,8", ["a + b + c == 1"]),
        ("a,b,c,score/33.3,33.3,33.3,7/100,0,0,6/0,50,50,8/50,0,50,2", ["a + b + c == 100"]),
        ("a,b,c,score/1.3,1.3,1.3,9/2,1,1,6/0.5,1.5,2,8/1,2.5,0.5,2/2.7,0.7,0.5,4", ["a + b + c == 4"]),
        ("a,b,c,total,score/100,100,50,250,7/150,20,80,250,6", ["a + b + c == 250"]),
        ("a,b,c,score/100,100,50,7/150,20,80,6/90,90,70,2/10,200,40,4", ["a + b + c == 250"]),
        ("a,b,c,salt,score/50,28,20,2,7/60,23,15,2,6", ["a + b + c == 98"]),
        ("oat flour (%),count (%),score/50,50,7/60,40,6/15,85,1", ["`oat flour` + `count` == 100"]),
        ("a,b,c,d,score/50,50,0.2,0.8,7/60,40,0.5,0.5,6/15,85,0.9,0.1,1", ["a + b == 100", "c + d == 1"]),
        ("a,b,c,atoms,score/50,30,20,6e23,7/60,25,15,6e23,6", ["a + b + c == 100"]),
        ("temp,time,score/40,30,7/50,20,6/60,10,1", []),
        ("temp (°C),time (min),score/40,60,7/50,50,6/70,30,1", []),
        ("flour,butter,sugar,score/50,30,20,7/60,25,15,6/45,30,35,8", []),
        ("water,salt,score/99.5,0.1,7/99.9,0.4,6/100.2,0.2,1/99.7,0.3,2", []),
    ],
)
def test_a_steady_sum_is_a_constraint_and_a_chance_one_is_not(table, constraints):
    proposal, _ = proposed(table.replace("/", "\n"))
    assert proposal.definition.get("constraints", []) == constraints


def test_a_design_of_few_levels_can_go_on_between_them():
    blends = ["1,0,0", "0,1,0", "0,0,1", "0.5,0.5,0", "0.5,0,0.5", "0,0.5,0.5"] * 3
    proposal, _ = proposed(
        "\n".join(["taste,a,b,c", *(f"{n * 7 % 10},{blend}" for n, blend in enumerate(blends))]), roles={1: "result"}
    )
    assert (objective(proposal), names(proposal)) == ("taste", ["a", "b", "c"])
    assert {(v["type"], v["step"]) for v in proposal.definition["variables"]} == {("continuous", 0.1)}
    (candidate,) = Optimizer(Definition.parse(proposal.definition | {"seed": 1})).ask().candidates
    assert sum(candidate.values.values()) == pytest.approx(1)


def test_the_parts_of_compared_recipes():
    table = "oil A,wax A,oil B,wax B,preferred\n50,50,60,40,A\n60,40,15,85,B"
    assert proposed(table)[0].definition["constraints"] == ["oil + wax == 100"]
