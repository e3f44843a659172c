"""Each column's role, and whether it is only a guess."""

import pytest

from facetwise.app.files.errors import FileError
from tests.app.files.proposing.tables import names, propose, proposed, roles
from tests.app.files.samples import text

AX = "trial_index,arm_name,trial_status,strength,power_output,init_std"
AX += "/0,0_0,COMPLETED,5,100,0.1/1,1_0,COMPLETED,6,200,0.3"


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("sugar,butter,liking,sweetness,crunch/10,20,5,6,7/15,25,6,4,3", "number number result unused? unused?"),
        ("A,B,y1,y2/1,5,7,300/2,8,9,200", "number? number? result? result?"),
        ("yield_g,temp,time,pH/5,40,10,7/6,50,20,6.5", "result number? number? number?"),
        ("Consumer,treatment,sugar,liking/1,T1,5,6/1,T2,8,7/2,T1,5,4/2,T2,8,8", "who sample? number score"),
        ("treatment,dose,yield/A,1,5/A,2,6/B,1,7/B,2,9", "labels? number result"),
        ("brew_id,dose,score/1,15,6/2,18,7/3,16,5", "sample number result"),
        ("dose,intensity,intensity_mean/1,10,11/3,30,31/2,20,21", "number? result? unused?"),
        ("judge,sugar,rank/Ann,10,2/Ann,20,1", "who number rank"),
        ("judge,sugar_A,sugar_B,is_A_selected/Ann,10,20,1/Bo,20,35,0", "who number number choice"),
        (AX, "unused unused status result number? number?"),
        ("StdOrder,A,Yield,COOK1,DFIT1/1,1,7,0.1,0.3/2,2,8,0.2,0.1", "unused number result unused unused"),
    ],
)
def test_roles_are_proposed_and_every_row_is_read(table, expected):
    proposal = propose(table.replace("/", "\n"))
    assert (roles(proposal), len(proposal.reading.results)) == (expected, table.count("/"))


def test_ingredients_stay_settings_though_each_mix_has_its_own():
    mixes = [[f"M{n}", 300 + 20 * n, 150 + n * n, age, n + age / 2] for n in range(7) for age in (1, 7, 28)]
    proposal = propose(text([["Mix Name", "cement", "water", "age", "strength"], *mixes]))
    assert names(proposal) == ["cement", "water", "age"]


@pytest.mark.parametrize(
    ("header", "cells", "wishes"),
    [
        ("observer,x A,x B,is_A_selected", ("1", "0"), {}),
        ("listener,x A,x B,chose B", ("FALSE", "TRUE"), {}),
        ("Hörer,x A,x B,Urteil", ("A", "B"), {"roles": {1: "who", 4: "choice"}}),
    ],
)
def test_each_comparison_is_its_judges(header, cells, wishes):
    results = propose(f"{header}\nAnn,10,20,{cells[0]}\nBo,20,35,{cells[1]}", **wishes).reading.results
    assert [(result.who, result.body.get("choice")) for result in results] == [("Ann", "a"), ("Bo", "b")]


@pytest.mark.parametrize(
    ("rows", "orders"),
    [
        ("1,10,1/1,20,2/2,30,2/2,10,1", [[10, 20], [10, 30]]),
        (",10,1/,20,2/,30,2/,10,1", [[10, 20], [10, 30]]),
        ("/".join(f",{n}0,{9 - n}" for n in range(1, 9)), [[80, 70, 60, 50, 40, 30], [30, 20, 10]]),
    ],
    ids=["by round", "by repeating places", "too long for one"],
)
def test_one_judges_ranks_are_told_apart_into_rankings(rows, orders):
    rankings = propose(f"round,x,rank/{rows}".replace("/", "\n")).reading.answers
    assert [[each.candidates[at]["x"] for (at,) in each.body["ranking"]] for each in rankings] == orders


def test_cells_that_are_no_numbers_are_offered_for_retyping():
    table = "temp,time,yield\nrt,10,~70\n40,20,61\n60,25,50\n70,15,55\nrt,30,40"
    assert propose(table).reading.to_correct == {"A2": "rt"}
    assert propose(table, corrections={"A2": "22"}).reading.to_correct == {"A2": "rt", "C2": "~70"}
    proposal, rows = proposed(table, by_names=False, corrections={"A2": "22", "C2": "70"})
    assert (rows[0], rows[4], proposal.definition["variables"][0]["low"]) == ([22, 10, 70], [22, 30, 40], 22)
    with pytest.raises(FileError, match="“Z9” is not a cell of the table"):
        propose(table, corrections={"Z9": "1"})


@pytest.mark.parametrize(
    ("choice", "expected"), [("rows", [[40, 10, 61], [60, 20, 71]]), ("column", [[40, 61], [50, 66], [60, 71]])]
)
def test_a_setting_with_gaps_loses_its_rows_or_its_column_as_the_person_says(choice, expected):
    table = "temp,time,yield\n40,10,61\n50,,66\n60,20,71"
    assert (roles(propose(table)), [doubt.key for doubt in propose(table).reading.doubts]) == (
        "number number? result",
        ["gaps B"],
    )
    assert proposed(table, by_names=False, settle={"gaps B": choice})[1] == expected


def test_optunas_none_is_a_label_and_an_infinite_value_a_failed_run():
    table = "number,value,params_depth,params_norm,state/0,1,5,,COMPLETE/1,inf,None,l1,COMPLETE"
    table += "/2,3,9,l2,COMPLETE/3,4,,l1,COMPLETE"
    rows = proposed(table.replace("/", "\n"))[1]
    assert rows == [["5", "None", 1], ["None", "l1", "failed"], ["9", "l2", 3], ["None", "l1", 4]]


def test_axs_changes_against_a_baseline_are_refused_by_name():
    with pytest.raises(FileError, match="Ax's summary against a baseline: “strength”"):
        propose(AX.replace(",5,", ",0%,").replace(",6,", ",12.5%,").replace("/", "\n"))
