"""Who is best, and how sure that is."""

from dataclasses import dataclass

import numpy as np

from facetwise.engine.definition import Definition
from facetwise.engine.evidence import Evidence
from facetwise.engine.history import History, Values


@dataclass(frozen=True)
class Best:
    """The recommended candidate. `value` is the mean of its measurements, or None in a preference study."""

    id: int
    values: Values
    value: float | None


@dataclass(frozen=True)
class Standing(Best):
    chance: float  # of being the best of those tried
    runs: int
    wins: int
    ties: int
    losses: int


def best(definition: Definition, history: History) -> Best | None:
    evidence = Evidence(definition, history)
    index = incumbent(evidence)
    return None if index is None else _best(evidence, index)


def standings(definition: Definition, history: History, top: int = 5) -> list[Standing]:
    evidence = Evidence(definition, history)
    index = incumbent(evidence)
    if index is None:
        return []
    found = _best(evidence, index)
    return [Standing(found.id, found.values, found.value, 1.0, int(evidence.runs[index]), 0, 0, 0)]


def incumbent(evidence: Evidence) -> int | None:
    """The point to recommend."""
    rows = np.flatnonzero(evidence.eligible)
    if not len(rows):
        return None
    return int(rows[(evidence.sign * evidence.values[rows]).argmin()]) if evidence.measures else last_winner(evidence)


def last_winner(evidence: Evidence) -> int | None:
    """The paper's rule: the best stays until a challenger beats it."""
    holder = None
    for first, second, outcome in evidence.duels.tolist():
        winner, loser = (second, first) if outcome < 0 else (first, second)
        if evidence.eligible[winner] and (holder is None or (holder == loser and outcome)):
            holder = winner
    if holder is None and evidence.eligible.any():
        return int(np.flatnonzero(evidence.eligible)[-1])
    return holder


def _best(evidence: Evidence, index: int) -> Best:
    identity, values = evidence.candidate(index)
    return Best(identity, dict(values), float(evidence.values[index]) if evidence.measures else None)
