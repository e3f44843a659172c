"""BoTorch's SingleTaskGP with noisy expected improvement (qLogNEI)."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import torch
from botorch.acquisition.logei import qLogNoisyExpectedImprovement
from botorch.exceptions import ModelFittingError
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskGP
from botorch.optim import optimize_acqf_discrete, optimize_acqf_mixed
from botorch.sampling import SobolQMCNormalSampler
from gpytorch.mlls import ExactMarginalLogLikelihood

from benchmarks.players import Candidates
from benchmarks.players.pool import STARTS, Pool
from benchmarks.problems.benchmark import Benchmark
from facetwise.app.simulation.judge import Reply
from facetwise.app.simulation.problem import Settings

SAMPLES = 128
RANDOM_CANDIDATES = 300
# The settings of BoTorch's tutorials.
RESTARTS, RAW_SAMPLES = 10, 512


class NoisyImprovementPlayer:
    """A batch is filled one by one, with its earlier members pending. It recommends by posterior mean."""

    def __init__(self, benchmark: Benchmark, definition: Mapping[str, Any]) -> None:
        self._pool = Pool(benchmark, definition)
        self._problem, self._rows = benchmark.problem, benchmark.rows
        self._tried: list[Settings] = []
        self._gains: list[float] = []
        self._model: Any = None

    def ask(self, count: int) -> list[Candidates]:
        if len(self._tried) < STARTS:
            return [(each,) for each in self._pool.starts[len(self._tried) :][:count]]
        ranked, batch = self._ranked(), list[Settings]()
        for _ in range(count):
            improvement = qLogNoisyExpectedImprovement(
                self._model,
                self._pool.encode(self._tried),
                sampler=SobolQMCNormalSampler(torch.Size([SAMPLES])),
                X_pending=self._pool.encode(batch) if batch else None,
            )
            batch.append(self._pool.search(improvement, ranked + batch, self._pool.draws(RANDOM_CANDIDATES)))
        return [(each,) for each in batch]

    def tell(self, candidates: Candidates, *replies: Reply) -> None:
        for reply in replies:
            assert reply.results is not None, "This player is for problems whose runs never fail."
            self._tried += candidates
            self._gains.append(self._problem.sign * reply.results[self._problem.goal["name"]])
        self._model = None

    def best(self) -> Settings:
        return self._ranked()[0]

    def _ranked(self) -> list[Settings]:
        if self._model is None:
            points = self._pool.encode(self._tried)
            self._model = SingleTaskGP(points, torch.tensor(self._gains, dtype=torch.float64).unsqueeze(-1))
            with suppress(ModelFittingError):
                fit_gpytorch_mll(ExactMarginalLogLikelihood(self._model.likelihood, self._model))
        return self._pool.by_mean(self._model, self._tried)


class OwnOptimiserPlayer(NoisyImprovementPlayer):
    """With BoTorch's own optimiser: over a table's rows, or by gradients within a box, for each label in turn."""

    def ask(self, count: int) -> list[Candidates]:
        if len(self._tried) < STARTS:
            return super().ask(count)
        self._ranked()
        improvement = qLogNoisyExpectedImprovement(
            self._model, self._pool.encode(self._tried), sampler=SobolQMCNormalSampler(torch.Size([SAMPLES]))
        )
        if rows := [each for each in self._rows if each not in self._tried]:
            choices = self._pool.encode(rows)
            picked = optimize_acqf_discrete(improvement, count, choices)[0]
            return [(rows[index],) for index in torch.cdist(picked, choices).argmin(dim=1)]
        box = torch.tensor([[0.0], [1.0]], dtype=torch.float64).expand(2, self._model.train_inputs[0].shape[1])
        picked = optimize_acqf_mixed(improvement, box, count, RESTARTS, self._pool.label_columns(), RAW_SAMPLES)[0]
        return [(self._pool.decode(each.tolist()),) for each in picked]
