"""The optimisers under test, behind one interface. Each is imported only when it plays."""

from collections.abc import Mapping
from typing import Any, Protocol

from benchmarks.problems.benchmark import Benchmark
from facetwise.app.simulation.problem import Settings

Candidates = tuple[Settings, ...]
Reply = float | str | None
"""A measured value, None for a failed run, or a choice."""

PEERS = {"tpe": "Optuna TPE", "optuna-gp": "Optuna GPSampler", "botorch": "BoTorch PairwiseGP, EUBO"}
ABLATIONS = {"no-milp": "milp", "no-gp": "gp", "no-rematches": "rematches"}
METHODS = ("auto", "pwas", *ABLATIONS, *PEERS)


class Player(Protocol):
    def ask(self) -> Candidates | None:
        """One candidate to measure or two to compare; None when nothing is left to try."""

    def tell(self, candidates: Candidates, reply: Reply) -> None:
        """Take an answer, whether or not this player asked the question."""

    def best(self) -> Settings | None:
        """What the player recommends now."""


def start(method: str, benchmark: Benchmark, definition: Mapping[str, Any]) -> Player:
    if method == "botorch":
        from benchmarks.players.pairwise import PairwisePlayer

        return PairwisePlayer(benchmark, definition)
    if method in PEERS:
        from benchmarks.players.samplers import OptunaPlayer

        return OptunaPlayer(benchmark, definition, method)
    from benchmarks.players.ours import EnginePlayer

    return EnginePlayer({**definition, "method": "pwas" if method == "pwas" else "auto"}, ABLATIONS.get(method))
