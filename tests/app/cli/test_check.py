import json

import pytest
from click.testing import CliRunner

from facetwise.app.cli import main

BREW = {
    "name": "Brew",
    "feedback": "preference",
    "variables": [
        {"name": "coffee", "type": "continuous", "low": 40, "high": 44, "step": 2, "unit": "g"},
        {"name": "steep time", "type": "integer", "low": 8, "high": 11},
        {"name": "roast", "type": "categorical", "values": ["light", "dark"]},
    ],
    "constraints": ['`steep time` + 5*(roast == "dark") <= 10'],
    "budget": 5,
}


def check(encoding="utf-8", **changes):
    return CliRunner().invoke(main, ["check", "-"], input=json.dumps(BREW | changes).encode(encoding))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_says_what_a_definition_allows(encoding):
    result = check(encoding)
    assert result.exit_code == 0
    assert "3 variables and 1 constraint allow 9 candidates." in result.stdout
    assert "coffee      40 to 44 g in steps of 2" in result.stdout
    assert "steep time  8 to 10, whole numbers" in result.stdout
    assert '"roast" can never be "dark"' in result.stdout
    assert result.stdout.count("roast = light") == 3


def test_points_at_the_fault_in_a_constraint():
    result = check(constraints=["coffee >= 0", "coffee + " * 20 + "cofee <= 900"])
    assert result.exit_code == 1
    *_, message, text, pointer = result.stderr.splitlines()
    assert "constraints[1]" in message
    assert 'Did you mean "coffee"?' in message
    assert text[pointer.index("^") :] == "cofee <= 900"


def test_names_the_constraints_that_conflict():
    result = check(constraints=["coffee + `steep time` >= 54", 'roast == "dark"', "coffee <= 42"])
    assert result.exit_code == 1
    assert [f"constraints[{index}]" in result.stderr for index in range(3)] == [True, False, True]


def test_a_file_that_is_not_json_or_not_there(tmp_path):
    broken = CliRunner().invoke(main, ["check", "-"], input='{"name": }')
    assert broken.exit_code == 1
    assert "line 1, column 10" in broken.stderr
    missing = CliRunner().invoke(main, ["check", str(tmp_path / "none.json")])
    assert missing.exit_code == 2
    assert "none.json" in missing.stderr


def test_a_name_cannot_steer_the_terminal():
    assert "Brew ]0;title  is valid" in check(name="Brew\x1b]0;title\x07").stdout


def test_outcomes_and_conditions_are_put_into_words():
    outcomes = [
        {"name": "pH", "goal": "target", "target": 5, "high": 14},
        {"name": "cost", "at_most": 90, "formula": "2 * coffee"},
        {"name": "colour"},
    ]
    milk = {"name": "milk", "type": "integer", "low": 1, "high": 90, "log": True, "when": 'roast == "dark"'}
    study = {"feedback": "measurement", "outcomes": outcomes, "variables": [*BREW["variables"], milk]}
    baseline = {"coffee": 42, "steep time": 9, "roast": "light"}
    lines = [" ".join(line.split()) for line in check(**study, constraints=[], baseline=baseline).output.splitlines()]
    assert lines[0] == "Brew is valid: 5 measurements to bring pH to 5, by the method auto."
    assert {
        'milk 1 to 90, whole numbers, on a log scale; only when roast == "dark"',
        "pH aim at 5; never reads above 14",
        "cost must be at most 90; worked out as 2 * coffee",
        "colour only recorded",
        "coffee = 42 g, steep time = 9, roast = light",
    } <= set(lines)
    outcomes[1]["formula"] = "2 * cofee"
    assert "    2 * cofee\n        ^" in check(**study).output


def test_rankings_and_panels_are_put_into_words():
    assert "5 rankings of 4, each by a panel of 6" in check(compare=4, panel=6).output


def test_says_how_each_kind_of_outcome_is_answered():
    sweetness = {
        "name": "sweetness",
        "kind": "scored",
        "labels": ["flat", "right", "cloying"],
        "goal": "target",
        "target": 2,
    }
    outcomes = [sweetness, {"name": "clear", "kind": "pass_fail", "at_least": 0.8}]
    said = check(feedback=None, outcomes=outcomes, panel=6).stdout
    assert "5 samples, each scored by a panel of 6, to bring sweetness to 2 (right)" in said
    assert "scored by each judge: flat, right, cloying; aim at 2 (right)" in said
    assert "pass or fail; the chance of passing must be at least 0.8" in said
    said = check(outcomes=[{"name": "taste", "kind": "compared"}, *outcomes]).stdout
    assert "5 comparisons to maximize taste and bring" in said
    assert "compared by the judges" in said
