"""Every constant that was chosen for the quality of the search, as one frozen value.

An ablation sets a field, and patches nothing. Tolerances and limits on work are not tuned: they stand, named, beside
the code that needs them.
"""

from dataclasses import dataclass, field

from facetwise.engine.tuning.measurement import BenchTuning, OutcomesTuning, RegressionTuning
from facetwise.engine.tuning.preference import JudgeTuning, PlayOffTuning, SetTuning, TasteTuning
from facetwise.engine.tuning.search import FailureTuning, MilpTuning, SearchTuning
from facetwise.engine.tuning.space import KernelTuning, MoveTuning, SpreadTuning


@dataclass(frozen=True)
class Tuning:
    kernel: KernelTuning = field(default_factory=KernelTuning)
    moves: MoveTuning = field(default_factory=MoveTuning)
    spread: SpreadTuning = field(default_factory=SpreadTuning)
    search: SearchTuning = field(default_factory=SearchTuning)
    milp: MilpTuning = field(default_factory=MilpTuning)
    failures: FailureTuning = field(default_factory=FailureTuning)
    regression: RegressionTuning = field(default_factory=RegressionTuning)
    bench: BenchTuning = field(default_factory=BenchTuning)
    outcomes: OutcomesTuning = field(default_factory=OutcomesTuning)
    judge: JudgeTuning = field(default_factory=JudgeTuning)
    taste: TasteTuning = field(default_factory=TasteTuning)
    play_off: PlayOffTuning = field(default_factory=PlayOffTuning)
    sets: SetTuning = field(default_factory=SetTuning)


DEFAULT = Tuning()
