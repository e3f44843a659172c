"""The examples in the docs run, and the references miss nothing."""

import json
import re
from pathlib import Path

import pytest

from facetwise import engine
from facetwise.engine import Definition, Optimizer
from facetwise.engine.definition import Options

ROOT = Path(__file__).parents[2]
DEFINITIONS, PYTHON = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("definitions.md", "python.md"))


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def keys_under(heading):
    section = DEFINITIONS.partition(f"\n## {heading}")[2].partition("\n## ")[0]
    return re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE)


@pytest.mark.parametrize("number", range(2))
def test_the_python_examples_run(number):
    names = {}
    exec(blocks(PYTHON, "python")[number], names)
    assert names["optimizer"].ask() is None


def test_the_example_definitions_ask_a_question():
    asked = [Optimizer(json.loads(block)).ask() for block in blocks(DEFINITIONS, "json")]
    assert [len(question.candidates) for question in asked] == [1, 1, 2]


def test_each_example_constraint_gives_a_feasible_study():
    study = json.loads(blocks(DEFINITIONS, "json")[0])
    examples = re.findall(r"\| `` (.*) `` \|", DEFINITIONS)
    assert len(examples) == 14
    for example in examples:
        assert Optimizer({**study, "constraints": [*study["constraints"], example]}).ask()


def test_the_references_list_every_key_option_and_public_name():
    assert keys_under("Keys") == list(Definition.model_fields)
    assert keys_under("Options") == list(Options.model_fields)
    assert all(f"| `{name}" in PYTHON for name in engine.__all__)
