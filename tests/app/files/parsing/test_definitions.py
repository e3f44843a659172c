import json

import pytest

from facetwise.app.files.parsing.definitions import read_definition
from facetwise.engine import FacetwiseError

DEFINITION = {"name": "Crème, // brûlée ,] à 80 °C", "variables": [{"low": 0.5}], "budget": 30}
TEXT = json.dumps(DEFINITION, ensure_ascii=False, indent=1)


@pytest.mark.parametrize(
    "data",
    [
        TEXT,
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        TEXT.encode().replace("°".encode(), b"\xb0"),
        "// my study\r" + TEXT.replace("\n", "\r"),
        f"```json\n{TEXT}\n```\n",
        TEXT.replace("30", "30, /* for now */"),
    ],
)
def test_untidy_definitions_read_the_same(data):
    assert read_definition(data) == DEFINITION


def test_keywords_and_numbers_are_tidied_but_names_and_labels_are_not():
    typed = """{"Feedback": " Measurement", "objective": {"name": " Y", "GOAL": "Maximise"}, "variables": [
        {"type": "Continuous", "low": "0,5", "high": "1,250"},
        {"type": "ordinal", "values": ["−3", 4]}, {"type": "categorical", "values": ["01", " A"]}],
        "seed": "18446744073709551615"}"""
    assert read_definition(typed) == {
        "feedback": "measurement",
        "objective": {"name": " Y", "goal": "maximize"},
        "variables": [
            {"type": "continuous", "low": 0.5, "high": "1,250"},
            {"type": "ordinal", "values": [-3, 4]},
            {"type": "categorical", "values": ["01", " A"]},
        ],
        "seed": 2**64 - 1,
    }


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        ("// one\n{\n  budget: 3}", "line 3, column 3"),
        ("{“name”: 1}", "straight double quotes"),
        ('{"budget": 3, "budget": 4}', "“budget” appears twice"),
        ("[1]", "one object"),
        ('{"name": "\\ud800"}', "half of a character"),
        ('{"name": "Холодный кофе"}'.encode("cp1251"), "Save it as UTF-8"),
        (b"%PDF-1.7", "a PDF"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        pytest.param('{"seed": ' + "9" * 5000 + "}", "too many digits", id="digits"),
        pytest.param('"\\' * 500_000, "not valid JSON", id="open strings"),
        pytest.param(" " * 34_000_000, "up to 32 MB", id="large"),
    ],
)
def test_bad_definitions_name_the_cause(data, cause):
    with pytest.raises(FacetwiseError, match=cause):
        read_definition(data)
