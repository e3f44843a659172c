"""Made-up tables in the layouts that other tools export."""

import pytest

from tests.app.files.proposing.tables import names, objective, propose, proposed
from tests.app.files.samples import text

OPTUNA = """\
,number,value,datetime_start,datetime_complete,duration,params_batch,params_loss,params_temp,user_attrs_yield,state
0,0,0.61,2025-01-02 10:00:00.1,2025-01-02 10:00:01.2,0 days 00:00:01.100000,16,l1,20.31748829103,5,COMPLETE
1,1,,2025-01-02 10:01:00.1,2025-01-02 10:01:01.2,0 days 00:00:01.100000,32,l2,79.42210938177,,FAIL
2,2,0.9,2025-01-02 10:02:00.1,2025-01-02 10:02:01.2,0 days 00:00:01.100000,64,l1,55.5,7,PRUNED
3,3,0.42,2025-01-02 10:03:00.1,2025-01-02 10:03:01.2,0 days 00:00:01.100000,64,l2,41.5,6,COMPLETE
4,4,,2025-01-02 10:04:00.1,2025-01-02 10:04:00.2,0 days 00:00:00.100000,,,,,FAIL
5,5,,2025-01-02 10:05:00.1,,,16,l2,33.5,,RUNNING
6,6,,,,,,,,,WAITING
"""


def test_optunas_trials():
    proposal, rows = proposed(OPTUNA)
    assert names(proposal) == ["batch", "loss", "temp"]
    assert rows == [[16, "l1", 20.31748829103, 0.61], [32, "l2", 79.42210938177, "failed"], [64, "l2", 41.5, 0.42]]
    assert sorted(proposal.reading.skipped) == [4, 6, 7, 8]
    assert proposal.definition["variables"][2] == {"name": "temp", "type": "continuous", "low": 20, "high": 80}
    assert proposal.definition["objective"] == {"name": "value", "goal": "minimize"}
    assert "does not say whether higher or lower" in proposal.remarks[0]
    chosen = propose(OPTUNA.encode(), goal="maximize")
    assert (chosen.definition["objective"]["goal"], chosen.remarks) == ("maximize", [])


@pytest.mark.parametrize(
    ("values", "name", "result"), [("values_0,values_1", "values_0", 1), ("values_size,values_yield", "yield", 9)]
)
def test_optunas_trials_with_several_objectives(values, name, result):
    table = f"number,{values},params_x,system_attrs_nsga2:generation,state\n0,1,9,4,0,COMPLETE\n1,,,7,1,FAIL"
    proposal, rows = proposed(table)
    assert (objective(proposal), rows) == (name, [[4, result], [7, "failed"]])


@pytest.mark.parametrize(
    ("metrics", "name", "at"), [("branin,norm", "branin", 0), ("cost,yield", "yield", 1), ("yield,haze", "yield", 0)]
)
def test_axs_summary(metrics, name, at):
    proposal, rows = proposed(
        f",trial_index,arm_name,trial_status,fail_reason,generation_node,{metrics},temp,time\n"
        "0,0,0_0,COMPLETED,,CenterOfSearchSpace,61,3,40,10\n"
        "1,1,1_0,FAILED,Boiled over,Sobol,,,90,15\n"
        "2,2,2_0,COMPLETED,,MBM,71,5,60,20\n"
        "3,3,3_0,RUNNING,,MBM,,,55,25"
    )
    assert (names(proposal), objective(proposal)) == (["temp", "time"], name)
    assert rows == [[40, 10, (61, 3)[at]], [90, 15, "failed"], [60, 20, (71, 5)[at]]]


def test_baybes_measurements():
    proposal, rows = proposed(",Solvent,Temp,Gloss,BatchNr,FitNr\n0,DMF,40,61,1,1.0\n1,THF,60,71,2,2.0\n2,THF,45,50,3,")
    assert (objective(proposal), rows) == ("Gloss", [["DMF", 40, 61], ["THF", 60, 71], ["THF", 45, 50]])


RUNS = [[60, 10, 61.5], [40, 30, 71], [50, 20, 66], [40, 10, 52], [60, 30, 80]]
MINITAB = [[2, 1, 1, 1], [3, 2, 1, 1], [5, 3, 0, 1], [1, 4, 1, 2], [4, 5, 1, 2]]
DESIGNS = {
    "Minitab": ("StdOrder,RunOrder,CenterPt,Blocks", MINITAB),
    "Minitab surface": ("StdOrder,RunOrder,PtType,Blocks", MINITAB),
    "Minitab in German": ("StdRfolge,DlaufRfolg,ZtrlPunkt,Blöcke", MINITAB),
    "Minitab in French": ("OrdreStd,OrdEssai,PtCentr,Blocs", MINITAB),
    "Minitab in Chinese": ("标准序,运行序,中心点,区组", MINITAB),
    "Minitab in Korean": ("표준 순서,런 순서,점 유형,블럭", MINITAB),
    "JMP": ("Pattern,Block", [["+−", 1], ["−+", 1], ["00", 1], ["−−", 2], ["++", 2]]),
}


def design(tool, responses, cells):
    header, books = DESIGNS[tool]
    runs = [[*book, *run[:2], *cells(run[2])] for book, run in zip(books, RUNS, strict=True)]
    return text([[*header.split(","), "temp", "time", *responses], *runs])


@pytest.mark.parametrize("tool", DESIGNS)
def test_a_design_with_two_responses(tool):
    proposal, rows = proposed(design(tool, ["Strength", "Haze"], lambda result: [result, 99 - result]))
    assert (objective(proposal), rows) == ("Strength", RUNS)


@pytest.mark.parametrize(("tool", "missing"), [("Minitab", "*"), ("JMP", "."), ("JMP", "")])
def test_a_design_that_is_partly_run_or_not_at_all(tool, missing):
    proposal, rows = proposed(design(tool, ["Y"], lambda result: [result if result > 70 else missing]))
    assert (objective(proposal), rows) == ("Y", [RUNS[1], RUNS[4]])
    proposal, rows = proposed(design(tool, ["Y"], lambda _: [missing]))
    assert (objective(proposal), names(proposal), rows) == ("Y", ["temp", "time"], [])


def test_a_design_without_a_response_keeps_its_last_factor():
    proposal = propose(design("Minitab", [], lambda _: []).encode())
    assert (objective(proposal), names(proposal), proposal.is_only_a_design) == ("result", ["temp", "time"], True)
