"""Points in a study's space: bounds, steps, distances and what is feasible, all without the solver."""
