"""A simulated person, who measures, compares or ranks candidates."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self

from facetwise.app.simulation.outcomes import Results, gain, outcomes_of
from facetwise.app.simulation.problem import Problem, Settings

Choice = Literal["a", "b", "tie", "a_failed", "b_failed"]
Direction = Literal["more", "less"]

# The `person` judge. Sizes are shares of the gap between the optimum and the mean best of 40 random candidates.
PERSON_NOISE = 0.25
PERSON_SLIPS = 0.03
HINT_GAIN = 0.35  # a smaller gain is not worth mentioning
NUDGE = 0.15  # the change that a judge imagines, as a share of the variable's range


@dataclass(frozen=True)
class Reply:
    """One person's answer. It names candidates by their places in the question."""

    results: Results | None = None
    """The readings of an experiment that did not fail."""
    ranking: Sequence[Sequence[int]] = ()
    """Groups of tied candidates, best first."""
    unusable: Sequence[int] = ()
    hint: Mapping[str, Direction] = field(default_factory=dict)

    @property
    def choice(self) -> Choice:
        """The answer to a pair."""
        if self.unusable:
            return "a_failed" if 0 in self.unusable else "b_failed"
        return "tie" if len(self.ranking) == 1 else "a" if 0 in self.ranking[0] else "b"


class Flaws(NamedTuple):
    """How a judge differs from an exact one. Sizes are in the first goal's unit."""

    noise: float = 0
    """The standard deviation of each look or reading."""
    reverse: float = 0
    """The chance that the favourite is swapped with another candidate."""
    tie: float = 0
    """The largest difference that goes unnoticed."""
    fatigue: float = 0
    """How much the noise has grown at five samples, in a straight line from none at two."""
    hints: float = 0
    """The chance that the judge thinks about a hint."""
    hint_gain: float = 0
    """The smallest gain that is worth a hint."""

    @classmethod
    def of_a_person(cls, gap: float) -> Self:
        """One who errs between close candidates, and now and then slips. `gap` is what 40 random candidates leave."""
        return cls(noise=PERSON_NOISE * gap, reverse=PERSON_SLIPS, hint_gain=HINT_GAIN * gap)


class Judge:
    """Answers from a problem's true results, with the given `Flaws`."""

    def __init__(self, problem: Problem, seed: int | str, **flaws: float) -> None:
        self._problem = problem
        self._random = random.Random(f"judge {seed} {problem.definition.get('name')}")
        # A stream of its own, so that a study with hints meets the same noise as one without.
        self._musing = random.Random(f"hints {seed} {problem.definition.get('name')}")
        self._flaws = Flaws(**flaws)

    def answer(self, candidates: Sequence[Settings]) -> Reply:
        return Reply(self._readings(candidates[0])) if len(candidates) == 1 else self._rank(candidates)

    def measure(self, settings: Settings) -> float | None:
        """One reading of the first goal, or None when the run fails."""
        value = self._problem.value(settings)
        return None if value is None else self._random.gauss(value, self._flaws.noise)

    def compare(self, a: Settings, b: Settings) -> Choice:
        return self._rank([a, b]).choice

    def _readings(self, settings: Settings) -> Results | None:
        if (truth := self._problem.results(settings)) is None:
            return None
        goal = self._problem.goal
        typed = {each["name"]: truth[each["name"]] for each in outcomes_of(self._problem.definition) if _typed(each)}
        if goal["name"] in typed:
            typed[goal["name"]] = _within(goal, self._random.gauss(typed[goal["name"]], self._flaws.noise))
        return typed

    def _look(self, settings: Settings, noise: float, generator: random.Random) -> float | None:
        value = self._problem.value(settings)
        return None if value is None else gain(self._problem.goal, generator.gauss(value, noise))

    def _rank(self, candidates: Sequence[Settings]) -> Reply:
        noise = self._flaws.noise * (1 + self._flaws.fatigue * (len(candidates) - 2) / 3)
        looks = [self._look(each, noise, self._random) for each in candidates]
        # Drawn at every question, so that all methods meet a seed's slips at the same turns.
        slip = self._random.random()
        seen = {place: look for place, look in enumerate(looks) if look is not None}
        ranking: list[list[int]] = []
        for place in sorted(seen, key=lambda place: -seen[place]):
            if ranking and seen[ranking[-1][0]] - seen[place] <= self._flaws.tie:
                ranking[-1].append(place)
            else:
                ranking.append([place])
        if slip < self._flaws.reverse and len(ranking) > 1:
            other = 1 + int(slip / self._flaws.reverse * (len(ranking) - 1))
            ranking[0], ranking[other] = ranking[other], ranking[0]
        hint: Mapping[str, Direction] = {}
        if self._musing.random() < self._flaws.hints and len(ranking) > 1 and len(ranking[0]) == 1:
            hint = self._hint(candidates[ranking[0][0]], seen[ranking[0][0]], noise)
        return Reply(ranking=ranking, unusable=[place for place in range(len(looks)) if place not in seen], hint=hint)

    def _hint(self, favourite: Settings, look: float, noise: float) -> Mapping[str, Direction]:
        """The imagined change that seems best, if it seems clearly better than the favourite did."""
        hint: dict[str, Direction] = {}
        to_beat = look + self._flaws.hint_gain
        for variable in self._problem.definition["variables"]:
            for direction, value in _nudges(variable, favourite.get(variable["name"])):
                imagined = self._look({**favourite, variable["name"]: value}, noise, self._musing)
                if imagined is not None and imagined > to_beat:
                    hint, to_beat = {variable["name"]: direction}, imagined
        return hint


class RandomJudge(Judge):
    """Pays no attention: every order of the usable candidates is as likely as any other."""

    def _look(self, settings: Settings, noise: float, generator: random.Random) -> float | None:
        return None if self._problem.value(settings) is None else generator.random()


def panel(problem: Problem, seed: int, flaws: Flaws, size: int = 1, careless: int = 0) -> list[Judge]:
    """Judges of one taste, each with noise and slips of their own. The last `careless` answer at random."""
    seeds: list[int | str] = [seed, *(f"{seed}, seat {seat}" for seat in range(2, size + 1))]
    attentive = [Judge(problem, each, **flaws._asdict()) for each in seeds[: size - careless]]
    return attentive + [RandomJudge(problem, each) for each in seeds[size - careless :]]


def _typed(outcome: Mapping[str, Any]) -> bool:
    return not outcome.get("formula")


def _within(outcome: Mapping[str, Any], reading: float) -> float:
    """An instrument shows nothing outside its scale."""
    low, high = (reading if outcome.get(key) is None else outcome[key] for key in ("low", "high"))
    return float(low if reading < low else min(reading, high))


def _nudges(variable: Mapping[str, Any], value: Any) -> Iterator[tuple[Direction, float]]:
    if value is None or variable["type"] == "categorical" or variable.get("context") is not None:
        return
    sides: dict[Direction, int] = {"more": 1, "less": -1}
    for direction, side in sides.items():
        if (moved := _nudged(variable, value, side)) != value:
            yield direction, moved


def _nudged(variable: Mapping[str, Any], value: float, side: int) -> float:
    """A number moved by `NUDGE` of its range, and by one step at least, but not out of the range."""
    if variable["type"] == "ordinal":
        levels: list[float] = sorted(variable["values"])
        place = levels.index(value) + side * max(1, round(NUDGE * (len(levels) - 1)))
        return levels[min(max(place, 0), len(levels) - 1)]
    low, high = variable["low"], variable["high"]
    change = value * ((high / low) ** (side * NUDGE) - 1) if variable.get("log") else side * NUDGE * (high - low)
    if step := variable.get("step") or int(variable["type"] == "integer"):
        change = side * step * max(1, round(abs(change) / step))
    if variable.get("periodic"):
        return float(low + (value + change - low) % (high - low))
    return float(min(max(value + change, low), high))
