"""The default method."""

from dataclasses import dataclass

import numpy as np

from facetwise.engine import pwas
from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence


@dataclass(frozen=True)
class Parts:
    """Switches for the ablation benchmark."""

    milp: bool = True
    gp: bool = True
    rematches: bool = True


WHOLE = Parts()


@dataclass(frozen=True)
class Choice:
    """A new point, and for preferences the tried one to set it against; or two tried points to compare again."""

    point: Floats
    rival: int | None = None
    rematch: tuple[int, int] | None = None


def propose(evidence: Evidence, rng: np.random.Generator, parts: Parts) -> Choice | None:
    point = pwas.propose(evidence)
    return None if point is None else Choice(point)
