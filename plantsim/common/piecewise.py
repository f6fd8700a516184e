"""Straight lines between breakpoints, for single numbers in the step loop and for whole tables."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np

from plantsim.common.arrays import Floats, Ints

ROOT_TOLERANCE = 1e-10


def between(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """`np.interp` for one number, without its overhead. Breakpoints may coincide."""
    upper = bisect_left(xs, x)
    if upper == 0:
        return ys[0]
    if upper == len(xs):
        return ys[-1]
    x0, y0 = xs[upper - 1], ys[upper - 1]
    return y0 + (ys[upper] - y0) * (x - x0) / (xs[upper] - x0)


def between_rows(x: Floats, xs: Floats, *tables: Floats, rows: Ints | None = None) -> list[Floats]:
    """`between` for each `x`, in its own row of tables of the shape (rows, breakpoints)."""
    rows = np.arange(len(x)) if rows is None else rows
    upper = np.clip((xs[rows] < x[:, None]).sum(axis=1), 1, xs.shape[1] - 1)
    x0, width = xs[rows, upper - 1], xs[rows, upper] - xs[rows, upper - 1]
    weight = np.clip(np.divide(x - x0, width, out=np.zeros(len(x)), where=width > 0), 0, 1)
    return [ys[rows, upper - 1] * (1 - weight) + ys[rows, upper] * weight for ys in tables]


def largest_fraction(excess: Callable[[float], float]) -> float:
    """Where a rising `excess` crosses zero between 0 and 1, or the end that is nearest.

    The Illinois method lands exactly on the root of a straight piece.
    """
    low, high = 0.0, 1.0
    above = excess(high)
    if above <= ROOT_TOLERANCE:
        return high
    below = excess(low)
    if below >= -ROOT_TOLERANCE:
        return low
    side = 0
    for _ in range(100):
        x = (low * above - high * below) / (above - below)
        value = excess(x)
        if abs(value) <= ROOT_TOLERANCE:
            return x
        if value > 0:
            high, above, below, side = x, value, below / 2 if side > 0 else below, 1
        else:
            low, below, above, side = x, value, above / 2 if side < 0 else above, -1
    return low
