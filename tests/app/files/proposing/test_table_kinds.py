"""Tables of comparisons, and tables that only look like them."""

import pytest

from tests.app.files.proposing.tables import names, proposed


@pytest.mark.parametrize(
    "table",
    [
        "sugar A,sugar B,preferred\n10,20,A\n20,35,B",
        "judge,sugar_a,sugar_b,choice\nAnn,10,20,a\nBob,20,35,b",
        "preferred,A sugar (g),B sugar (g)\nA,10,20\nB,20,35",
        "sugar 1,sugar 2,winner\n10,20,1\n20,35,2",
        "left sugar,right sugar,preferred\n10,20,left\n20,35,right",
    ],
)
def test_two_sides_and_a_choice(table):
    proposal, rows = proposed(table)
    assert (proposal.definition["feedback"], names(proposal)) == ("preference", ["sugar"])
    assert rows == [[10, 20, "a"], [20, 35, "b"]]
    assert (proposal.definition["variables"][0]["low"], proposal.definition["variables"][0]["high"]) == (10, 35)


def test_winners_and_losers():
    proposal, rows = proposed("winner temp,winner tea,loser temp,loser tea\n80,green,95,black\n70,white,80,green")
    assert names(proposal) == ["temp", "tea"]
    assert rows == [[80, "green", 95, "black", "a"], [70, "white", 80, "green", "a"]]


def test_a_setting_of_one_side_only_is_named():
    proposal, _ = proposed("judge,sugar A,tea A,sugar B,preferred\nAnn,10,green,20,A\nBob,20,black,35,B")
    assert [(each.profile.name, each.reason) for each in proposal.unsure] == [
        ("tea A", "the other side has no such column")
    ]


def test_samples_that_have_only_a_name():
    proposal, rows = proposed("sample A,sample B,preferred\nmild,sharp,A\nsharp,sweet,B")
    assert (names(proposal), rows) == (["sample"], [["mild", "sharp", "a"], ["sharp", "sweet", "b"]])


def test_two_ingredients_and_a_result_are_no_comparison():
    proposal, rows = proposed("solvent A,solvent B,yield\n10,20,61\n20,35,71")
    assert (names(proposal), rows) == (["solvent A", "solvent B"], [[10, 20, 61], [20, 35, 71]])
