"""Several columns that hold readings of one result."""

import pytest

from tests.app.files.proposing.tables import names, objective, proposed, reasons

READINGS = [[40, 10, 61], [40, 10, 63], [60, 20, 71], [60, 20, 72]]


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("yield 1,yield 2", "yield"),
        ("Yield_1 (%),Yield_2 (%)", "Yield"),
        ("yield rep 1,yield rep 2", "yield"),
        ("Ausbeute 1,Ausbeute 2", "Ausbeute"),
        ("hardness #1,hardness #2", "hardness"),
        ("rep 1,rep 2", "result"),
        ("Messung 1,Messung 2", "result"),
    ],
)
def test_numbered_columns_are_readings_of_one_result(header, name):
    proposal, rows = proposed(f"temp,time,{header}\n40,10,61,63\n60,20,71,72")
    assert (names(proposal), objective(proposal), rows) == (["temp", "time"], name, READINGS)


def test_their_mean_and_spread_are_left_out():
    proposal, rows = proposed("temp,time,rep 1,rep 2,mean,SD\n40,10,61,63,62,1.4\n60,20,71,72,71.5,0.7")
    assert (names(proposal), list(reasons(proposal)), rows) == (["temp", "time"], ["mean", "SD"], READINGS)


@pytest.mark.parametrize("header", ["yield,yield", "yield,yield.1"])
def test_a_name_that_is_repeated(header):
    proposal, rows = proposed(f"temp,time,{header}\n40,10,61,63\n60,20,71,72", by_names=False)
    assert (objective(proposal), rows) == ("yield", READINGS)


def test_a_mean_without_its_readings_is_the_result():
    proposal, rows = proposed("temp,time,mean,sd,n\n40,10,61,3,9\n60,20,71,1,4")
    assert (objective(proposal), rows) == (
        "mean",
        [[40, 10, {"mean": 61, "sem": 1}], [60, 20, {"mean": 71, "sem": 0.5}]],
    )


def test_a_reading_may_be_missing():
    _, rows = proposed("temp,yield 1,yield 2,yield 3\n40,61,,62\n60,71,70,")
    assert rows == [[40, 61], [40, 62], [60, 71], [60, 70]]


@pytest.mark.parametrize(
    "header", ["x1,x2,y", "time 1,time 2,hardness", "temp 1,temp 2,yield", "x1,x2,x3", "n1,n2,acc"]
)
def test_numbered_settings_stay_settings(header):
    proposal, rows = proposed(f"{header}\n40,41,7\n60,62,3")
    assert (names(proposal), rows) == (header.split(",")[:2], [[40, 41, 7], [60, 62, 3]])


def test_the_person_adds_and_removes_replicates():
    table = "temp,time,first,second\n40,10,61,63\n60,20,71,72"
    assert proposed(table, by_names=False, roles={3: "result", 4: "replicate"})[1] == READINGS
    apart, _ = proposed(table, roles={3: "result", 4: "result"})
    assert apart.reading.results[0].outcomes == {"first": 61, "second": 63}
    table = "temp,yield 1,yield 2\n40,61,63\n60,71,72"
    assert proposed(table, by_names=False, roles={3: "unused"})[1] == [[40, 61], [60, 71]]
