"""What is assumed of a space, and how it is walked."""

from dataclasses import dataclass


@dataclass(frozen=True)
class KernelTuning:
    """The Gaussian process's prior."""


@dataclass(frozen=True)
class MoveTuning:
    """The neighbours of good points."""


@dataclass(frozen=True)
class SpreadTuning:
    """Space filling."""
