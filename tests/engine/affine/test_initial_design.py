import numpy as np
import pytest

from facetwise.engine.affine.initial_design import sampled_design
from facetwise.engine.sampling.rounding import rounded
from tests.support.engine import Study, spaced
from tests.support.variables import categorical, continuous, integer

PLANE = [continuous("x", 0, 1), continuous("y", 0, 1)]


def test_a_latin_hypercube_fills_every_stratum_once():
    space = spaced([continuous("x", 0, 12), continuous("y", 1, 1e12, log=True), categorical("k", *"ABC")])
    design = sampled_design(space, 12, 0)
    for column in (design[:, 0], np.log10(design[:, 1])):
        # Half a stratum, and the rounding of what is shown.
        assert np.sort(column) == pytest.approx(np.arange(12) + 0.5, abs=0.505)
    assert np.bincount(design[:, 2].astype(int)).tolist() == [4, 4, 4]


def test_a_polytope_gives_its_vertices_and_then_their_combinations():
    design = sampled_design(spaced(PLANE, ["x + y <= 1"]), 7, 0)
    assert sorted(design[:3].tolist()) == [[0, 0], [0, 1], [1, 0]]
    assert len(design) == 7
    assert (design[3:].sum(axis=1) <= 1 + 1e-12).all()


def test_under_an_equality_max_box_fills_in_between_the_vertices():
    shown = Study(PLANE, ["x + y == 1"], method="pwas", initial=5).play(lambda at: at["x"], rounds=5)
    assert sorted(at["x"] for at in shown) == pytest.approx([0, 0.25, 0.5, 0.75, 1], abs=0.02)


def test_mixed_variables_get_a_filtered_hypercube():
    design = sampled_design(spaced([*PLANE, integer("n", 0, 5)], ["x + y + n <= 3"]), 10, 0)
    assert len(design) == 10
    assert (design.sum(axis=1) <= 3).all()
    assert (design[:, :2] % 1 > 0).all()


def test_where_sampling_fails_the_milps_spread_the_design():
    variables = [*PLANE, categorical("k", *"ABC")]
    shown = Study(variables, ['x + y == 1 - 0.1*(k == "A")'], method="pwas", initial=6).play(lambda at: 0, rounds=6)
    assert sorted(at["k"] for at in shown) == list("AABBCC")
    assert np.diff(sorted(at["x"] for at in shown)).max() < 0.3


@pytest.mark.parametrize(
    ("constraints", "point", "shown"),
    [
        ([], [0.123456, 0.999999, 0.5], [0.123, 1, 0.5]),
        (["x + y + z == 1"], [1 / 3, 1 / 3, 1 / 3], [0.333, 0.333, 0.334]),
        (["x + y + z == 1", "count(x > 0, y > 0, z > 0) <= 2"], [1e-4, 0, 1 - 1e-4], [0, 0, 1]),
        (["3*x + y <= 3"], [2.6 / 3, 0.4, 0], [0, 0.4, 0.866]),
    ],
)
def test_numbers_are_cut_to_what_a_person_can_set(constraints, point, shown):
    space = spaced([*PLANE, continuous("z", 0, 1)], constraints)
    found = rounded(space, np.array(point))
    assert space.feasible(found[None])[0]
    assert all(value == round(value, 3) for value in found)
    assert sorted(found) == pytest.approx(sorted(shown), abs=1.1e-3)
