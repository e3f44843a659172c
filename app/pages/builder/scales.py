"""The scales that the builder offers ready made."""

from collections.abc import Mapping
from typing import Any

_DEGREES = ("extremely", "very much", "moderately", "slightly")

# What each one states of an outcome.
READY_MADE: dict[str, dict[str, Any]] = {
    "liking": {
        "labels": [
            *(f"dislike {degree}" for degree in _DEGREES),
            "neither like nor dislike",
            *(f"like {degree}" for degree in reversed(_DEGREES)),
        ]
    },
    "just-right": {
        "labels": ["much too little", "too little", "just about right", "too much", "much too much"],
        "goal": "target",
        "target": 3,
    },
}


def scale_of(outcome: Mapping[str, Any]) -> str:
    """A ready-made scale's key, or else "labels" or "numbers"."""
    if outcome.get("kind") != "scored":
        return "liking"
    stated = {**outcome, "labels": list(outcome.get("labels") or ())}
    matching = (key for key, scale in READY_MADE.items() if all(stated.get(k) == v for k, v in scale.items()))
    return next(matching, "labels" if stated["labels"] else "numbers")
