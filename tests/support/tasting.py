"""A small study that tasters score and an instrument reads."""

from tests.support.studies import preference

SWEETNESS = ["too little", "just right", "too much"]


def yogurt(**overrides):
    outcomes = [
        {"name": "liking", "kind": "scored", "low": 1, "high": 9, "goal": "maximize"},
        {"name": "sweetness", "kind": "scored", "labels": SWEETNESS, "goal": "target", "target": 2},
        {"name": "pH", "at_most": 4.5},
    ]
    stated = preference(name="Yogurt", feedback=None, outcomes=outcomes, panel=2) | overrides
    return {key: part for key, part in stated.items() if part is not None}
