"""Studies of preferences, answered by judges who are functions."""

import numpy as np

from facetwise.engine.evidence import Evidence
from facetwise.engine.step import step
from tests.support.engine import Study
from tests.support.variables import continuous

PLANE = [continuous("x", 0, 1), continuous("y", 0, 1)]


def liking(x=0.6, y=0.3, noise=0.0, seed=0):
    """A judge's loss: the distance from their ideal, seen with noise."""
    rng = np.random.default_rng(seed)
    return lambda at: float(np.hypot(at["x"] - x, at["y"] - y) + noise * rng.standard_normal())


class Tasting(Study):
    def __init__(self, variables=PLANE, constraints=(), **rest):
        super().__init__(variables, constraints, feedback="preference", **rest)

    @property
    def evidence(self):
        return Evidence(self.definition, self.history)

    def batch(self, count):
        proposals = step(self.definition, self.history, count).suggestions
        return [self.put(*proposal.candidates, repeat=proposal.repeat) for proposal in proposals]

    def rank(self, question, *judges):
        for seat, loss in enumerate(judges):
            order = sorted(question.candidates, key=lambda candidate: loss(candidate.values))
            self.tell(question, judge=str(seat), ranking=[candidate.id for candidate in order])

    def run(self, *judges, rounds=1000):
        while rounds and (question := self.ask()):
            self.rank(question, *judges)
            rounds -= 1
        return self

    def at_random(self, *judges, rounds, seed=0):
        """Random sets, so that the model is tested apart from the search."""
        rng = np.random.default_rng(seed)
        points = [{"x": x, "y": y} for x, y in rng.random((20, 2)).round(3).tolist()]
        for _ in range(rounds):
            self.rank(self.put(*rng.choice(points, self.definition.compare, replace=False)), *judges)
        return self
