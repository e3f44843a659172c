"""Studies proposed from made-up logs that have the quirks of real ones."""

import pytest

from facetwise.app.files.errors import FileError
from facetwise.app.files.importing.reading import read_results
from facetwise.app.files.proposing.proposal import propose_study
from facetwise.engine import Definition
from tests.app.files.samples import text, workbook

GROUPED = """\ufeff,,Conditions,,,Results,,Weighing
Data file,Type,Solvent,Time /min,Mol%,Yield /%,Product conc,Volume /mL
run01,Training,THF (1),60,10,46.5,0.046,5
,Training,DMF (2),9,3,0,#DIV/0!,5
Restarted the pump,Optimization,THF (1),31,4,71.25,,"""

SEMICOLONS = """\ufeffRound;Current;Base;Base eq.;Expected yield;Yield;\r
1;20.5;KOH;3.7;6.62;17;\r
2;18;NaOH;4;18.28;;\r
2;21.1;KOH;0.5;;27.08;\r
;;;;;;\r
"""

TYPE_ROW = """NAME,catalyst,t_res,loading,ton,yld
TYPE,DATA,DATA,DATA,DATA,DATA
0,P1,600,0.498,1.1,0.6
1,P2,60.5,2.515,21,52.9"""


def proposed(data, **options):
    data = data.encode() if isinstance(data, str) else data
    proposal = propose_study(data, "my_log.csv", **options)
    reading = read_results(Definition.parse(proposal.definition), data)
    reading.require_readable()
    return proposal, [[*row.candidates[0].values(), row.value] for row in reading.results]


def reasons(proposal):
    return {column.profile.name: column.reason for column in proposal.columns if column.role == "unused"}


def test_a_log_with_groups_above_its_names_and_analyses_after_its_result():
    proposal, rows = proposed(GROUPED)
    assert proposal.definition == {
        "name": "my log",
        "feedback": "measurement",
        "objective": {"name": "Yield", "goal": "maximize", "unit": "%"},
        "variables": [
            {"name": "Solvent", "type": "categorical", "values": ["DMF (2)", "THF (1)"]},
            {"name": "Time", "type": "integer", "low": 9, "high": 60, "unit": "min"},
            {"name": "Mol%", "type": "integer", "low": 3, "high": 10},
        ],
        "budget": 30,
    }
    assert rows == [["THF (1)", 60, 10, 46.5], ["DMF (2)", 9, 3, 0], ["THF (1)", 31, 4, 71.25]]


def test_a_log_with_forecasts_and_rows_not_yet_run():
    proposal, rows = proposed(SEMICOLONS)
    assert rows == [[20.5, "KOH", 3.7, 17], [21.1, "KOH", 0.5, 27.08]]
    assert proposal.definition["variables"][0] == {
        "name": "Current",
        "type": "continuous",
        "low": 18,
        "high": 21.1,
        "step": 0.1,
    }
    assert list(reasons(proposal)) == ["Round", "Expected yield"]


def test_a_log_with_a_row_of_types_and_two_results():
    proposal, rows = proposed(TYPE_ROW)
    assert rows == [["P1", 600, 0.498, 0.6], ["P2", 60.5, 2.515, 52.9]]
    assert proposal.definition["objective"]["name"] == "yld"


def test_a_whole_design_with_descriptors_and_few_results():
    design = [[f"L{n}", molar, n * 1.5, "PENDING", "PENDING"] for n in range(1, 12) for molar in (0.033, 0.05, 0.1)]
    design[-1][-2:] = [46, 71]
    proposal, rows = proposed(text([["Ligand", "Molarity", "Dipole", "yield", "ee"], *design]))
    assert rows == [["L11", 0.1, 46]]
    assert proposal.definition["variables"] == [
        {"name": "Ligand", "type": "categorical", "values": [f"L{n}" for n in range(1, 12)]},
        {"name": "Molarity", "type": "ordinal", "values": [0.033, 0.05, 0.1]},
    ]
    assert reasons(proposal) == {"Dipole": "it follows from “Ligand”", "ee": "it looks like another result"}


def test_each_sheet_of_a_workbook_can_become_a_study():
    first = [["rate", "loss"], ["1/s", None], [0.0001, 3], [0.5, 2]]
    book = workbook({"About": [["Made in May"]], "First": first, "Second": [["lot", "score"], ["01", 1], ["02", 2]]})
    definition = propose_study(book).definition
    assert (definition["name"], definition["objective"]["goal"]) == ("First", "minimize")
    assert (definition["variables"][0]["log"], definition["variables"][0]["unit"]) == (True, "1/s")
    assert propose_study(book, sheet="Second").definition["variables"][0]["values"] == ["01", "02"]


def test_the_person_overrules_the_guesses():
    proposal, rows = proposed(TYPE_ROW, roles={5: "result", 3: "labels", 4: "unused"})
    assert rows == [["P1", "600", 1.1], ["P2", "60.5", 21]]
    assert reasons(proposal)["loading"] == ""


def test_doubts_are_reported():
    case, date, number, gap = propose_study(b'k,x,y\nXPhos,"1,250",1\nXphos,3,2\n02-Jan,n/a,2\nOctane 2,4,1').remarks
    assert "“XPhos” (cell A2), “Xphos” (cell A3) differ only in letter case" in case
    assert "Cell A4: “02-Jan” is a date" in date
    assert "Cell B2: “1,250” could mean" in number
    assert "“x” has no value in 1 row, which cannot be imported: see B4" in gap


def test_words_for_totals_can_be_labels_and_numbers_can_be_names():
    log = [[pooling, 1 + n % 2, f"2024-03-0{n + 1}", n] for n, pooling in enumerate(["max", "last", "sum", "max"])]
    header = ["pooling", "Machine no.", "made", "score"]
    proposal, rows = proposed(text([header, *log]))
    assert rows == [["max", "1", 0], ["last", "2", 1], ["sum", "1", 2], ["max", "2", 3]]
    assert reasons(proposal) == {"made": "it holds dates"}
    assert proposed(text([header, *log, ["Average", "", "", 1.5]]))[1] == rows


def test_a_unit_that_stays_in_a_name_is_not_stated_twice():
    variables = propose_study(b"Base,Base eq.,yield\nKOH,1,5\nNaOH,2,7").definition["variables"]
    assert variables[1] == {"name": "Base eq.", "type": "integer", "low": 1, "high": 2}


@pytest.mark.parametrize("header", ["comparison,A: x (g),B: x (g),choice", "no., a:x , b: X,choice\n-,g,g,-"])
def test_comparisons_become_a_preference_study(header):
    proposal = propose_study(f"{header}\n1,2,9,a\n2,2,5,tie".encode())
    assert (proposal.definition["feedback"], proposal.results) == ("preference", 2)
    assert proposal.definition["variables"] == [{"name": "x", "type": "integer", "low": 2, "high": 9, "unit": "g"}]


def test_a_first_row_that_is_not_yet_run_is_no_row_of_units():
    proposal, rows = proposed("base,salt,yield\nKOH,NaCl,PENDING\nNaOH,KCl,4\nLiOH,KCl,5")
    assert proposal.definition["variables"][0]["values"] == ["KOH", "LiOH", "NaOH"]
    assert rows == [["NaOH", "KCl", 4], ["LiOH", "KCl", 5]]


def test_a_header_alone_is_refused():
    with pytest.raises(FileError, match="no rows below"):
        propose_study(b"x,y\n")
