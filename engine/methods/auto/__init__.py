"""The default method: the MILP and the neighbours of good points propose, and a Gaussian process picks."""
