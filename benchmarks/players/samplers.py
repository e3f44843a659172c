"""Optuna's samplers at their defaults."""

import random
from collections import deque
from collections.abc import Mapping
from typing import Any

import optuna

from benchmarks.players import Candidates
from benchmarks.problems.benchmark import Benchmark
from facetwise.app.simulation.judge import Reply
from facetwise.app.simulation.problem import Settings

STARTS = 10  # both samplers' own default


class OptunaPlayer:
    """Optuna learns constraints from their values, so it starts from feasible draws and is told those values.

    An infeasible suggestion spends an experiment and teaches its result, but is never recommended.
    """

    def __init__(self, benchmark: Benchmark, definition: Mapping[str, Any], method: str) -> None:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        sampler = optuna.samplers.TPESampler if method == "tpe" else optuna.samplers.GPSampler
        self._study = optuna.create_study(
            direction=definition["objective"]["goal"], sampler=sampler(seed=definition["seed"])
        )
        self._space = {variable["name"]: _distribution(variable) for variable in definition["variables"]}
        self._lists = {each["name"]: each["values"] for each in definition["variables"] if each["type"] == "ordinal"}
        self._benchmark = benchmark
        self._random = random.Random(definition["seed"])
        self._results: list[tuple[float, Settings]] = []
        self._open: deque[Any] = deque()
        self._asked = 0

    def ask(self, count: int) -> list[Candidates]:
        """The members of a batch are trials that run at the same time."""
        return [(self._next(),) for _ in range(count)]

    def _next(self) -> Settings:
        self._asked += 1
        if self._asked <= STARTS:
            return self._enqueued(self._benchmark.draw(self._random))
        self._open.append(self._study.ask(self._space))
        drawn = self._open[-1].params
        return {**drawn, **{name: values[drawn[name]] for name, values in self._lists.items()}}

    def _enqueued(self, settings: Settings) -> Settings:
        places = {name: values.index(settings[name]) for name, values in self._lists.items()}
        self._study.enqueue_trial({**settings, **places})
        self._open.append(self._study.ask(self._space))
        return settings

    def tell(self, candidates: Candidates, *replies: Reply) -> None:
        (settings,), (reply,) = candidates, replies
        if not self._open:
            self._asked += 1
            self._enqueued(settings)
        trial = self._open.popleft()
        for number, amount in enumerate(self._benchmark.excess(settings)):
            trial.set_constraint(str(number), amount)
        if reply.results is None:
            self._study.tell(trial, state=optuna.trial.TrialState.FAIL)
        else:
            (value,) = reply.results.values()
            self._study.tell(trial, value)
            if self._benchmark.allows(settings):
                self._results.append((self._benchmark.problem.sign * value, settings))

    def best(self) -> Settings | None:
        return max(self._results, key=lambda result: result[0])[1] if self._results else None


def _distribution(variable: Mapping[str, Any]) -> Any:
    kinds = optuna.distributions
    match variable["type"]:
        case "categorical":
            return kinds.CategoricalDistribution(variable["values"])
        case "ordinal":
            return kinds.IntDistribution(0, len(variable["values"]) - 1)
        case "integer":
            return kinds.IntDistribution(variable["low"], variable["high"], step=variable.get("step", 1))
    return kinds.FloatDistribution(
        variable["low"], variable["high"], log=variable.get("log", False), step=variable.get("step")
    )
