"""Which variables a list of candidates shows, and which of those it shows only once."""

from collections.abc import Sequence
from typing import NamedTuple

from facetwise.engine.definition import Variable
from facetwise.engine.history import Values


class Columns(NamedTuple):
    shared: list[Variable]
    own: list[Variable]


def present(variables: Sequence[Variable], candidates: Sequence[Values]) -> list[Variable]:
    """Without the conditional variables that apply to none of these candidates."""
    return [each for each in variables if any(values.get(each.name) is not None for values in candidates)]


def columns(variables: Sequence[Variable], candidates: Sequence[Values]) -> Columns:
    """A value is shared where it is the batch's or the day's. Candidates that only happen to agree each show theirs."""

    def is_shared(variable: Variable) -> bool:
        held = variable.per_batch or variable.context is not None
        return held and len(candidates) > 1 and len({values.get(variable.name) for values in candidates}) == 1

    shown = present(variables, candidates)
    return Columns([each for each in shown if is_shared(each)], [each for each in shown if not is_shared(each)])
