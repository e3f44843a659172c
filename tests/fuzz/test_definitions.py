"""Constraints, definitions and typed values."""

import json
import math
import re

import pytest

from facetwise.app.files.parsing.definitions import read_definition
from facetwise.app.files.parsing.numbers import read_number, write_number
from facetwise.engine import Definition, Optimizer
from facetwise.engine.errors import InputError
from facetwise.engine.reports.definition_check import survey
from facetwise.engine.space.formulas import evaluator
from facetwise.engine.space.points import space_of
from facetwise.engine.space.validation import violations
from tests.fuzz.mutations import NO_HANG, TEXTS, altered, fuzz, spliced

pytestmark = NO_HANG

STUDY = {
    "name": "Fuzz",
    "feedback": "measurement",
    "objective": {"name": "y", "goal": "maximize", "unit": "%"},
    "variables": [
        {"name": "a", "type": "continuous", "low": 0.01, "high": 10, "log": True},
        {"name": "b", "type": "continuous", "low": -1, "high": 5, "step": 0.5, "unit": "g"},
        {"name": "n (°C)", "type": "integer", "low": 0, "high": 9, "step": 3},
        {"name": "o", "type": "ordinal", "values": [1, 2.5, 8]},
        {"name": "k", "type": "categorical", "values": ["p", "q", "r"]},
    ],
    "constraints": ['if k == "p" then a + b <= 8'],
    "budget": 4,
    "initial": 2,
    "seed": 1,
    "method": "auto",
    "options": {"partitions": 2, "delta": [0.1, 0.1, 0.1]},
}
# Every key that says what kind of space it is.
RICH = {key: value for key, value in STUDY.items() if key != "options"} | {
    "variables": [
        STUDY["variables"][0] | {"when": 'k != "r" and o > 1'},
        STUDY["variables"][1] | {"periodic": True, "per_batch": True},
        {"name": "n (°C)", "type": "integer", "low": 1, "high": 900, "log": True},
        STUDY["variables"][3],
        STUDY["variables"][4]
        | {"descriptors": {"p": {"x": 1, "y": 0}, "q": {"x": 2.5, "y": 0}, "r": {"x": 9, "y": 1}}},
        {"name": "site", "type": "categorical", "values": ["here", "there"], "context": "here"},
    ],
    "constraints": ['if k == "p" then a*b <= 8 else sqrt(o) >= 1'],
}
LISTED = RICH | {"candidates": [{"a": 1, "b": b, "n (°C)": 3, "o": 8, "k": k} for b in (0.5, 1) for k in "qr"]}
POINT = {"a": 1.0, "b": 0.5, "n (°C)": 3, "o": 8, "k": "q"}
GRAMMAR = {
    "C": [
        *["N R N"] * 4,
        *("N R N R N", "k == L", "k != L", "k in [ L , L ]", "k not in [ L ]", "N in [ D , D ]"),
        *("( C and C )", "( C or C )", "( not C )", "( if C then C )", "( if C then C else C )"),
    ],
    "N": [
        *["V", "V", "D"] * 5,
        *("N + N", "N - N", "D * N", "N / D", "- N", "( N )", "( C )", "count( C , C )"),
        *("N * N", "N / N", "N ^ D", "N ** N", "F( N )", "min( N , N )", "max( N , N , N )", "( if C then N else N )"),
    ],
    "F(": ["abs(", "sqrt(", "log(", "exp("],
    "V": ["a", "b", "`n_(°C)`", "o"],
    "D": [*["0", "1", "2", "0.5", "3", "8"] * 4, "1e-9", "1e-30", "1e15", "1e30", "1e-999999999", "1e999999999"],
    "R": ["<=", ">=", "<", ">", "==", "!=", "≤", "="],
    "L": ['"p"', '"q"', "'r'"],
}


def sentence(chance, symbol="C", depth=0):
    if symbol not in GRAMMAR:
        return symbol.replace("_", " ")
    rule = chance.choice(GRAMMAR[symbol][: 4 if depth > 4 else None])
    return " ".join(sentence(chance, part, depth + 1) for part in rule.split())


def constraint(chance):
    return spliced(sentence(chance), chance) if chance.random() < 0.6 else sentence(chance)


def runs_feasibly(stated):
    optimizer = Optimizer(stated)
    survey(optimizer.definition, samples=0)
    for turn in range(3):
        if (question := optimizer.ask()) is None:
            break
        assert not any(violations(optimizer.definition, candidate.values) for candidate in question.candidates)
        optimizer.tell(question.id, **({"choice": "b"} if question.candidates[1:] else {"value": turn}))


def test_a_constraint_is_understood_or_refused_at_a_place_in_it():
    def check(text):
        try:
            holds = not violations(Definition.parse(STUDY | {"constraints": [text]}), POINT)
        except InputError as error:
            assert all(p.field == "constraints[0]" and 0 <= (p.position or 0) <= len(text) for p in error.problems)
            raise
        fails = not violations(Definition.parse(STUDY | {"constraints": [f"not ({text})"]}), POINT)
        # Where it is undefined, neither it nor its opposite holds.
        assert holds + fails == 1 or (holds + fails == 0 and re.search(r"[/÷^]|\*\*|sqrt|log|exp|e\+?[0-9]", text))

    fuzz(400, constraint, check)


def test_a_formula_is_a_number_or_undefined_or_refused_at_a_place_in_it():
    def make(chance):
        return spliced(sentence(chance, "N"), chance) if chance.random() < 0.4 else sentence(chance, "N")

    def check(text):
        outcomes = [STUDY["objective"], {"name": "cost", "formula": text}]
        try:
            definition = Definition.parse(STUDY | {"objective": None, "outcomes": outcomes})
        except InputError as error:
            assert all(p.field == "outcomes[1].formula" and 0 <= (p.position or 0) <= len(text) for p in error.problems)
            raise
        (value,) = evaluator(definition, text)(space_of(definition).points([POINT]))
        assert not math.isinf(value)

    fuzz(300, make, check)


def test_a_definition_is_refused_or_survives_its_own_json():
    def make(chance):
        study = chance.choice([STUDY, RICH, LISTED])
        text = json.dumps(altered(study, chance) if chance.random() < 0.8 else study)
        data = text.encode(chance.choice(["utf-8", "utf-16"]))
        return spliced(data, chance) if chance.random() < 0.3 else data

    def check(data):
        definition = Definition.parse(read_definition(data))
        assert Definition.parse(read_definition(json.dumps(definition.to_dict(), allow_nan=False))) == definition

    fuzz(500, make, check)


@pytest.mark.parametrize(
    ("runs", "make"),
    [
        (10, lambda chance: STUDY | {"constraints": [sentence(chance), sentence(chance)]}),
        (30, lambda chance: altered(STUDY | {"feedback": chance.choice(["measurement", "preference"])}, chance)),
        (10, lambda chance: RICH | {"constraints": [sentence(chance)]}),
        (30, lambda chance: altered(chance.choice([RICH, LISTED]), chance)),
    ],
    ids=["constraints", "definitions", "rich constraints", "rich definitions"],
)
def test_a_study_that_is_accepted_runs(runs, make):
    fuzz(runs, make, runs_feasibly)


def test_a_typed_value_is_a_finite_number_or_refused():
    pieces = [*"01234567890123456789..,,'-+eE −%", " × 10^", "000"]

    def make(chance):
        return "".join(chance.choice(TEXTS if chance.random() < 0.1 else pieces) for _ in range(chance.randint(0, 7)))

    def check(text):
        value = read_number(text, "%")
        assert math.isfinite(value)
        assert read_number(write_number(value)) == value

    fuzz(5000, make, check)
