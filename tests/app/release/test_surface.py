"""A program written against a release keeps working."""

from tests.app.release.surface import broken, facts, recorded


def test_nothing_public_is_dropped_or_newly_required(app):
    assert broken(recorded(), facts(app)) == []


def test_everything_public_is_in_the_snapshot(app):
    assert sorted(facts(app) - recorded()) == [], "If these are meant to be public for good, run `make snapshot`."


def test_the_comparison_tells_a_break_from_an_addition():
    old = {"f", "f < a", "f < a (required)", "f < b"}
    assert broken(old, {"f", "f < a", "f < b", "f < c", "g", "g < a", "g < a (required)"}) == []
    assert broken(old, {"f", "f < a", "f < c", "f < c (required)"}) == ["f < b", "f < c (required)"]
