"""Gaussian processes: the kernel, regression, expectation propagation and acquisition. They know nothing of answers."""
