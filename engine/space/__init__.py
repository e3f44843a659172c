"""Points in a study's space: bounds, steps, distances, sampling, repair and rounding, all without the solver."""
