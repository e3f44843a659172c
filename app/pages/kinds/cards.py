"""Which settings the cards of a comparison show, and which they show only once."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

from facetwise.app.studies import CandidateView, StudyView
from facetwise.engine.definition import Variable
from facetwise.engine.feedback import Feedback

LETTERS = "ABCDEF"
# In a longer list, the settings that all cards share would bury those that differ.
MOST_LISTED = 8


@dataclass(frozen=True)
class Layout:
    """`labels` name the candidates. `listed` are on each card, `shared` below them, and `today` is the context."""

    labels: list[str]
    listed: list[Variable] = field(default_factory=list)
    differing: set[str] = field(default_factory=set)
    shared: list[Variable] = field(default_factory=list)
    today: list[Variable] = field(default_factory=list)
    hintable: list[str] = field(default_factory=list)


def media_digest(candidates: Sequence[CandidateView]) -> str:
    """Changes when something is attached to one of these, or removed."""
    ids = sorted(item.id for candidate in candidates for item in candidate.media)
    return hashlib.sha256(" ".join(ids).encode()).hexdigest()[:16]


def layout(study: StudyView, candidates: Sequence[CandidateView]) -> Layout:
    labels = list(LETTERS[: len(candidates)])
    if study.settings.blind or study.definition is None:
        # Among several cups, people go by the code on each.
        return Layout(labels if len(labels) == 2 else [candidate.code for candidate in candidates])
    variables = study.definition.variables
    values = {each.name: {(card.values or {}).get(each.name) for card in candidates} for each in variables}
    chosen = [each for each in variables if each.context is None and values[each.name] != {None}]
    differing = {each.name for each in chosen if len(values[each.name]) > 1}
    shared = [each for each in chosen if each.name not in differing and len(chosen) > MOST_LISTED]
    return Layout(
        labels,
        listed=[each for each in chosen if each not in shared],
        differing=differing,
        shared=shared,
        today=[each for each in variables if each.context is not None],
        hintable=[name for name in Feedback(study.definition).hintable if values[name] != {None}],
    )
