"""The default method: the MILP and the neighbours of good points propose, and the Gaussian processes pick."""

from facetwise.engine.methods.auto.search import propose

__all__ = ["propose"]
