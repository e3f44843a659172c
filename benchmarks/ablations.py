"""Each rule of `auto`, how it is switched off, and where that should show."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from benchmarks.problems import EVERYDAY, SEVEN

TIGHT = ("solvent", "blend", "coating")


class Ablation(NamedTuple):
    title: str
    overrides: Mapping[str, Any]
    setting: str
    problems: Sequence[str]


ABLATIONS = {
    "no-milp": Ablation("The MILP's proposals", {"search.milp": False}, "measured", SEVEN),
    "no-effects": Ablation("Main effects", {"kernel.main_effects": 1e-3}, "measured", SEVEN),
    "no-labels": Ablation("Larger effects for labels", {"kernel.label_effects": 0.6}, "measured", SEVEN),
    "no-warp": Ablation("The warp", {"readings.warp": 0, "readings.warp_spread": 0}, "measured", SEVEN),
    "no-margin": Ablation("The improvement margin", {"search.margin": 0}, "measured", SEVEN),
    "no-refining": Ablation("Refinement", {"search.refinements": 0}, "measured", SEVEN),
    "no-trades": Ablation("Moves under constraints", {"moves.trades": 0, "moves.reluctance": 1}, "measured", TIGHT),
    "no-caution": Ablation("Keeping clear of failures", {"search.caution": 0}, "measured", ["reactor"]),
    "no-optimism": Ablation("Optimism along a front", {"search.optimism": 1}, "measured", ["arylation-cost"]),
    "no-bowl": Ablation("The bowl", {"kernel.bowl": 0}, "noisy-batches", EVERYDAY),
    "no-distance": Ablation("The least distance", {"search.apart": 1e-3}, "noisy-batches", EVERYDAY),
    "no-replicate": Ablation("The replicate", {"readings.replicate_after": 1000}, "noisy-batches", EVERYDAY),
    "no-settling": Ablation("The knowledge gradient", {"search.settling": 0}, "noisy-batches", EVERYDAY),
    "no-taste-bowl": Ablation("The bowl", {"judge.bowl": 0}, "ranked", EVERYDAY),
    "no-leaders": Ablation("Seven of the leaders' draws", {"search.leaders": 1}, "ranked", EVERYDAY),
    "no-tempering": Ablation("Tempering", {"judge.tempering": 1}, "ranked", EVERYDAY),
    "no-rematch": Ablation("The closing rematch", {"search.closing": 0}, "person", EVERYDAY),
}
