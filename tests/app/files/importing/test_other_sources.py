"""Results from other tools, and comparisons in other people's layouts."""

import pytest

from facetwise.app.files.errors import FileError
from tests.app.files.samples import REACTION, export, read, records, stored, upload
from tests.support.studies import create

EXPORTS = {
    "optuna": """,number,value,datetime_start,datetime_complete,duration,params_temp,params_time,state
0,0,61.0,2025-01-01 10:00:00.1,2025-01-01 10:05:00.1,0 days 00:05:00,40,10,COMPLETE
1,1,,2025-01-01 11:00:00.1,2025-01-01 11:06:00.1,0 days 00:06:00,50,30,FAIL
2,2,12.0,2025-01-01 12:00:00.1,2025-01-01 12:01:00.1,0 days 00:01:00,55,35,PRUNED
3,3,,2025-01-01 13:00:00.1,2025-01-01 13:00:01.1,0 days 00:00:01,45,,FAIL
4,4,71.0,2025-01-01 14:00:00.1,2025-01-01 14:05:00.1,0 days 00:05:00,60,20,TrialState.COMPLETE
5,5,,2025-01-01 15:00:00.1,,,65,25,RUNNING""",
    "ax": """trial_index,arm_name,trial_status,generation_node,yield,temp,time
0,0_0,COMPLETED,Sobol,61,40,10
1,1_0,FAILED,Sobol,3,50,30
2,2_0,EARLY_STOPPED,MBM,12,55,35
3,3_0,COMPLETED,MBM,71,60,20
4,4_0,ABANDONED,MBM,NaN,65,25""",
    "baybe": "temp,time,yield,BatchNr,FitNr\n40,10,61,1,1.0\n50,30,failed,1,1.0\n60,20,71,2,",
    "minitab": "StdOrder\tRunOrder\tCenterPt\tBlocks\ttemp\ttime\tyield\n3\t1\t1\t1\t40\t10\t61\n"
    "4\t2\t0\t1\t50\t30\tfailed\n1\t3\t1\t2\t60\t20\t71\n2\t4\t1\t2\t65\t25\t*",
    "jmp": "Pattern,temp,time,Y\n−−,40,10,61\n00,50,30,failed\n++,60,20,71\n+−,65,25,.",
}


@pytest.mark.parametrize("tool", EXPORTS)
def test_another_tools_export_is_read_with_its_failed_and_unfinished_trials(tool):
    reading = read(EXPORTS[tool], REACTION)
    assert stored(reading) == [[40, 10, 61], [50, 30, None], [60, 20, 71]]
    assert ["failed" in result.body for result in reading.results] == [False, True, False]
    assert all("was taken for “yield”" in warning for warning in reading.warnings)


def test_a_parameter_wins_over_optunas_own_column_of_that_name():
    timed = REACTION | {"variables": [REACTION["variables"][1] | {"name": "duration"}]}
    assert stored(read(EXPORTS["optuna"].replace("params_time", "params_duration"), timed))[0] == [10, 61]


COMPARED = {key: value for key, value in REACTION.items() if key != "objective"} | {"feedback": "preference"}


@pytest.mark.parametrize(
    ("data", "choice"),
    [
        ("winner temp,winner time,loser temp,loser time\n40,10,60,20", "a"),
        ("temp_loser,temp_winner,time_loser (h),time_winner\n60,40,0.3333333333333,10", "a"),
        ("Gewinner temp;Gewinner time;Verlierer temp;Verlierer time\n40;10;60;20", "a"),
        ("winner,loser,winner temp,winner time,loser temp,loser time\nS1,S2,40,10,60,20", "a"),
        ("temp A,temp B,time A,time B,preferred\n40,60,10,20,B", "b"),
        ("temp A (°C),temp B (°C),time A,time B,Which is better?\n40,60,10,20,Sample A", "a"),
        ("temp_1,time_1,temp_2,time_2,winner\n40,10,60,20,2", "b"),
        ("left temp,left time,right temp,right time,choice\n40,10,60,20,no preference", "tie"),
    ],
)
def test_comparisons_are_read_in_other_layouts(data, choice):
    (result,) = read(data, COMPARED).results
    assert (result.candidates, result.body.get("choice")) == (
        ({"temp": 40, "time": 10}, {"temp": 60, "time": 20}),
        choice,
    )


def test_a_choice_of_0_or_1_is_not_guessed_at():
    with pytest.raises(FileError, match=r"Cell E2 .*“1” is not one of a, b"):
        read("temp A,temp B,time A,time B,preferred\n40,60,10,20,1\n45,60,10,20,0", COMPARED)


def test_a_program_sees_the_doubts_settles_them_and_gets_the_sum_of_the_rows(client):
    study = create(client, REACTION)
    data = "May\nrun,temp,time,a,b\n1,40,10,61,63\n2,60,20,71,<5\n3,50,10,,"
    mapping = '{"yield": ["a", "b"]}'
    doubt, repeats = upload(client, study, data, "import/preview", mapping=mapping).json()["doubts"]
    assert (repeats["key"], repeats["chosen"]) == ("repeats", "runs")
    assert (doubt["key"], doubt["chosen"]) == ("censored", None)
    assert "Cell E4" in upload(client, study, data, mapping=mapping).json()["detail"]
    reply = upload(client, study, data, mapping=mapping, settle='{"censored": "zero"}').json()
    assert [reply[key] for key in ("file_rows", "imported", "skipped", "header_rows", "results")] == [5, 2, 1, 2, 4]
    assert [row["yield"] for row in records(export(client, study, "csv"))] == ["61", "63", "71", "0"]
