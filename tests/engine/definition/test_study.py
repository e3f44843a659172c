import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

from facetwise.engine import Definition, FacetwiseError, limits
from facetwise.engine.errors import InputError
from tests.support.engine import defined, stated
from tests.support.variables import categorical, continuous, integer

X = continuous("x", 0, 1)


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"budjet": 3}, "budjet", 'Did you mean "budget"?'),
        ({"budget": 0}, "budget", "at least 1"),
        ({"budget": 2.5}, "budget", "whole number"),
        ({"budget": True}, "budget", "must be a number"),
        ({"budget": 10**400}, "budget", "finite"),
        ({"feedback": "stars"}, "feedback", "'preference' or 'measurement'"),
        ({"objective": None}, "objective", "needs one"),
        ({"objective": {"name": "x", "goal": "minimize"}}, "objective.name", "also names a variable"),
        ({"objective": {"name": "y", "gaol": "minimize"}}, "objective.gaol", 'Did you mean "goal"?'),
        ({"name": "a\0b"}, "name", "cannot be stored"),
        ({"name": "\ud800"}, "name", "cannot be stored"),
        ({"variables": []}, "variables", "must not be empty"),
        ({"variables": [X, X]}, "variables[1].name", "names two variables"),
        ({"variables": [X | {"name": " "}]}, "variables[0].name", "must not be empty"),
        ({"variables": [X | {"type": "continous"}]}, "variables[0].type", 'Did you mean "continuous"?'),
        ({"variables": [X | {"hihg": 2}]}, "variables[0].hihg", 'Did you mean "high"?'),
        ({"variables": [X | {"low": 2}]}, "variables[0].high", "at least low"),
        ({"variables": [X | {"high": float("nan")}]}, "variables[0].high", "finite"),
        ({"variables": [X | {"step": 0}]}, "variables[0].step", "above 0"),
        ({"variables": [X | {"log": True}]}, "variables[0].low", "log scale"),
        ({"variables": [integer("n", 0, 2.5)]}, "variables[0].high", "whole number"),
        ({"variables": [categorical("c", "a", "a")]}, "variables[0].values", '"a" more than once'),
        ({"variables": [categorical("c", 1.1)]}, "variables[0].values[0]", "must be text"),
        ({"variables": [{"name": "o", "type": "ordinal", "values": ["1"]}]}, "variables[0].values[0]", "a number"),
        ({"variables": [X | {"name": f"x{n}"} for n in range(limits.MAX_VARIABLES + 1)]}, "variables", "limit of 200"),
        ({"constraints": "x <= 1"}, "constraints", "must be a list"),
        ({"options": {"partition": 3}}, "options.partition", 'Did you mean "partitions"?'),
        ({"options": {"delta": [1, 2]}}, "options.delta", "or three"),
    ],
)
def test_a_refusal_names_the_field_and_the_cause(changes, field, cause):
    with pytest.raises(InputError) as caught:
        Definition.parse(stated([X]) | changes)
    assert caught.value.problems[0].field == field
    assert cause in caught.value.problems[0].message


@pytest.mark.parametrize("junk", [None, [], "study", {1: 2}, {"self": 1}])
def test_junk_is_a_facetwise_error(junk):
    with pytest.raises(FacetwiseError):
        Definition.parse(junk)


def test_a_definition_comes_back_as_it_was_stated():
    variables = [continuous("x", 1, 2.5, step=0.5, log=True, unit="g"), categorical("c", "01", "1")]
    data = stated(variables, ["x <= 2"], method="pwas", initial=4, options={"delta": [0.1, 0.2, 0.3]})
    assert json.loads(json.dumps(Definition.parse(data).to_dict())) == data


def test_a_missing_seed_is_drawn_once_and_kept():
    first, second = (Definition.parse(stated([X], seed=None)) for _ in range(2))
    assert first.seed != second.seed
    assert Definition.parse(first.to_dict()) == first


def test_a_preference_study_ignores_its_objective():
    assert defined([X], feedback="preference", objective={"anything": 1}).objective is None


def test_numpy_numbers_are_numbers():
    definition = defined([continuous("x", np.float32(0.5), np.int64(2))], budget=np.int64(3))
    assert json.dumps(definition.to_dict()["variables"][0]).endswith('"low": 0.5, "high": 2}')


def test_definitions_and_refusals_cross_between_processes():
    definition = defined([X], ["x <= 0.5"])
    assert pickle.loads(pickle.dumps(definition)) == definition
    with pytest.raises(InputError) as caught:
        defined([X], ["y <= 1"])
    assert pickle.loads(pickle.dumps(caught.value)).problems == caught.value.problems


def test_the_engine_loads_no_web_or_database_package():
    modules = "facetwise.engine.step, facetwise.engine.reports.definition_check, facetwise.engine.reports.plot_data"
    program = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "facetwise.engine.step" in loaded
    assert not {"fastapi", "starlette", "sqlalchemy", "sqlmodel", "sqlite3", "jinja2", "uvicorn"} & set(loaded)
