"""Curves that a scenario gives as two lists: points, and a factor at each."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from plantsim.common.arrays import Floats
from plantsim.readers.checking import Number, Section

Cop = Annotated[Number, Field(ge=0.1, le=30)]
Factors = Annotated[list[Annotated[Number, Field(ge=0.05, le=10)]], Field(min_length=1)]
AirTemperatures = list[Annotated[Number, Field(ge=-70, le=65)]]


def check_curve(table: Section, x_key: str, *y_keys: str) -> None:
    """For a validator. The points need at least one of their lists of factors."""
    given = [key for key in y_keys if getattr(table, key) is not None]
    for y_key in given or y_keys[:1]:
        table.both_or_neither(x_key, y_key)
        xs, ys = getattr(table, x_key) or [], getattr(table, y_key) or []
        if len(xs) != len(ys) or not _rises(xs):
            raise ValueError(f"list {x_key} in rising order, with one {y_key} for each")


def check_part_load(table: Section, factor_key: str, output: str) -> None:
    check_curve(table, "part_load", factor_key)
    shares, capacity_kw, factors = (
        getattr(table, key) for key in ("part_load", "capacity_kw", factor_key)
    )
    if not shares:
        return
    if capacity_kw is None:
        raise ValueError("part_load is a share of the capacity. Set capacity_kw")
    if shares[-1] != 1:
        raise ValueError("part_load stops short of full load. End it at 1")
    if not _rises(np.divide(shares, factors).tolist()):
        raise ValueError(f"by {factor_key}, more {output} would take less input. Check the factors")


def part_load_curve(
    capacity_kw: float | None, shares: Sequence[float] | None, factors: Sequence[float] | None
) -> tuple[tuple[float, ...], tuple[float, ...]] | None:
    """As `Converter.curve`. Below the first point the machine cycles, at that point's factor."""
    if not (capacity_kw and shares and factors):
        return None
    output_kw = capacity_kw * np.array([0, *shares])
    return tuple(output_kw.tolist()), tuple((output_kw / np.array([1, *factors])).tolist())


def factor_at(
    values: Floats, points: Sequence[float] | None, factors: Sequence[float] | None
) -> Floats | float:
    """Beyond the curve, its nearest end holds."""
    return np.interp(values, points, factors) if points and factors else 1.0


def steps_outside(values: Floats, points: Sequence[float] | None, load_kw: Floats) -> int:
    """Of those with a load."""
    if not points:
        return 0
    return int(np.count_nonzero(((values < points[0]) | (values > points[-1])) & (load_kw > 0)))


def _rises(values: list[float]) -> bool:
    return all(low < high for low, high in pairwise(values))
