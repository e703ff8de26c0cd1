"""A curve that is given by its points."""

from collections.abc import Sequence
from itertools import pairwise

Curve = Sequence[tuple[float, float]]


def interpolate(curve: Curve, x: float) -> float:
    """Linear between the points, flat beyond them."""
    if x <= curve[0][0]:
        return curve[0][1]
    for (x0, y0), (x1, y1) in pairwise(curve):
        if x < x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return curve[-1][1]
