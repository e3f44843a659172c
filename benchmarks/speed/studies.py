"""Studies whose steps are timed."""

import multiprocessing
import random
import resource
import sys
import time
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ProcessPoolExecutor
from statistics import median
from typing import Any

from threadpoolctl import threadpool_limits

from benchmarks import players, problems
from benchmarks.players import Candidates
from benchmarks.problems.benchmark import Benchmark
from facetwise.app.simulation.judge import Judge, Reply
from facetwise.app.simulation.problem import Settings
from facetwise.engine import Definition
from facetwise.engine.history import Answer, Candidate, Failed, History, Measured, Question, Ranked, values_key
from facetwise.engine.step import step

SEED = 1000

Past = Sequence[tuple[Candidates, Reply]]


class Timed:
    """The CPU seconds of each step so far."""

    def __init__(self) -> None:
        self.seconds: list[float] = []

    def advance(self) -> None:
        raise NotImplementedError

    def median(self, after: int) -> float:
        return median(self.seconds[after:])


class Study(Timed):
    """A player and its exact judge. A peer can be given another player's `past`."""

    def __init__(self, method: str, benchmark: Benchmark, feedback: str, past: Past = (), **changes: Any) -> None:
        super().__init__()
        definition = benchmark.problem.posed(SEED, feedback=feedback, **{"budget": 40, **changes})
        self._player = players.start(method, benchmark, definition)
        self._judge = Judge(benchmark.problem, SEED)
        self.past = list(past)
        for candidates, reply in past:
            self._player.tell(candidates, reply)

    def advance(self) -> None:
        started = time.process_time()
        (candidates,) = self._player.ask(1)
        self.seconds.append(time.process_time() - started)
        self.past.append((candidates, self._judge.answer(candidates)))
        self._player.tell(*self.past[-1])


class LongStudy(Timed):
    """A study that starts from `length` answers about random candidates. Of each batch, one question is answered.

    It calls the engine's step as the server does, since an `Optimizer` takes only answers to its own pairs.
    """

    def __init__(self, benchmark: Benchmark, feedback: str, length: int, batch: int = 1) -> None:
        super().__init__()
        self._definition = Definition.parse(benchmark.problem.posed(SEED, feedback=feedback, budget=2 * length + 100))
        self._judge, self._batch = Judge(benchmark.problem, 0), batch
        self._known: dict[Hashable, Candidate] = {}
        self._questions: list[Question] = []
        self._answers: list[Answer] = []
        generator = random.Random(0)
        drawn = [benchmark.draw(generator) for _ in range(length + 1)]
        for index in range(length):
            self._answer(drawn[index : index + (2 if feedback == "preference" else 1)])

    def advance(self) -> None:
        started = time.process_time()
        taken = step(self._definition, History(tuple(self._questions), tuple(self._answers)), self._batch)
        self.seconds.append(time.process_time() - started)
        suggestions = taken.suggestions
        assert len(suggestions) == self._batch
        self._answer(suggestions[0].candidates)

    def _answer(self, candidates: Sequence[Settings]) -> None:
        shown = [self._known.setdefault(values_key(each), Candidate(len(self._known) + 1, each)) for each in candidates]
        reply = self._judge.answer(candidates)
        ranked = Ranked(tuple(tuple(shown[place].id for place in tied) for tied in reply.ranking))
        measured = Measured(tuple(reply.results.values())) if reply.results else Failed()
        self._questions.append(Question(len(self._questions) + 1, tuple(shown)))
        self._answers.append(Answer(len(self._questions), ranked if reply.ranking else measured))


class Tasting(Timed):
    """The next sample, after a panel has scored 50 random ones."""

    def __init__(self, tasters: int) -> None:
        super().__init__()
        coffee, generator = problems.load("coffee"), random.Random(0)
        liking = {"name": "liking", "kind": "scored", "low": 0, "high": 10, "goal": "maximize"}
        self._definition = Definition.parse(coffee.problem.posed(SEED, objective=liking, panel=tasters, budget=99))
        questions = [Question(id_, (Candidate(id_, coffee.draw(generator)),)) for id_ in range(50)]
        answers = [
            Answer(
                each.id,
                Measured((generator.gauss(coffee.problem.value(each.candidates[0].values) or 0, 1),)),
                str(seat),
            )
            for each in questions
            for seat in range(tasters)
        ]
        self._history = History(questions, answers, (), True, frozenset(range(50)))

    def advance(self) -> None:
        started = time.process_time()
        step(self._definition, self._history)
        self.seconds.append(time.process_time() - started)


def long_study(feedback: str, length: int, batch: int = 1) -> LongStudy:
    return LongStudy(problems.load("coffee"), feedback, length, batch)


def take_turns(studies: Sequence[Timed], steps: int) -> None:
    """Interleaved, so that a change in the machine's pace falls on all alike."""
    # Limited here, once the players have loaded their libraries.
    with threadpool_limits(1):
        for _ in range(steps):
            for study in studies:
                study.advance()


def peak_megabytes(start: Callable[[], Timed], steps: int = 2) -> float:
    """The peak resident size of a fresh process that takes these steps."""
    # A spawned process would inherit this one's peak. One forked from a server starts afresh.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as fresh:
        return fresh.submit(_peak_here, start, steps).result()


def _peak_here(start: Callable[[], Timed], steps: int) -> float:
    take_turns([start()], steps)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
