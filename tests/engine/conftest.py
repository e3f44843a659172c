import logging

import pytest

from facetwise.engine.affine import preference_lp
from facetwise.engine.solver.milp import Program


def pytest_configure(config):
    config.addinivalue_line("markers", "falls_back: the test is about a step that falls back")


@pytest.fixture(autouse=True)
def no_step_falls_back(request, caplog):
    """The fall-back meets every guarantee, so it would hide a method that raises."""
    yield
    fell_back = [record for record in caplog.get_records("call") if record.levelno >= logging.WARNING]
    assert bool(fell_back) == bool(request.node.get_closest_marker("falls_back")), caplog.text


@pytest.fixture
def solves(monkeypatch):
    """The programs that have been solved, in order: "LP" for a preference fit, and "MILP" for any other."""
    solved, lp, milp = [], preference_lp.minimize_linear, Program.minimize
    monkeypatch.setattr(preference_lp, "minimize_linear", lambda *given: solved.append("LP") or lp(*given))
    monkeypatch.setattr(Program, "minimize", lambda *given: solved.append("MILP") or milp(*given))
    return solved
