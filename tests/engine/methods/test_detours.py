"""`pwas` does not stay with the wrong labels."""

import pytest

from tests.support.engine import Study
from tests.support.variables import categorical, continuous

VARIABLES = [continuous("x", 0, 1), categorical("k", "fair", "good", "awful")]


def loss(at):
    return {"fair": 0.3, "good": 0, "awful": 1.5}[at["k"]] + 2 * (at["x"] - 0.3) ** 2


def misled(constraints=(), **options):
    """The good label was tried once, at its worst."""
    study = Study(VARIABLES, constraints, method="pwas", initial=3, options=options)
    for x, k in ((0.95, "good"), (0.6, "awful"), (0.9, "awful"), *((x, "fair") for x in (0.3, 0, 0.2, 0.4, 0.6, 0.8))):
        study.record({"x": x, "k": k}, value=loss({"x": x, "k": k}))
    return study


@pytest.mark.parametrize(("delta", "label"), [(0.05, "good"), ([0.05, 0.05, 0], "fair")])
def test_a_label_that_was_unlucky_once_is_tried_at_the_best_numbers(delta, label):
    study = misled(delta=delta)
    study.play(loss, rounds=4)
    assert study.best.values["k"] == label


def test_a_detour_keeps_to_the_constraints():
    shown = misled(['if k == "good" then x >= 0.5']).play(loss, rounds=4)
    detours = [at["x"] for at in shown if at["k"] == "good"]
    assert detours
    assert min(detours) >= 0.5


def test_labels_that_are_far_behind_are_left_alone():
    assert all(at["k"] != "awful" for at in misled().play(loss, rounds=12))
