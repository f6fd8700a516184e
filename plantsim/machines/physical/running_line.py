"""A machine's running line, from minimum to maximum power, in each of many rows of weather."""

from typing import NamedTuple, Protocol

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.machines.physical.gas_path import Surroundings
from plantsim.machines.physical.matching import FUEL_LIMITS, Engine
from plantsim.machines.physical.operation import OperatingState, operate


class LinePoints(NamedTuple):
    power_w: Floats
    fuel_kg_s: Floats
    exhaust_kg_s: Floats
    exhaust_k: Floats
    turbine_inlet_k: Floats
    speed: Floats
    regime: Ints
    """Changes wherever the line has a kink."""


class Ends(NamedTuple):
    """Positions of minimum and maximum power in each row."""

    low: Floats
    high: Floats
    off: Ints
    """Zero, or the position in `LIMITS` of the reason why the machine cannot run."""


class RunningLine(Protocol):
    """A position along the line is whatever suits the kind of line. Power rises with it."""

    def ends(self) -> Ends: ...

    def at(self, rows: Ints, positions: Floats) -> LinePoints:
        """`positions` has a row for each of `rows`, and the results have its shape."""


class SolvedLine:
    """Every point is solved, and its position is its power."""

    def __init__(self, engine: Engine, around: Surroundings) -> None:
        self.engine, self.around = engine, around
        self._end_speeds: Floats | None = None  # kept, since finding a peak of power is slow

    def ends(self) -> Ends:
        count = len(self.around)
        both = self.solve(np.arange(count), np.tile([0.0, np.inf], (count, 1)))
        self._end_speeds = both.path.speed.reshape(count, 2).T
        low, high = both.power_w.reshape(count, 2).T
        return Ends(low, high, np.where(both.runs, 0, both.limit).reshape(count, 2).max(axis=1))

    def at(self, rows: Ints, positions: Floats) -> LinePoints:
        return line_points(self.engine, self.solve(rows, positions), positions.shape)

    def solve(self, rows: Ints, power_w: Floats) -> OperatingState:
        rows = rows.repeat(power_w.shape[1])
        speeds = None if self._end_speeds is None else self._end_speeds[:, rows]
        return operate(self.engine, self.around.take(rows), power_w.ravel(), speeds)


def line_points(engine: Engine, operation: OperatingState, shape: tuple[int, ...]) -> LinePoints:
    path = operation.path
    binding = 0 if engine.design.control.is_constant_speed else operation.fuel_limit
    boosts = np.broadcast_to(path.firing.fuel_work_j_kg > 0, path.speed.shape)
    points = LinePoints(
        operation.power_w,
        path.fuel_kg_s,
        path.exhaust_kg_s,
        path.t[6],
        path.t[4],
        path.speed,
        binding + len(FUEL_LIMITS) * boosts,
    )
    return LinePoints._make(values.reshape(shape) for values in points)
