"""Feasible points without the solver: drawn at random or near good ones, repaired onto the constraints, and rounded."""
