"""The studies that are served: the app's own examples, with a budget that no run spends."""

import json
import random
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.clicks import Client
from facetwise.engine.history import Values

EXAMPLES = Path(__file__).parents[2] / "examples"
PREFERENCES = ("cold-brew", "colour-theme", "controller", "fruit-punch")
MEASUREMENT = "reaction-yield"
BUDGET = 100_000
# The noise in a judge's liking, where a variable's whole range is worth 1.
NOISE = 0.05


@dataclass(frozen=True)
class Study:
    route: str
    definition: dict[str, Any]

    def liking(self, values: Values) -> float:
        """Highest at a place in each variable's range or list that the study's seed decides."""
        favourite, distance = random.Random(self.definition["seed"]), 0.0
        for variable in self.definition["variables"]:
            value = values[variable["name"]]
            if listed := variable.get("values"):
                place = listed.index(value) / (len(listed) - 1)
            else:
                place = (value - variable["low"]) / (variable["high"] - variable["low"])
            distance += (place - favourite.random()) ** 2
        return -distance

    def verdict(self, question: dict[str, Any], chance: random.Random) -> dict[str, Any]:
        """The body of an answer."""
        likings = [chance.gauss(self.liking(candidate["values"]), NOISE) for candidate in question["candidates"]]
        if len(likings) == 1:
            return {"value": likings[0]}
        return {"choice": "a" if likings[0] > likings[1] else "b"}


def create_study(admin: Client, example: str, seed: int) -> Study:
    definition = json.loads((EXAMPLES / f"{example}.json").read_bytes()) | {"budget": BUDGET, "seed": seed}
    created = admin.call("POST", "/api/studies", definition)
    return Study(f"/api/studies/{created['id']}", definition)


def invite(admin: Client, study: Study, name: str) -> str:
    """A new judge's token."""
    return str(admin.call("POST", f"{study.route}/invitations", {"name": name, "role": "judge"})["token"])
