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
        (["--hints", "0.3"], {}, "--feedback preference"),
        (["--trade-offs", "3"], {}, "two goals"),
        (["--feedback", "preference", "--careless", "2"], {}, "--panel"),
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


def compared(*flags):
    result = CliRunner().invoke(
        main, ["simulate", "--problem", "func-2c", "--feedback", "preference", "--seed", "1", *flags]
    )
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize(
    ("flags", "judge"),
    [
        ([], "samples: each look is off by about 0.028, and 3% of answers are slips."),
        (["--judge", "exact"], "samples.\n"),
        (["--noise", "0"], "samples.\n"),
        (["--reverse", "0.1"], "off by about 0, and 10% of answers"),
        (["--judge", "person", "--reverse", "0.1"], "off by about 0.028, and 10% of answers"),
    ],
)
def test_the_judge_is_a_person_unless_their_flaws_are_given(flags, judge):
    assert judge in compared("--budget", "2", *flags)


def test_batches_end_with_the_budget(simulate):
    assert "5 simulated measurements" in simulate("--batch", "3", "--budget", "5").stdout


def test_a_panel_ranks():
    said = compared("--compare", "4", "--panel", "3", "--careless", "1", "--hints", "1", "--budget", "3")
    assert "3 simulated rankings" in said
    assert "3 judges saw" in said


COSTS = "base,heat,yield,cost\nA,0.1,10,1\nA,0.2,20,2\nA,0.3,30,3\nB,0.1,40,4\nB,0.2,55,5\nB,0.3,80,9\n"


def with_cost(**cost):
    return {"table": COSTS, "objective": None, "outcomes": [STUDY["objective"], {"name": "cost", **cost}]}


def test_the_best_of_several_outcomes_meets_the_limits(simulate):
    said = simulate("--budget", "6", **with_cost(at_most=5)).stdout
    assert "The best possible is 55 %.\nIts true results: yield 55 %, cost 5." in said
    assert "meets the limits" in simulate(**with_cost(at_most=0.5)).stderr


def test_a_decision_maker_answers_trade_offs(simulate):
    said = simulate("--budget", "6", "--trade-offs", "2", **with_cost(goal="minimize")).stdout
    assert "decision maker answered 2 trade-offs, and would most like: yield" in said


def test_only_rows_under_the_definitions_context_count(simulate):
    result = simulate(variables=[BASE | {"context": "A"}, HEAT])
    assert "Its true yield is 30 %. The best possible is 30 %." in result.stdout


def test_a_conditional_variable_is_absent_from_the_table_and_the_best(simulate):
    table = "base,heat,yield\nA,,90\nB,0.1,40\nB,0.2,55\nB,0.3,80\n"
    said = simulate(table=table, variables=[BASE, HEAT | {"when": 'base == "B"'}]).stdout
    assert "base  A\n\nIts true yield is 90 %" in said


def test_a_list_of_candidates_needs_no_steps(simulate):
    listed = [{"base": "A", "heat": 0.1}, {"base": "B", "heat": 0.2}]
    said = simulate(variables=[BASE, HEAT | {"step": None}], candidates=listed).stdout
    assert "Its true yield is 55 %. The best possible is 55 %." in said


LIKING = {"name": "liking", "kind": "scored", "low": 1, "high": 9, "goal": "maximize"}
OTHERS = [
    {"name": "crust", "kind": "scored", "labels": ["soft", "crisp", "burnt"]},
    {"name": "sets", "kind": "pass_fail", "at_least": 0.5},
    {"name": "pH", "at_most": 4.5},
]
TASTED = "base,heat,liking,crust,sets,pH\nA,0.1,2,soft,1,4\nA,0.2,3,soft,0.9,4\nA,0.3,7,crisp,1,4\n"
TASTED += "B,0.1,1.5,soft,1,4\nB,0.2,8,crisp,0,4\nB,0.3,9,burnt,1,5\n"


@pytest.mark.parametrize("first", [LIKING, {"name": "liking", "kind": "compared"}], ids=["scored", "compared"])
def test_simulated_tasters_find_the_best_liked_row_that_sets_and_meets_its_limit(simulate, first):
    result = simulate(
        "--panel", "4", "--budget", "8", table=TASTED, feedback=None, objective=None, outcomes=[first, *OTHERS]
    )
    assert result.exit_code == 0, result.output
    assert "4 simulated tasters scored each sample, each with a level of their own" in result.stdout
    assert "Its true liking is 7. The best possible is 7." in result.stdout
