"""The optimisers under test, behind one interface. Each is imported only when it plays."""

from collections.abc import Mapping
from typing import Any, Protocol

from benchmarks.ablations import ABLATIONS
from benchmarks.problems.benchmark import Benchmark
from facetwise.app.simulation.judge import Reply
from facetwise.app.simulation.problem import Settings

Candidates = tuple[Settings, ...]
Overrides = Mapping[str, Any]
"""New values for fields of the engine's `Tuning`, by names such as "section.field"."""

PEERS = {
    "tpe": "Optuna TPE",
    "optuna-gp": "Optuna GPSampler",
    "botorch": "BoTorch PairwiseGP, EUBO",
    "qlognei": "BoTorch qLogNEI",
    "qlognei-own": "BoTorch qLogNEI, own optimiser",
    "baybe": "BayBE ParetoObjective",
}
METHODS = ("auto", "pwas", "workaround", "shuffled", *ABLATIONS, *PEERS)


class Player(Protocol):
    def ask(self, count: int) -> list[Candidates]:
        """Up to `count` questions; none when nothing is left to try."""

    def tell(self, candidates: Candidates, *replies: Reply) -> None:
        """Take each judge's answer to the oldest open question, whose candidates were really these."""

    def best(self) -> Settings | None:
        """What the player recommends now."""


def start(
    method: str, benchmark: Benchmark, definition: Mapping[str, Any], overrides: Overrides | None = None
) -> Player:
    if method == "botorch":
        from benchmarks.players.pairwise import PairwisePlayer

        return PairwisePlayer(benchmark, definition)
    if method.startswith("qlognei"):
        from benchmarks.players.noisy_improvement import NoisyImprovementPlayer, OwnOptimiserPlayer

        return (NoisyImprovementPlayer if method == "qlognei" else OwnOptimiserPlayer)(benchmark, definition)
    if method == "baybe":
        from benchmarks.players.pareto import ParetoPlayer

        return ParetoPlayer(benchmark, definition)
    if method in PEERS:
        from benchmarks.players.samplers import OptunaPlayer

        return OptunaPlayer(benchmark, definition, method)
    from benchmarks.players.ours import EnginePlayer

    posed = {**definition, "method": "pwas" if method == "pwas" else "auto"}
    return EnginePlayer(posed, {**(overrides or {}), **(ABLATIONS[method].overrides if method in ABLATIONS else {})})
