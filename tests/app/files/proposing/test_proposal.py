"""Studies proposed from made-up logs that have the quirks of real ones."""

import pytest

from facetwise.app.files.errors import FileError
from facetwise.app.files.proposing.row_account import account_for_rows
from tests.app.files.proposing.tables import goals, names, objective, propose, proposed, reasons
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


def test_a_column_of_numbers_named_note_is_a_grade():
    proposal, rows = proposed("Mehl,Backzeit,Note\n50,12,7\n40,15,8\n45,10,6")
    assert (names(proposal), objective(proposal), rows[0]) == (["Mehl", "Backzeit"], "Note", [50, 12, 7])
    proposal, _ = proposed("Mehl,Backzeit,Ausbeute,Note\n50,12,7,\n40,15,8,2\n45,10,6,")
    assert (names(proposal), objective(proposal)) == (["Mehl", "Backzeit"], "Ausbeute")
    proposal, _ = proposed("flour,time,height,note\n50,12,7,\n40,15,8,2\n45,10,6,")
    assert (names(proposal), objective(proposal)) == (["flour", "time"], "height")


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
    assert goals(proposal) == {"yld": "maximize", "ton": "maximize"}


def test_a_whole_design_with_descriptors_and_few_results():
    design = [[f"L{n}", molar, n * 1.5, "PENDING", "PENDING"] for n in range(1, 12) for molar in (0.033, 0.05, 0.1)]
    design[-1][-2:] = [46, 71]
    proposal, rows = proposed(text([["Ligand", "Molarity", "Dipole", "yield", "ee"], *design]))
    assert rows == [["L11", 0.1, 46]]
    assert proposal.definition["variables"] == [
        {"name": "Ligand", "type": "categorical", "values": [f"L{n}" for n in range(1, 12)]},
        {"name": "Molarity", "type": "ordinal", "values": [0.033, 0.05, 0.1]},
    ]
    assert reasons(proposal) == {"Dipole": "it follows from “Ligand”"}
    assert proposal.reading.results[0].outcomes == {"yield": 46, "ee": 71}


def test_each_sheet_of_a_workbook_can_become_a_study():
    first = [["rate", "loss"], ["1/s", None], [0.0001, 3], [0.5, 2]]
    book = workbook({"About": [["Made in May"]], "First": first, "Second": [["lot", "score"], ["01", 1], ["02", 2]]})
    definition = propose(book).definition
    assert (definition["name"], definition["objective"]["goal"]) == ("First", "minimize")
    assert (definition["variables"][0]["log"], definition["variables"][0]["unit"]) == (True, "1/s")
    assert propose(book, sheet="Second").definition["variables"][0]["values"] == ["01", "02"]


def test_the_person_overrules_the_guesses():
    proposal, rows = proposed(TYPE_ROW, roles={5: "result", 3: "labels", 4: "unused"})
    assert rows == [["P1", "600", 1.1], ["P2", "60.5", 21]]
    assert reasons(proposal)["loading"] == ""


def test_doubts_are_reported():
    proposal = propose(b'k,x,y\nXPhos,"1,250",1\nXphos,3,2\n02-Jan,n/a,2\nOctane 2,4,1')
    (case, date), (number, gap) = proposal.remarks, account_for_rows(proposal).faults
    assert "“XPhos” (cell A2), “Xphos” (cell A3) differ only in letter case" in case
    assert "Cell A4: “02-Jan” is a date" in date
    assert "Cell B2 (row 2, “x”): “1,250” could mean" in number
    assert (gap.startswith("Cell B4"), proposal.columns[1].reason) == (True, "it has no value in 1 row")


def test_words_for_totals_can_be_labels_and_numbers_can_be_names():
    log = [[pooling, 1 + n % 2, f"2024-03-0{n + 1}", n] for n, pooling in enumerate(["max", "last", "sum", "max"])]
    header = ["pooling", "Machine no.", "made", "score"]
    proposal, rows = proposed(text([header, *log]))
    assert rows == [["max", "1", 0], ["last", "2", 1], ["sum", "1", 2], ["max", "2", 3]]
    assert reasons(proposal) == {"made": "it holds dates"}
    assert proposed(text([header, *log, ["Average", "", "", 1.5]]))[1] == rows


def test_a_unit_that_stays_in_a_name_is_not_stated_twice():
    variables = propose(b"Base,Base eq.,yield\nKOH,1,5\nNaOH,2,7").definition["variables"]
    assert variables[1] == {"name": "Base eq.", "type": "integer", "low": 1, "high": 2}


@pytest.mark.parametrize("header", ["comparison,A: x (g),B: x (g),choice", "no., a:x , b: X,choice\n-,g,g,-"])
def test_comparisons_become_a_preference_study(header):
    proposal = propose(f"{header}\n1,2,9,a\n2,2,5,tie".encode())
    assert (proposal.definition["feedback"], len(proposal.reading.results)) == ("preference", 2)
    assert proposal.definition["variables"] == [{"name": "x", "type": "integer", "low": 2, "high": 9, "unit": "g"}]


def test_a_first_row_that_is_not_yet_run_is_no_row_of_units():
    proposal, rows = proposed("base,salt,yield\nKOH,NaCl,PENDING\nNaOH,KCl,4\nLiOH,KCl,5")
    assert proposal.definition["variables"][0]["values"] == ["KOH", "LiOH", "NaOH"]
    assert rows == [["NaOH", "KCl", 4], ["LiOH", "KCl", 5]]


def test_a_header_alone_is_refused():
    with pytest.raises(FileError, match="no rows below"):
        propose(b"x,y\n")


@pytest.mark.parametrize(
    "table",
    [
        "40,10,water,61\n60,20,ethanol,71\n50,15,water,58\n45,30,ethanol,66",
        "40;10;water;61,0\n60;20;ethanol;71,0\n50;15;water;58,0\n45;30;ethanol;66,0",
        workbook([[40, 10, "water", 61], [60, 20, "ethanol", 71], [50, 15, "water", 58], [45, 30, "ethanol", 66]]),
    ],
    ids=["csv", "semicolons", "xlsx"],
)
def test_a_file_without_a_header_loses_no_row_and_takes_the_persons_names(table):
    proposal, rows = proposed(table)
    assert rows == [[40, 10, "water", 61], [60, 20, "ethanol", 71], [50, 15, "water", 58], [45, 30, "ethanol", 66]]
    assert names(proposal) == ["column A", "column B", "column C"]
    assert "Name its columns" in proposal.remarks[-1]
    named, same = proposed(table, by_names=False, names={1: "temp (°C)", 2: "time", 3: "solvent", 4: "cost"})
    assert (names(named), same, named.remarks) == (["temp", "time", "solvent"], rows, [])
    assert named.definition["objective"] == {"name": "cost", "goal": "minimize"}
    assert named.definition["variables"][0]["unit"] == "°C"


def test_a_name_for_a_column_that_is_not_there_is_refused():
    with pytest.raises(FileError, match="no column 3"):
        propose(b"1,2\n3,4", names={3: "x"})


@pytest.mark.parametrize("cell", ["{} ± 1.3", "{}±2", "{} +/- 0.4"])
@pytest.mark.parametrize("name", ["yield", "Härte"])
def test_results_with_an_uncertainty_are_numbers(cell, name):
    proposal, rows = proposed(text([["temp", "time", name], [40, 10, cell.format(61)], [60, 20, cell.format(71.5)]]))
    assert (objective(proposal), rows) == (name, [[40, 10, 61], [60, 20, 71.5]])


@pytest.mark.parametrize(
    "noisy",
    [
        ("0.3", "0.30000000000000004", "0.3"),
        ("0.3", "0.30", "0.29999999999999993"),
        ("0.3", "0.30000001192092896", "0.3"),
        ("0", "5.551115123125783e-17", "-2.7755575615628914e-17"),
        ("3", "3.0", "3.0000000000000004"),
    ],
)
def test_a_column_that_differs_by_float_noise_is_a_constant(noisy):
    proposal, _ = proposed(text([["temp", "salt", "yield"], *zip((40, 60, 45), noisy, (61, 71, 50), strict=True)]))
    assert (names(proposal), reasons(proposal)) == (["temp"], {"salt": "it never changes"})


def test_float_noise_changes_neither_a_step_nor_a_scale_and_small_differences_are_kept():
    table = "salt,hertz,yield\n5.551115123125783e-17,10000001,1\n0.30000000000000004,10000002,2\n0.7,10000001,3"
    assert propose(table.encode()).definition["variables"] == [
        {"name": "salt", "type": "continuous", "low": 0, "high": 0.7, "step": 0.1},
        {"name": "hertz", "type": "integer", "low": 10000001, "high": 10000002},
    ]


@pytest.mark.parametrize(
    ("header", "result"),
    [
        ("Versuch Nr.,Temperatur,Zeit,Ausbeute,Reinheit", "Ausbeute"),
        ("N° essai,température,durée,Rendement,Pureté", "Rendement"),
        ("RunID,temp,duration,IsolatedYield,purity", "IsolatedYield"),
        ("序号,温度（℃）,时间,收率（%）,Purity", "收率"),
    ],
)
def test_names_in_other_languages_and_spellings(header, result):
    proposal, rows = proposed(f"{header}\n1,40,10,61,99\n2,60,20,71,98")
    assert (objective(proposal), rows) == (result, [[40, 10, 61], [60, 20, 71]])


@pytest.mark.parametrize("ids", [range(6), range(1, 7), [f"KL-{n:03}" for n in range(17, 23)]])
def test_a_column_that_counts_the_rows_is_known_whatever_it_is_called(ids):
    log = zip(ids, (40, 60, 45, 52, 41, 70), (61, 71, 50, 44, 80, 12), strict=True)
    assert names(proposed(text([["Koe", "lämpö", "saanto"], *log]))[0]) == ["lämpö"]


def test_words_that_other_tools_keep_books_in_can_be_a_labs_own_settings():
    log = "Pattern,duration,state,number of coats,gloss\nstripes,10,solid,1,4\nchecks,25,liquid,3,7"
    assert names(proposed(log)[0]) == ["Pattern", "duration", "state", "number of coats"]


def test_a_named_result_stays_the_result_among_many_words():
    proposal = propose(b"temp,time,yield (%)\n40,10,tar\n60,25,71\n45,30,tar")
    assert (objective(proposal), [fault.row for fault in proposal.reading.faults]) == ("yield", [2, 4])


def test_the_account_does_not_repeat_the_columns_that_are_left_out():
    proposal, _ = proposed(SEMICOLONS)
    assert "Expected yield" in proposal.reading.warnings[-1]
    assert account_for_rows(proposal).notes == ["Skipped row 3: no result yet."]


def test_an_average_under_the_table_is_neither_a_label_nor_a_result():
    proposal, rows = proposed("base,temp,yield\nKOH,40,61\nNaOH,60,71\nLiOH,65,42\nMittelwert,55,58")
    assert (proposal.definition["variables"][0]["values"], len(rows)) == (["KOH", "LiOH", "NaOH"], 3)
