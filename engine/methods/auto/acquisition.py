"""The acquisition: the expected improvement of the utility, over joint draws of the leaders and the open candidates.

One formula serves noise, batches and rankings (Letham et al., Bayesian Analysis 14, 495, 2019): a new candidate is
worth what it adds to the best of those that are tried or about to be. Scores are logarithms.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.gp.acquisition import (
    Fantasies,
    knowledge_gradient,
    log_improvement,
    mirrored_normals,
    noisy_improvement,
    replicate_gradient,
)
from facetwise.engine.gp.posterior import Posterior
from facetwise.engine.observations import best_and_rest
from facetwise.engine.outcomes.model import Learnt, Model
from facetwise.engine.utility.functions import Function, hypervolume

Score = Callable[[Floats], Floats]

_FUNCTIONS, _NORMALS = 1, 2
# Limits on work: the results that are weighed, and the latest points without a result that are kept clear of.
_MOST_ROWS, _MOST_BLANK = 600, 100
# Below the logarithm of any mean improvement that some draw shows.
_NO_GAIN = -30.0


def acquisition_for(evidence: Evidence) -> "Acquisition":
    return ClosedForm(evidence) if evidence.utility.is_monotone else MonteCarlo(evidence)


class Acquisition(ABC):
    """`rows` are tried points, and `losses` what the paper's surrogate should fit there. `leaders` come best first."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self._tuning, utility = evidence, evidence.tuning.search, evidence.utility
        rows = np.flatnonzero(evidence.succeeded)
        crude = np.nan_to_num(utility.gains(rows)).sum(axis=1) + evidence.eligible[rows]
        self.rows = rows[best_and_rest(-crude, _MOST_ROWS)]
        self._usable = evidence.usable[self.rows] & ~evidence.failing[self.rows]
        self._values = utility.value([each.believed(self.rows)[:, None] for each in utility.models], self._function)
        self.losses = -self._values[:, 0]
        # A point leads by how many utility functions it wins, and then by how near it comes.
        regrets = self._values[self._usable | ~self._usable.any()].max(axis=0) - self._values
        order = np.lexsort((np.abs(regrets).min(axis=1), -(regrets == 0).sum(axis=1), ~self._usable))
        self.leaders = self.rows[order]
        # The leaders whose true values are drawn, as places in `rows`.
        self._drawn = order[self._usable[order]][: self._tuning.leaders + evidence.definition.question_size - 1]
        self._posteriors = {each: self._past_dead_ends(each) for each in evidence.learnt}

    @abstractmethod
    def rough(self, points: Floats) -> Floats:
        """A quick score that knows nothing of open candidates."""

    @abstractmethod
    def beside(self, pending: Floats) -> Score:
        """The score of one more candidate, beside those whose results are still to come."""

    def replicate(self, pending: Floats) -> tuple[int, float] | None:
        """The tried point most worth running again, and its score."""
        return None

    @cached_property
    def _function(self) -> Function:
        """Until the decision maker has said how the goals weigh, the search fills out the whole front."""
        utility, count = self._evidence.utility, self._tuning.utility_draws
        if utility.is_weighed or len(utility.goals) < 2:
            return utility.function(count)
        rng, reference = self._evidence.shared_generator(_FUNCTIONS), self._evidence.tuning.utility.reference
        return hypervolume(rng, count, len(utility.goals), reference)

    @property
    def _today(self) -> Floats:
        """Earlier settings under today's context. They may be recommended without being run again."""
        return self._evidence.space.snap(self._evidence.points[self.rows])

    def _rivals(self, pending: Floats) -> Floats:
        return np.vstack([self._evidence.points[self.rows[self._drawn]], pending])

    def _normals(self, model: Model, draws: int, size: int) -> Floats:
        return mirrored_normals(self._evidence.shared_generator(_NORMALS + model.index), draws, size)

    def _past_dead_ends(self, model: Learnt) -> Posterior:
        """With no variance left at skipped and failed candidates, since trying next to them would be a waste."""
        evidence, posterior = self._evidence, model.search_posterior
        blank = evidence.successes == 0
        blank[evidence.being_made] = False
        points = evidence.points[np.flatnonzero(blank)[-_MOST_BLANK:]]
        return posterior.expecting(posterior.kernel.inputs(points)) if len(points) else posterior


class ClosedForm(Acquisition):
    """For one outcome that is to be as high or as low as it can. Given a draw, the improvement has a closed form."""

    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        ((self._model, self._posterior),) = self._posteriors.items()
        self._inputs = self._posterior.kernel.inputs
        # A latent value that must be beaten, besides those that are drawn.
        self._bar = np.inf
        if evidence.space.context.any():
            means = self._model.latent(self._today)
            self.leaders, self._bar = self.rows[np.argsort(means, kind="stable")], float(means.min())
        elif not len(self._drawn):
            self._bar = float(self._model.latent(evidence.points[self.rows]).max())
        self._best = self._inputs(evidence.points[self.leaders[:1]])

    def rough(self, points: Floats) -> Floats:
        if self._bar < np.inf:
            mean, deviation = self._posterior.predict(self._inputs(points))
            return log_improvement(mean - self._bar, deviation)
        mean, deviation = self._posterior.predict(self._inputs(points), versus=self._best)
        return log_improvement(mean + self._margin, deviation)

    def beside(self, pending: Floats) -> Score:
        if not len(pending) and (self._bar < np.inf or not self._model.is_noisy):
            return self.rough
        fantasies = self._fantasies(pending)
        if self._settles(pending):
            return lambda points: knowledge_gradient(fantasies, self._inputs(points), self._posterior.noise)
        return lambda points: noisy_improvement(fantasies, self._inputs(points), self._bar)

    def replicate(self, pending: Floats) -> tuple[int, float] | None:
        if not self._settles(pending):
            return None
        tried = self.rows[self._drawn]
        inputs = self._inputs(self._evidence.points[tried])
        gains = replicate_gradient(self._fantasies(pending), inputs, self._posterior.noise)
        return int(tried[gains.argmax()]), float(gains.max())

    def _settles(self, pending: Floats) -> bool:
        """Whether what is left of the budget is best spent on knowing which noisy result to recommend."""
        evidence = self._evidence
        is_late = evidence.left - len(pending) <= self._tuning.settling * evidence.definition.budget
        return is_late and self._model.replicates_differ and self._bar == np.inf

    def _fantasies(self, pending: Floats) -> Fantasies:
        """Of true values, or while settling, of the open experiments' noisy readings alone."""
        rivals = self._inputs(self._rivals(pending))
        noise = np.where(np.arange(len(rivals)) < len(self._drawn), np.inf, self._posterior.noise)
        normals = self._normals(self._model, self._tuning.draws, len(rivals))
        return Fantasies(self._posterior, rivals, normals, noise if self._settles(pending) else 0.0)

    @cached_property
    def _margin(self) -> float:
        """Without one, a dozen near copies would polish the first peak found."""
        evidence = self._evidence
        may_polish = self._model.is_noisy or evidence.left <= self._tuning.closing * evidence.definition.budget
        return 0.0 if may_polish or not evidence.space.free.any() else self._tuning.margin


class MonteCarlo(Acquisition):
    """Each draw takes a utility function, the true outcomes of the rivals, and then those of the candidate."""

    def rough(self, points: Floats) -> Floats:
        return self._alone(points)

    def beside(self, pending: Floats) -> Score:
        return self._score(pending) if len(pending) else self._alone

    @cached_property
    def _alone(self) -> Score:
        return self._score(self._evidence.points[:0])

    def _score(self, pending: Floats) -> Score:
        rivals, draws = self._rivals(pending), self._tuning.utility_draws
        fantasies, own = {}, {}
        for model, posterior in self._posteriors.items():
            # Single precision is plenty for a mean over draws, and twice as quick.
            normals = self._normals(model, draws, 1 + len(rivals)).astype(np.float32)
            fantasies[model] = Fantasies(posterior, posterior.kernel.inputs(rivals), normals[:, 1:])
            own[model] = np.float32(self._tuning.optimism) * normals[:, 0]
        drawn = self._value(rivals, {model: each.means for model, each in fantasies.items()})
        best = np.maximum(drawn.max(axis=0, initial=-np.inf), self._others).astype(np.float32)

        def score(points: Floats) -> Floats:
            inputs = {kernel: kernel.inputs(points) for kernel in {each.kernel for each in self._posteriors.values()}}
            latent = {}
            for model, each in fantasies.items():
                means, deviation, _ = each.at(inputs[self._posteriors[model].kernel])
                latent[model] = means + deviation * own[model]
            leads = self._value(points, latent) - best
            gains = np.maximum(leads, 0).mean(axis=1, dtype=float)
            # Where no draw improves, the nearest miss decides.
            return np.asarray(np.where(gains > 0, np.log(gains + np.exp(_NO_GAIN)), _NO_GAIN + leads.max(axis=1)))

        return score

    @cached_property
    def _others(self) -> Floats:
        """For each utility function, the best of what could be recommended besides the leaders, taken as known."""
        others = self._usable.copy()
        others[self._drawn] = False
        values = self._value(self._today, {}) if self._evidence.space.context.any() else self._values[others]
        return np.asarray(np.vstack([values, self._values.min(axis=0)]).max(axis=0))

    def _value(self, points: Floats, latent: Mapping[Learnt, Floats]) -> Floats:
        drawn: dict[Model, Floats] = {model: model.link(each) for model, each in latent.items()}
        models = self._evidence.utility.models
        losses: Sequence[Floats] = [drawn[each] if each in drawn else each.loss(points)[:, None] for each in models]
        return self._evidence.utility.value(losses, self._function)
