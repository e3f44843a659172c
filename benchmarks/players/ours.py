"""Facetwise's engine, as a Python user has it."""

from collections import deque
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

from benchmarks.players import Candidates, Overrides
from facetwise.app.simulation.judge import Reply
from facetwise.app.simulation.problem import Settings
from facetwise.app.simulation.telling import tell
from facetwise.engine import Optimizer, Question
from facetwise.engine.tuning import Tuning


class EnginePlayer:
    def __init__(self, definition: Mapping[str, Any], overrides: Overrides) -> None:
        self.optimizer = Optimizer(definition, tuning=tuned(overrides))
        self._open: deque[Question] = deque()

    def ask(self, count: int) -> list[Candidates]:
        self._open = deque(self.optimizer.ask_batch(count))
        return [tuple(candidate.values for candidate in question.candidates) for question in self._open]

    def tell(self, candidates: Candidates, *replies: Reply) -> None:
        question = self._open.popleft()
        asked = question.candidates[0].values
        actual = {name: candidates[0][name] for name in asked}
        tell(self.optimizer, question, replies, None if actual == asked else actual)

    def best(self) -> Settings | None:
        leader = self.optimizer.best()
        return leader.values if leader else None


def tuned(overrides: Overrides) -> Tuning:
    """The default tuning with these fields replaced. A name that it lacks raises ValueError."""
    tuning = Tuning()
    for name, value in overrides.items():
        tuning = _replaced(tuning, name, value)
    return tuning


def _replaced(part: Any, path: str, value: Any) -> Any:
    name, _, rest = path.partition(".")
    known = [each.name for each in fields(part)]
    if name not in known:
        raise ValueError(f"{type(part).__name__} has no {name!r}. It has {', '.join(known)}.")
    current = getattr(part, name)
    if is_dataclass(current):
        value = _replaced(current, rest, value)
    elif rest or isinstance(value, str) != isinstance(current, str):
        raise ValueError(f"{path} cannot be {value!r}: {name} is {current!r} by default.")
    return replace(part, **{name: value})
