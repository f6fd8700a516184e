"""Straight lines between breakpoints, for single numbers in a kernel and for whole tables."""

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.common.compiled import kernel


@kernel
def between(data: Floats, xs: int, ys: int, points: int, x: float) -> float:
    """`np.interp` on the tables that begin at `data[xs]` and `data[ys]`. Points may coincide."""
    upper, end = 0, points
    while upper < end:
        middle = (upper + end) >> 1
        if data[xs + middle] < x:
            upper = middle + 1
        else:
            end = middle
    if upper == 0:
        return data[ys]
    x0, y0 = data[xs + upper - 1], data[ys + upper - 1]
    if upper == points:
        return y0
    return y0 + (data[ys + upper] - y0) * (x - x0) / (data[xs + upper] - x0)


def between_rows(x: Floats, xs: Floats, *tables: Floats, rows: Ints | None = None) -> list[Floats]:
    """`between` for each `x`, in its own row of tables of the shape (rows, breakpoints)."""
    rows = np.arange(len(x)) if rows is None else rows
    upper = np.clip((xs[rows] < x[:, None]).sum(axis=1), 1, xs.shape[1] - 1)
    x0, width = xs[rows, upper - 1], xs[rows, upper] - xs[rows, upper - 1]
    weight = np.clip(np.divide(x - x0, width, out=np.zeros(len(x)), where=width > 0), 0, 1)
    return [ys[rows, upper - 1] * (1 - weight) + ys[rows, upper] * weight for ys in tables]
