"""BoTorch's PairwiseGP with the expected utility of the best option (EUBO)."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import torch
from botorch.acquisition.preference import AnalyticExpectedUtilityOfBestOption
from botorch.exceptions import ModelFittingError
from botorch.fit import fit_gpytorch_mll
from botorch.models.pairwise_gp import PairwiseGP, PairwiseLaplaceMarginalLogLikelihood

from benchmarks.players import Candidates
from benchmarks.players.pool import STARTS, Pool
from benchmarks.problems.benchmark import Benchmark
from facetwise.app.simulation.judge import Reply
from facetwise.app.simulation.problem import Settings


class PairwisePlayer:
    """The incumbent, and the recommendation, is the tried candidate of highest posterior mean."""

    def __init__(self, benchmark: Benchmark, definition: Mapping[str, Any]) -> None:
        self._pool = Pool(benchmark, definition)
        self._tried: list[Settings] = []
        self._wins: list[tuple[int, int]] = []
        self._model: Any = None
        self._last_winner = self._pool.starts[0]

    def ask(self, count: int) -> list[Candidates]:
        if len(self._tried) < STARTS:
            return [(self._last_winner, self._pool.starts[max(1, len(self._tried))])]
        ranked = self._ranked()
        utility = AnalyticExpectedUtilityOfBestOption(self._model, previous_winner=self._pool.encode(ranked[:1]))
        return [(ranked[0], self._pool.search(utility, ranked))]

    def tell(self, candidates: Candidates, *replies: Reply) -> None:
        self._tried += [each for each in candidates if each not in self._tried]
        a, b = map(self._tried.index, candidates)
        for choice in (reply.choice for reply in replies):
            # The model has no ties: a win each way says the same.
            wins = [(a, b), (b, a)] if choice == "tie" else [(a, b)] if choice in ("a", "b_failed") else [(b, a)]
            self._wins += wins
            self._last_winner = self._tried[wins[0][0]]
        self._model = None

    def best(self) -> Settings:
        return self._ranked()[0]

    def _ranked(self) -> list[Settings]:
        if self._model is None:
            points = self._pool.encode(self._tried)
            self._model = PairwiseGP(points, torch.tensor(self._wins))
            # A failed fit leaves the model at its starting hyperparameters.
            with suppress(ModelFittingError):
                fit_gpytorch_mll(PairwiseLaplaceMarginalLogLikelihood(self._model.likelihood, self._model))
        return self._pool.by_mean(self._model, self._tried)
