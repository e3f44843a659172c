"""A seeded gate on the search and on its stated certainty, and the proof that it shuts when either is broken.

Each limit lies about three standard errors from what many seeds give, so other library versions pass too.
"""

from functools import partialmethod
from statistics import fmean

import pytest
from threadpoolctl import threadpool_limits

from benchmarks.audit import Audit
from benchmarks.play import Game
from benchmarks.runs import Job
from benchmarks.scores import gap_left
from facetwise.engine.gp.posterior import Posterior
from facetwise.engine.methods.auto.acquisition import ClosedForm

pytestmark = pytest.mark.slow

PROBLEMS = ("blend", "biscuit", "assay", "coffee")
MOST_GAP = {"batches": 0.3, "noisy-batches": 0.55, "ranked": 0.65}


def played(setting, seeds):
    """The gap left of each study, and the audit of what it says at its end."""
    for job in (Job(setting, "auto", problem, seed) for seed in range(seeds) for problem in PROBLEMS):
        game = Game(job, None)
        with threadpool_limits(1):
            while game.answered < game.setting.budget:
                game.answer(game.ask())
        audit = Audit(game.ours.optimizer, game.benchmark, job.seed)
        yield gap_left(job.problem, game.score()), audit.at_the_end(list(game.tried.values()))


def faults(setting, seeds):
    gaps, audits = zip(*played(setting, seeds), strict=True)

    def mean(name):
        return fmean(each[name][-1] for each in audits)

    found = {"search": fmean(gaps) > MOST_GAP[setting], "bound": mean("within") < 0.6}
    if setting == "noisy-batches":
        # At untried settings they hold some 97% of the time, so twelve studies can well see no miss.
        found["intervals"] = not (0.75 < mean("tried") < 0.995 and mean("untried") > 0.75)
        found["chance"] = abs(mean("chance") - mean("right")) > 0.4
    return {name for name, is_at_fault in found.items() if is_at_fault}


@pytest.mark.parametrize(("setting", "seeds"), [("batches", 1), ("noisy-batches", 3), ("ranked", 2)])
def test_the_search_and_its_word_pass_the_gate(setting, seeds):
    assert faults(setting, seeds) == set()


def test_a_search_that_picks_the_least_promising_candidates_fails_it(monkeypatch):
    rough = ClosedForm.rough
    monkeypatch.setattr(ClosedForm, "rough", lambda self, points: -rough(self, points))
    monkeypatch.setattr(ClosedForm, "beside", lambda self, pending: self.rough)
    assert "search" in faults("batches", 1)


def test_a_model_that_is_too_sure_fails_it(monkeypatch):
    monkeypatch.setattr(Posterior, "draws", partialmethod(Posterior.draws, widening=0.1))
    assert "intervals" in faults("noisy-batches", 1)
