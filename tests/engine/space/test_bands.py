"""Quantities that the constraints hold in a narrow band, as inputs of the model."""

import math

import numpy as np
import pytest

from facetwise.engine import Optimizer
from facetwise.engine.gp.bands import bands_of
from facetwise.engine.sampling.feasible_points import sample
from tests.support.engine import spaced, stated
from tests.support.variables import continuous

DOUGH = [continuous("water", 200, 400), continuous("flour", 300, 600)]
RATIO = "0.6 <= water / flour <= 0.7"


@pytest.mark.parametrize(
    ("constraints", "waters"),
    [
        ([RATIO], (300, 325, 350)),
        (["water >= 0.6*flour", "flour + water <= 2000", "10*water <= 7*flour"], (300, 325, 350)),
        (["800 <= water + flour <= 850"], (300, 325, 350)),
        (["water * flour >= 150000", "water * flour <= 170000"], (300, 320, 340)),
    ],
)
def test_a_place_runs_from_one_side_of_the_band_to_the_other(constraints, waters):
    points = np.array([[water, 500.0] for water in waters])
    assert bands_of(spaced(DOUGH, constraints)).places(points)[:, 0] == pytest.approx([0, 0.5, 1], abs=0.03)


@pytest.mark.parametrize(
    "constraints",
    [
        [],
        ["water / flour <= 0.7", "water + flour <= 900"],
        ["0.4 <= water / flour <= 1.2"],
        ["water + flour >= 800", "water + flour <= 800"],
        ["300 <= water <= 310"],
        ["water / flour <= 0.7 or water / flour >= 0.6"],
    ],
    ids=["none", "one-sided", "wide", "an equality", "one variable", "either side"],
)
def test_these_are_no_bands(constraints):
    assert len(bands_of(spaced(DOUGH, constraints))) == 0


def test_a_result_where_the_quantity_is_undefined_is_learnt_from():
    optimizer = Optimizer(stated(DOUGH, ["10 <= sqrt(flour - water) <= 11"], initial=2))
    for water, flour, value in ((400, 300, 9), (300, 410, 1), (250, 360, 2)):
        optimizer.add({"water": water, "flour": flour}, value=value)
    assert optimizer.predict({"water": 399, "flour": 300})["loss"].mean == pytest.approx(9, abs=2)


def test_the_model_follows_a_peak_across_the_band():
    def loss(at):
        return -math.exp(-(((at["water"] / at["flour"] - 0.67) / 0.03) ** 2))

    space, optimizer = spaced(DOUGH, [RATIO]), Optimizer(stated(DOUGH, [RATIO]))
    for flour, ratio in zip(range(350, 570, 20), np.random.default_rng(0).permutation(11) / 100 + 0.6, strict=True):
        optimizer.add(at := {"water": flour * ratio, "flour": flour}, value=loss(at))
    untried = map(space.values, sample(space, np.random.default_rng(1), 20))
    assert max(abs(optimizer.predict(at)["loss"].mean - loss(at)) for at in untried) < 0.15
