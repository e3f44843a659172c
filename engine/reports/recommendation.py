"""Who is best, and how sure that is."""

from dataclasses import asdict, dataclass

from facetwise.engine.definition import Definition
from facetwise.engine.feedback import evidence_of
from facetwise.engine.history import History, Values

# Candidates further down have next to no chance of being the best.
_CONTENDERS = 50


@dataclass(frozen=True)
class Best:
    """The recommended candidate. `value` is the mean of its measurements, or None in a preference study."""

    id: int
    values: Values
    value: float | None


@dataclass(frozen=True)
class Standing:
    id: int
    values: Values
    value: float | None
    chance: float  # of being the best of those tried
    runs: int
    wins: int
    ties: int
    losses: int
    failures: int


def best(definition: Definition, history: History) -> Best | None:
    evidence = evidence_of(definition, history)
    index = evidence.incumbent()
    if index is None:
        return None
    identity, values = evidence.candidate(index)
    return Best(identity, dict(values), evidence.record(index).value)


def standings(definition: Definition, history: History, top: int = 5) -> list[Standing]:
    """The best and the runners-up."""
    evidence = evidence_of(definition, history)
    if not evidence.eligible.any():
        return []
    order = evidence.ranked()[: max(top, _CONTENDERS)]
    found = []
    for index, chance in zip(order[:top].tolist(), evidence.chances(order).tolist(), strict=False):
        identity, values = evidence.candidate(index)
        found.append(Standing(identity, dict(values), chance=chance, **asdict(evidence.record(index))))
    return found
