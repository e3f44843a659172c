import json

import pytest
from click.testing import CliRunner

from facetwise.app.cli import main

BASE = {"name": "base", "type": "categorical", "values": ["A", "B"]}
HEAT = {"name": "heat", "type": "continuous", "low": 0.1, "high": 0.3, "step": 0.1}
STUDY = {
    "name": "Coupling",
    "feedback": "measurement",
    "objective": {"name": "yield", "goal": "maximize", "unit": "%"},
    "variables": [BASE, HEAT],
    "budget": 30,
    "seed": 3,
}
TABLE = "Base;heat;yield (%)\nA;0,1;10\nA;0,2;20\nA;0,3;30\nB;0,1;40\nB;0,2;55\nB;0,3;80\nB;0,3;90\n"


@pytest.fixture
def simulate(tmp_path):
    def run(*flags, table=TABLE, **changes):
        (tmp_path / "study.json").write_text(json.dumps(STUDY | changes))
        (tmp_path / "table.csv").write_text(table)
        files = [str(tmp_path / "study.json"), "--table", str(tmp_path / "table.csv")]
        return CliRunner().invoke(main, ["simulate", *files, *flags])

    return run


@pytest.mark.parametrize("feedback", ["measurement", "preference"])
def test_finds_the_best_row_of_an_untidy_table(simulate, feedback):
    result = simulate("--feedback", feedback)
    assert result.exit_code == 0
    assert "everything had been tried" in result.stdout
    assert "base  B\n  heat  0.3\n" in result.stdout
    assert "Its true yield is 85 %. The best possible is 85 %." in result.stdout
    assert "Simulating" in result.stderr


def test_replicates_of_any_size_are_averaged(simulate):
    table = TABLE.replace("80", "1.7e308").replace("90", "1.7e308")
    assert "The best possible is 1.7e+308 %" in simulate("--budget", "1", table=table).stdout


def test_a_judge_who_is_always_wrong_misleads_the_study(simulate):
    assert "Its true yield is 10 %" in simulate("--feedback", "preference", "--reverse", "1").stdout


def test_missing_rows_fail_and_forbidden_rows_are_left_out(simulate):
    result = simulate(table=TABLE.replace("A;0,1;10\n", ""), constraints=["heat <= 0.2"])
    assert "Left out 3 rows" in result.stderr
    assert "no result for 1 candidate" in result.stdout
    assert "The best possible is 55 %" in result.stdout


def test_a_variable_that_follows_from_the_others_needs_no_column(simulate):
    flag = {"name": "is B", "type": "integer", "low": 0, "high": 1}
    result = simulate(variables=[BASE, HEAT, flag], constraints=['`is B` == (base == "B")'])
    assert "No column was found for “is B”" in result.stderr
    assert "is B  1" in result.stdout


@pytest.mark.parametrize(
    ("flags", "changes", "cause"),
    [
        ([], {"objective": None, "feedback": "preference"}, 'needs an "objective"'),
        ([], {"variables": [BASE, HEAT | {"step": None}]}, "every value of “heat”"),
        ([], {"table": TABLE.replace("55", "lots")}, "C6"),
        ([], {"constraints": ["heat >= 1"]}, "No row"),
        (["--budget", "0"], {}, "budget"),
        (["--noise", "nan"], {}, "finite"),
        (["--reverse", "0.1"], {}, "--feedback preference"),
        (["--problem", "func-2c"], {}, "either"),
    ],
)
def test_a_refusal_names_its_cause(simulate, flags, changes, cause):
    result = simulate(*flags, **changes)
    assert result.exit_code in (1, 2)
    assert cause in result.stderr


def test_a_built_in_problem_repeats_by_seed():
    def run(seed):
        flags = ["--problem", "ros-cam", "--budget", "4", "--noise", "1", "--seed", seed]
        return CliRunner().invoke(main, ["simulate", *flags]).stdout.partition("The best candidate")[2]

    assert "The best possible is -1.81034." in run("1")
    assert run("1") == run("1") != run("2")
