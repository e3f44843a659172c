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
