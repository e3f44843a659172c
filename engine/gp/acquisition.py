"""How much a candidate is expected to gain. Lower values are better, and scores are logarithms."""

import math

import numpy as np
from scipy.special import erfcx, ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.posterior import density

# Where the tail's formula runs out of digits.
_FURTHEST, _SMALLEST = 1e6, 1e-14


def log_improvement(mean: Floats, deviation: Floats) -> Floats:
    """log E[max(0, -d)] for a normal d, without underflow far in the tail (Ament et al., 2023).

    With z = -mean/deviation the expectation is deviation·(zΦ(z) + φ(z)). Below z = -1 the bracket is taken as
    φ(z)·(1 - |z|·√(π/2)·erfcx(|z|/√2)), whose logarithm needs no tiny number.
    """
    z = -mean / deviation
    near, far = np.maximum(z, -1), np.clip(-z, 1, _FURTHEST)
    remainder = np.maximum(1 - far * math.sqrt(math.pi / 2) * erfcx(far / math.sqrt(2)), _SMALLEST)
    tail = np.log(remainder) - far * far / 2 - math.log(2 * math.pi) / 2
    return np.asarray(np.log(deviation) + np.where(z > -1, np.log(near * ndtr(near) + density(near)), tail))
