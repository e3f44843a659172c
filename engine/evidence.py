"""All that the answers say: a model of each outcome, the utility over them, and so which candidate is best."""

from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.history import History, Values
from facetwise.engine.observations import Observations
from facetwise.engine.outcomes import kind_of
from facetwise.engine.outcomes.compared.model import ComparedModel
from facetwise.engine.outcomes.model import Learnt, Model
from facetwise.engine.space.points import space_of
from facetwise.engine.tuning import DEFAULT, Tuning
from facetwise.engine.utility.utility import Utility, undominated

# A limit on work: further down, candidates are ranked by their results alone.
_MOST_WEIGHED = 500


class Evidence(Observations):
    """`main` is the objective's model. `learnt` are those that the search learns from, once they have a result."""

    def __init__(self, definition: Definition, history: History, tuning: Tuning = DEFAULT) -> None:
        super().__init__(definition, history, tuning)
        self.models = [kind_of(each)(self, each, index) for index, each in enumerate(definition.modelled)]
        self.main = next((each for each in self.models if each.outcome == definition.objective), self.models[0])
        self.compared = next((each for each in self.models if isinstance(each, ComparedModel)), None)
        self.utility = Utility(self, self.models)
        self.learnt = [each for each in self.utility.models if isinstance(each, Learnt)]
        # Beside a compared outcome, readings alone do not make a candidate one to recommend.
        judged = [self.compared] if self.compared else self.learnt
        self.succeeded: Flags = np.any([each.observed for each in judged], axis=0) & ~self.failed

    @cached_property
    def usable(self) -> Flags:
        """(n,): with a result, and within the bounds and constraints."""
        return self.succeeded & self.allowed

    @cached_property
    def eligible(self) -> Flags:
        """(n,): the usable points that meet the limits, and so may be recommended."""
        return self.usable & self.utility.meets_limits

    @cached_property
    def front(self) -> Ints:
        """Of the eligible points with a result for every goal, those that no other beats at all the goals."""
        return self._whole[undominated(self.utility.gains(self._whole))]

    @cached_property
    def _whole(self) -> Ints:
        return np.flatnonzero(self.eligible & np.all([each.observed for each in self.utility.goals], axis=0))

    @cached_property
    def ranked(self) -> Ints:
        """The eligible points, best first. The front comes before the rest, and a result before a guess."""
        order = np.flatnonzero(self.eligible)
        if not len(order):
            return order
        outside = np.ones(len(self.points), dtype=bool)
        outside[self.front if len(self.utility.goals) > 1 else self._whole] = False
        # The results themselves break ties, since their losses can be too close to tell apart.
        crude = np.nan_to_num(self.utility.gains(order)).sum(axis=1)
        order = order[np.lexsort((self.main.sign * self.main.values[order], -crude, outside[order]))]
        head, rest = order[:_MOST_WEIGHED], order[_MOST_WEIGHED:]
        value = self.with_failures(self.utility.expected([each.believed(head) for each in self.utility.models]), head)
        return np.append(head[np.lexsort((-value, outside[head]))], rest)

    @cached_property
    def showable(self) -> Ints:
        """The tried points that a judge can be shown again, best first. Those that miss a limit come last."""
        others = np.flatnonzero(self.usable & ~self.eligible)
        liked = self.compared.losses[others] if self.compared and len(others) else others
        return np.append(self.ranked, others[np.argsort(liked, kind="stable")])

    @property
    def keeps_edges(self) -> bool:
        """Whether a point on a constraint stays on it when rounded. A judge would not notice the added digits."""
        return self.compared is None

    def incumbent(self) -> int | None:
        """The tried point to recommend."""
        return int(self.ranked[0]) if len(self.ranked) else None

    def nearest(self) -> int | None:
        """The usable point that misses the limits by least, and then the best at the goals.

        The model stands in for a result that is owed, once results differ. Until then it may yet meet its limit.
        """
        if not len(usable := np.flatnonzero(self.usable)):
            return None
        losses = []
        for each in self.utility.models:
            guess, limits = each.believed(usable), each.between(each.outcome.at_least, each.outcome.at_most)
            owed = np.clip(guess, *limits) if each.is_flat else guess
            losses.append(np.where(each.observed[usable], each.losses[usable], owed))
        gains = np.nan_to_num(self.utility.gains(usable)).sum(axis=1)
        return int(usable[np.lexsort((-gains, -self.utility.expected(losses), self.utility.shortfall(losses)))[0]])

    def draws(self, points: Floats) -> list[Floats]:
        """Joint draws of the points' true losses, as the utility takes them."""
        drawn = [each.draws(points).T for each in self.utility.models]
        count = min((losses.shape[1] for losses in drawn if losses.shape[1] > 1), default=1)
        return [losses[:, :count] for losses in drawn]

    def worth(self, points: Floats) -> Floats:
        """(draws, m): joint draws of the points' true utility."""
        losses = self.draws(points)
        return self.utility.value(losses, self.utility.function(max(each.shape[1] for each in losses))).T

    def promise(self, points: Floats, deviations: float = 0.0) -> Floats:
        """(m,): the utility if every learnt outcome is this many standard deviations better than its median."""

        def loss(model: Model) -> Floats:
            if not isinstance(model, Learnt):
                return model.loss(points)
            mean, deviation = model.posterior.predict(model.posterior.kernel.inputs(points))
            return model.link(mean - deviations * model.has_good_side * deviation)

        return self.utility.expected([loss(each) for each in self.utility.models])

    def model_named(self, outcome: str | None) -> Model:
        """The objective's, where no name is given."""
        named = {each.name: model for each, model in zip(self.definition.outcomes, self.models, strict=False)}
        if outcome is not None and outcome not in named:
            raise InputError(Problem("outcome", f"there is no outcome {quoted(outcome)}.{nearest(outcome, named)}"))
        return self.main if outcome is None else named[outcome]

    def holding(self, values: Values) -> Self:
        """The same evidence, for choosing candidates that have these values."""
        held = copy(self)
        held.space = space_of(self.definition, values)
        return held

    def with_failures(self, value: Floats, tried: Ints) -> Floats:
        """A run that fails counts as the worst result."""
        return np.asarray(value - self.unreliability[tried] * np.maximum(value - self.utility.worst, 0))
