"""A method that picks an infeasible or tried candidate harms no study, and cannot go unnoticed."""

import logging
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from facetwise.engine import step
from facetwise.engine.methods.method import just
from tests.support.engine import Study
from tests.support.variables import continuous


@pytest.mark.falls_back
@pytest.mark.parametrize("picked", [0.9, 0.25], ids=["infeasible", "tried"])
def test_an_unsound_pick_is_replaced_with_a_warning(picked, monkeypatch, caplog):
    monkeypatch.setitem(step.METHODS, "auto", lambda *_: just(np.array([picked])))
    study = Study([continuous("x", 0, 1)], ["x <= 0.5"])
    study.record({"x": 0.25}, value=1)
    x = study.ask().candidates[0].values["x"]
    assert 0.25 != x <= 0.5
    assert [(each.levelno, "infeasible or tried" in each.message) for each in caplog.records] == [
        (logging.WARNING, True)
    ]


def test_an_unsound_pick_fails_a_test_that_does_not_expect_it(tmp_path):
    here = Path(__file__)
    shutil.copy(here.parents[1] / "conftest.py", tmp_path)
    (tmp_path / here.name).write_text(here.read_text().replace("@pytest.mark.falls_back\n", ""))
    command = [sys.executable, "-m", "pytest", "--disable-plugin-autoload", "-q", "-k", "replaced", tmp_path]
    run = subprocess.run(command, cwd=here.parents[3], capture_output=True, text=True)
    assert (run.returncode, "2 passed, 1 deselected, 2 errors" in run.stdout) == (1, True), run.stdout
