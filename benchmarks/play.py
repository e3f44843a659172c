"""Play one study to its end, and score it against the truth."""

import math
import random
import time
from collections.abc import Hashable, Sequence
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, cast

from benchmarks import players, problems
from benchmarks.audit import Audit
from benchmarks.players import PEERS, Candidates, Overrides
from benchmarks.runs import Job, Run
from benchmarks.scores import Hypervolume, denominator
from benchmarks.suites import SETTINGS, Setting
from facetwise.app.simulation.decision_maker import DecisionMaker
from facetwise.app.simulation.outcomes import meets_limits
from facetwise.app.simulation.problem import Settings

if TYPE_CHECKING:
    from benchmarks.players.ours import EnginePlayer
    from facetwise.app.simulation.telling import TradeOffs

CHECKPOINTS = 8  # in a short study; a long one has one every five answers
DAY = 4  # experiments under one context
INITIAL_SHARE = 0.25  # of a study, about what its initial design takes


def checkpoints(setting: Setting) -> list[int]:
    """The numbers of answers at which a run is scored."""
    every = max(setting.batch, min(5, math.ceil(setting.budget / CHECKPOINTS)))
    return [*range(every, setting.budget, every), setting.budget]


class Game:
    """One player, its simulated people, and what has been tried."""

    def __init__(self, job: Job, data: Path | None, overrides: Overrides | None = None) -> None:
        self.job, self.setting = job, SETTINGS[job.setting]
        self.benchmark = problems.load(job.problem, data)
        self.problem = problem = self.benchmark.problem
        self.definition = self.setting.pose(self.benchmark, job.method, job.seed)
        flawed = self.setting.noise or self.setting.person
        self._judges = self.setting.judges(problem, job.seed, denominator(job.problem) if flawed else 0)
        self.player = players.start(job.method, self.benchmark, self.definition, overrides)
        self.ours = None if job.method in PEERS else cast("EnginePlayer", self.player)
        self._workaround = self.benchmark.workaround if job.method == "workaround" else None
        self._volume = Hypervolume(problem) if job.problem in problems.FRONTS else None
        self._decision_maker = DecisionMaker(problem, job.seed) if self._volume else None
        self._world = random.Random(f"world {job.seed}")
        self._today = self.benchmark.context
        self.tried: dict[Hashable, Settings] = {}
        self.answered = self._hints = 0
        self._trade_offs = self._start_trade_offs()
        if self.ours and not self._workaround:
            for settings in self.benchmark.earlier(self._world):
                self.ours.optimizer.add(settings, value=self._judges[0].measure(settings))

    def ask(self) -> list[Candidates]:
        self._change_the_weather()
        return self.player.ask(min(self.setting.batch, self.setting.budget - self.answered))

    def answer(self, asked: Sequence[Candidates]) -> None:
        if self._workaround:
            asked = [(each,) for each in self._workaround.run_as([only for (only,) in asked])]
        for question in asked:
            candidates = tuple({**each, **self._today} for each in question)
            replies = [judge.answer(candidates) for judge in self._judges]
            self.player.tell(candidates, *replies)
            self.tried |= {tuple(sorted(each.items())): each for each in candidates}
            self._hints += sum(bool(reply.hint) for reply in replies)
        self.answered += len(asked)
        if self._trade_offs:
            self._trade_offs.catch_up(self.answered)

    def score(self) -> float:
        if self._volume:
            return self._volume(filter(None, map(self.problem.results, self.tried.values())))
        best = self.player.best()
        value = None if best is None else self.problem.value({**best, **self.benchmark.context})
        return math.nan if value is None else value

    def figures(self) -> dict[str, Sequence[float]]:
        """Counts of `samples`, `hints` and `trade-offs`; if the recommendation `met` the limits; its `shortfall`."""
        figures: dict[str, Sequence[float]] = {"samples": [len(self.tried)]}
        if self.setting.hints:
            figures["hints"] = [self._hints]
        if self._trade_offs:
            figures["trade-offs"] = [self._trade_offs.given]
        if self.ours and self.problem.all_results:
            best = self.player.best()
            results = None if best is None else self.problem.results(best)
            met = results is not None and meets_limits(self.definition, results)
            figures["met"] = [met]
            if chooser := self._decision_maker:
                figures["shortfall"] = [
                    chooser.worth(chooser.favourite()) - (chooser.worth(results) if results and met else 0)
                ]
        return figures

    def top_ten(self) -> int:
        values = (results[self.problem.goal["name"]] for results in self.problem.possible)
        best = sorted(values, key=lambda value: -self.problem.sign * value)[:10]
        return len({self.problem.value(each) for each in self.tried.values()}.intersection(best))

    def _start_trade_offs(self) -> "TradeOffs | None":
        if not (self.ours and self._decision_maker and self.setting.trade_offs):
            return None
        from facetwise.app.simulation.telling import TradeOffs

        return TradeOffs(self.ours.optimizer, self._decision_maker, self.setting.trade_offs)

    def _change_the_weather(self) -> None:
        if self.benchmark.conditions and self.answered % DAY == 0:
            last = self.answered + DAY >= self.setting.budget
            self._today = self.benchmark.context if last else self.benchmark.conditions(self._world)
            if self.ours and not self._workaround:
                self.ours.optimizer.set_context(self._today)


def play(job: Job, data: Path | None, overrides: Overrides | None = None, audited: bool = True) -> Run:
    game = Game(job, data, overrides)
    setting, due = game.setting, checkpoints(game.setting)
    audited &= setting.audited and job.method == "auto" and job.problem in problems.HELD_OUT
    audit = Audit(game.ours.optimizer, game.benchmark, job.seed) if game.ours and audited else None
    initial = game.definition.get("initial", min(10, math.ceil(INITIAL_SHARE * setting.budget)))
    seconds, curve = list[tuple[int, float]](), list[float]()
    while game.answered < setting.budget:
        started = time.process_time()
        asked = game.ask()
        seconds.append((game.answered, time.process_time() - started))
        if not asked:
            break
        # After the timed step, so that a fit which both share counts as the step's.
        if game.answered >= due[len(curve)]:
            curve.append(game.score())
            if audit and game.answered >= initial:
                audit.on_the_way(game.answered, list(game.tried.values()))
        game.answer(asked)
    curve += [game.score()] * (len(due) - len(curve))
    figures = game.figures() | (audit.at_the_end(list(game.tried.values())) if audit else {})
    steps = [each for answered, each in seconds if answered >= initial] or [each for _, each in seconds]
    return Run(job, 1000 * median(steps), game.top_ten(), tuple(curve), figures)
