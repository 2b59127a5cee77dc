"""The valve-point ripple as a polynomial, which is several times faster than the library's sine."""

import numpy as np

from fuzzyctl.jit import reordered

# sin(π t) / t in powers of t², highest first: a Chebyshev fit on |t| ≤ 1/2, good to 1e-13.
_COEFFICIENTS = (
    0.0004474962396281106,
    -0.007364008675462431,
    0.08214479560514781,
    -0.599264434062856,
    2.5501640359146416,
    -5.167712779988138,
    3.141592653589636,
)


@reordered
def ripple(half_turns: float) -> float:
    """|sin(π · half_turns)|, without a branch."""
    t = half_turns - np.rint(half_turns)
    total = 0.0
    for coefficient in _COEFFICIENTS:
        total = total * (t * t) + coefficient
    return abs(t) * total
