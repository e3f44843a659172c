"""The Method seam: the evidence in, the next questions out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence


@dataclass(frozen=True)
class Pick:
    """A question as a method sees it: `new` points, and tried ones to show `again`, by their place in the evidence.

    With no new point it is a rematch or a replicate. One with too few candidates is filled up by the step.
    """

    new: tuple[Floats, ...] = ()
    again: tuple[int, ...] = ()


# From one pick up to the number asked for, or none when the method finds nothing new.
Method = Callable[[Evidence, int], Sequence[Pick]]


def just(point: Floats | None) -> list[Pick]:
    return [] if point is None else [Pick((point,))]
