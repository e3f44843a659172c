"""How far several judges agree, and whether they split into two tastes.

Agreement is the share of pairs of samples that two judges put in the same order: 1 is always, and 0.5 is what chance
gives. A tie against a preference counts a half.
"""

from dataclasses import dataclass, replace

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.evidence import Evidence
from facetwise.engine.outcomes.compared.rankings import Rankings

# How far two verdicts on a pair agree, for each of: the second won, a tie, the first won.
_ALIKE = np.array([[1, 0.5, 0], [0.5, 1, 0.5], [0, 0.5, 1]])
# A split needs two judges a side, who agree among themselves this much more than with the other side.
_SMALLEST_GROUP, _CLEAR_SPLIT = 2, 0.1
# And the same judges must side together more steadily than in all but `_LUCKY` of these shuffles of who said what.
_SHUFFLES, _LUCKY = 199, 1
# Limits on work: a split is sought among the busiest judges, in the latest questions.
_MOST_JUDGES, _MOST_QUESTIONS = 200, 24


@dataclass(frozen=True)
class JudgeAgreement:
    """`agreement` is with the other judges. `weight` is how much an answer counts, from 0 to a typical judge's 1."""

    judge: str
    agreement: float
    weight: float
    answers: int


@dataclass(frozen=True)
class Group:
    """Judges of one taste, and the id of the candidate that their answers alone would recommend."""

    judges: list[str]
    favourite: int


@dataclass(frozen=True)
class Agreement:
    """`judges` are those who share a pair with another. `groups` is empty, or has two, the larger first."""

    overall: float
    judges: list[JudgeAgreement]
    groups: list[Group]


def agreement(evidence: Evidence) -> Agreement | None:
    """None until two judges have compared the same pair."""
    if (model := evidence.compared) is None or not model.is_known:
        return None
    rankings = model.rankings
    agreed, shared = _with_the_rest(rankings)
    if not shared.any():
        return None
    variances = model.noises**2 + evidence.tuning.judge.blur**2
    weights = np.minimum(np.quantile(variances, 0.5, method="lower") / variances, 1)
    answers = np.bincount(rankings.judges)
    judges = [
        JudgeAgreement(rankings.names[at], float(agreed[at] / shared[at]), float(weights[at]), int(answers[at]))
        for at in np.flatnonzero(shared)
    ]
    groups = [_group(evidence, side) for side in _split(rankings)]
    return Agreement(float(agreed.sum() / shared.sum()), judges, list(filter(None, groups)) if all(groups) else [])


def _with_the_rest(rankings: Rankings) -> tuple[Floats, Floats]:
    """For each judge: the sum of their agreements with another's verdict on the same pair, and how many there are."""
    duels, judges = rankings.duels(rankings.compared), rankings.judges[np.nonzero(rankings.compared)[0]]
    verdicts = np.where(duels[:, 0] < duels[:, 1], duels[:, 2], -duels[:, 2]) + 1
    pairs = duels[:, :2].min(axis=1) * (duels.max() + 1) + duels[:, :2].max(axis=1)

    def tallies(keys: Ints) -> Floats:
        """(duels, 3): the verdicts of all the duels that share each one's key."""
        places = np.unique(keys, return_inverse=True)[1]
        return np.column_stack([np.bincount(places, verdicts == verdict)[places] for verdict in range(len(_ALIKE))])

    count = len(rankings.names)
    others = tallies(pairs) - tallies(pairs * count + judges)
    agreed = np.bincount(judges, (others * _ALIKE[verdicts]).sum(axis=1), count)
    return agreed.astype(float), np.bincount(judges, others.sum(axis=1), count).astype(float)


def _split(rankings: Rankings) -> list[list[str]]:
    """The two sides, or nothing."""
    judges = np.sort(np.argsort(-np.bincount(rankings.judges), kind="stable")[:_MOST_JUDGES])
    questions = np.flatnonzero(np.bincount(rankings.questions) >= 2 * _SMALLEST_GROUP)[-_MOST_QUESTIONS:]
    if not len(questions):
        return []
    agreed, shared = np.stack([_between_judges(rankings, question, judges) for question in questions], axis=1)
    affinities = _affinities(agreed, shared)
    side = np.linalg.eigh(affinities.sum(axis=0))[1][:, -1] > 0
    present = shared.any(axis=(0, 1))
    sides = sorted((side & present, ~side & present), key=lambda members: (-members.sum(), members.argmax()))
    if sides[1].sum() < _SMALLEST_GROUP:
        return []

    def mean(first: Flags, second: Flags) -> float:
        return float(first @ agreed.sum(axis=0) @ second / max(first @ shared.sum(axis=0) @ second, 1))

    if min(mean(members, members) for members in sides) - mean(*sides) < _CLEAR_SPLIT or not _is_steady(affinities):
        return []
    return [[rankings.names[judge] for judge in judges[members]] for members in sides]


def _between_judges(rankings: Rankings, question: int, judges: Ints) -> Floats:
    """(2, judges, judges): two different judges' summed agreement in one question, and over how many pairs."""
    answers = np.flatnonzero((rankings.questions == question) & np.isin(rankings.judges, judges))
    verdicts = np.zeros((len(judges), rankings.outcomes.shape[1], len(_ALIKE)))
    stated = np.eye(len(_ALIKE))[rankings.outcomes[answers] + 1] * rankings.compared[answers, :, None]
    verdicts[np.searchsorted(judges, rankings.judges[answers])] = stated
    agreed = (verdicts @ _ALIKE).reshape(len(judges), -1) @ verdicts.reshape(len(judges), -1).T
    compared = verdicts.sum(axis=2)
    return np.asarray(np.array([agreed, compared @ compared.T]) * (1 - np.eye(len(judges))))


def _affinities(agreed: Floats, shared: Floats) -> Floats:
    """(questions, judges, judges): agreement beyond what the two have with all, so that noise alone is no taste."""
    own = agreed.sum(axis=2, keepdims=True) / np.maximum(shared.sum(axis=2, keepdims=True), 1)
    general = agreed.sum(axis=(1, 2), keepdims=True) / np.maximum(shared.sum(axis=(1, 2), keepdims=True), 1)
    return np.asarray(agreed - shared * (own + own.transpose(0, 2, 1) - general))


def _is_steady(affinities: Floats) -> bool:
    """A permutation test. Affinities that recur from question to question add up, and shuffled ones cancel."""
    rng, observed, lucky = np.random.default_rng(0), np.linalg.norm(affinities.sum(axis=0)), 0
    for _ in range(_SHUFFLES):
        orders = (rng.permutation(affinities.shape[1]) for _ in affinities)
        shuffled = np.linalg.norm(sum(each[order][:, order] for each, order in zip(affinities, orders, strict=True)))
        lucky += bool(shuffled > observed or np.isclose(shuffled, observed))
    return lucky <= _LUCKY


def _group(evidence: Evidence, judges: list[str]) -> Group | None:
    theirs = [answer for answer in evidence.history.answers if answer.judge in judges]
    alone = Evidence(evidence.definition, replace(evidence.history, answers=theirs), evidence.tuning)
    best = alone.incumbent()
    return None if best is None else Group(judges, alone.candidate(best)[0])
