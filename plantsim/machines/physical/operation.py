"""Where a machine settles when asked for a power, and which limit holds it there."""

import dataclasses
from typing import NamedTuple

import numpy as np

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.machines.physical.gas_path import GasPath, Surroundings
from plantsim.machines.physical.matching import (
    FUEL_LIMITS,
    LEAST_POWER_GAIN,
    SPEED,
    UNLIMITED_W,
    Engine,
    Goal,
)

DEFAULT_MIN_LOAD = 0.05
"""Of the design power, for a machine that states no least power."""
LEAST_MIN_LOAD = 0.001

LIMITS = (
    "",
    "electronics",
    "speed",
    "turbine-exit",
    "turbine-inlet",
    "surge-margin",
    "peak-power",
    "min-power",
    "min-speed",
    "off: cannot reach its least power",
    "off: over the electronics limit at its least speed",
    "off: compressor and turbine do not match within the limits",
)
TOO_WEAK, TOO_STRONG, NO_MATCH = range(len(LIMITS) - 3, len(LIMITS))

_CLOSE = 1e-7
_SCAN_SPEEDS = 21
_ZOOM, _ZOOMS = 4, 7


class OperatingState(NamedTuple):
    path: GasPath
    """Meaningless where the machine is off."""
    power_w: Floats
    limit: Ints
    """Positions in `LIMITS`."""
    fuel_limit: Ints
    """The nearest of `FUEL_LIMITS`, which at variable speed is the one that sets the fuel."""

    @property
    def runs(self) -> Bools:
        return self.limit < TOO_WEAK


class PowerRange(NamedTuple):
    """What the machine file allows, in W."""

    least_net: float
    most_net: float
    most_gross: float


def power_range(engine: Engine) -> PowerRange:
    design = engine.design
    most_net = (design.max_power_kw or 0) * 1000 or UNLIMITED_W
    most_gross = (design.max_gross_kw or 0) * 1000 or UNLIMITED_W
    size = min(engine.point.power_w, most_net, most_gross)
    least = DEFAULT_MIN_LOAD * size if design.min_power_kw is None else design.min_power_kw * 1000
    return PowerRange(max(least, LEAST_MIN_LOAD * size), most_net, most_gross)


def speed_range(engine: Engine) -> tuple[float, float]:
    control = engine.design.control
    return (1.0, 1.0) if control.is_constant_speed else (control.min_speed, control.max_speed)


def operate(
    engine: Engine, around: Surroundings, request_w: Floats, speeds: Floats | None = None
) -> OperatingState:
    """The nearest that the machine can come to each request.

    `speeds` are each point's speeds at minimum and maximum power, as two rows, if they are known.
    """
    allowed = power_range(engine)
    slowest, fastest = (np.full(len(around), speed) for speed in speed_range(engine))
    if speeds is not None:
        slowest, fastest = speeds
    target_w = np.clip(request_w, allowed.least_net, allowed.most_net)
    goal = Goal(target_w, slowest, fastest, np.ones(len(around)), allowed.most_gross)
    unknowns, converged, power_rises = engine.match(around, goal)
    path = engine.trace(around, unknowns)
    found = converged & engine.is_possible(around, path)
    doubtful = np.flatnonzero(~(found & (power_rises | (speeds is not None))))
    if len(doubtful):
        search = _ease_off if engine.design.control.is_constant_speed else _scan_speeds
        unknowns[:, doubtful], converged[doubtful] = search(
            engine, around.take(doubtful), goal.take(doubtful)
        )
        path = engine.trace(around, unknowns)
        found = converged & engine.is_possible(around, path)
    # At the design point two limits meet: the tie goes to the first.
    fuel_limit = (engine.excesses(path) - _CLOSE * np.arange(3)[:, None]).argmax(axis=0)
    limit = np.where(found, _limit(engine, path, request_w, target_w, fuel_limit), NO_MATCH)
    # The solve is good to nine digits. Where it reaches a set power, report that power.
    tolerance_w = _CLOSE * engine.point.power_w
    capped_w = allowed.most_gross - (path.drive.gross - path.drive.net)
    power_w = np.where(np.abs(path.drive.net - capped_w) < tolerance_w, capped_w, path.drive.net)
    power_w = np.where(np.abs(power_w - target_w) < tolerance_w, target_w, power_w)
    return OperatingState(path, power_w, limit, fuel_limit)


def _limit(
    engine: Engine, path: GasPath, request_w: Floats, target_w: Floats, fuel_limit: Ints
) -> Ints:
    allowed, tolerance_w = power_range(engine), _CLOSE * engine.point.power_w
    net_w = path.drive.net
    headroom_w = np.minimum(allowed.most_net - net_w, allowed.most_gross - path.drive.gross)
    by_fuel = LIMITS.index(FUEL_LIMITS[0]) + fuel_limit
    if not engine.design.control.is_constant_speed:
        by_fuel = np.where(fuel_limit == 0, LIMITS.index("speed"), by_fuel)
    cases = [
        (net_w < allowed.least_net - tolerance_w, TOO_WEAK),
        (headroom_w < -tolerance_w, TOO_STRONG),
        (np.abs(net_w - request_w) < tolerance_w, 0),
        (net_w > target_w + tolerance_w, LIMITS.index("min-speed")),
        (net_w > request_w, LIMITS.index("min-power")),
        (headroom_w < tolerance_w, LIMITS.index("electronics")),
        (path.speed < speed_range(engine)[1] - _CLOSE, LIMITS.index("peak-power")),
    ]
    return np.select([case for case, _ in cases], [code for _, code in cases], by_fuel)


def _scan_speeds(engine: Engine, around: Surroundings, goal: Goal) -> tuple[Floats, Bools]:
    """The slow, sure way: find the speeds over which power rises, then solve among them."""
    speeds = np.linspace(*speed_range(engine), _SCAN_SPEEDS)
    points = np.arange(len(around))
    scanned, power_w = _walk(engine, around, speeds)
    best = _merit(power_w, speeds[:, None]).argmax(axis=0)
    lowest = best.copy()
    for _ in speeds:
        below_w = power_w[np.maximum(lowest - 1, 0), points]
        lowest -= np.isfinite(below_w) & (below_w < power_w[lowest, points])
    top = _climb(engine, around, scanned[best, :, points].T, speeds[1] - speeds[0])
    rising = (np.arange(len(speeds))[:, None] >= lowest) & (speeds[:, None] <= top[SPEED])
    nearest = np.where(rising, np.abs(power_w - goal.net_w), np.inf).argmin(axis=0)
    bounded = dataclasses.replace(goal, least_speed=speeds[lowest], most_speed=top[SPEED])
    unknowns, converged, _ = engine.match(around, bounded, scanned[nearest, :, points].T)
    return unknowns, converged


def _walk(engine: Engine, around: Surroundings, speeds: Floats) -> tuple[Floats, Floats]:
    """Unknowns and power at each speed. A failed speed is tried again from its neighbours."""
    scanned, power_w = _at_speeds(engine, around, np.tile(speeds[:, None], len(around)))
    steps = [(index, index - 1) for index in range(1, len(speeds))]
    for index, neighbour in steps + [pair[::-1] for pair in reversed(steps)]:
        retry = np.isinf(power_w[index]) & np.isfinite(power_w[neighbour])
        if retry.any():
            scanned[index][:, retry], power_w[index, retry] = _at_speed(
                engine,
                around.take(retry),
                np.full(retry.sum(), speeds[index]),
                scanned[neighbour][:, retry],
            )
    return scanned, power_w


def _climb(engine: Engine, around: Surroundings, start: Floats, reach: float) -> Floats:
    """The unknowns at the speed of greatest merit, which is within `reach` of the start's."""
    best, offsets = start, np.linspace(-1, 1, 2 * _ZOOM + 1)[:, None]
    for _ in range(_ZOOMS):
        speeds = np.clip(best[SPEED] + reach * offsets, *speed_range(engine))
        tried, power_w = _at_speeds(engine, around, speeds, np.tile(best, len(offsets)))
        best = tried[_merit(power_w, speeds).argmax(axis=0), :, np.arange(len(around))].T
        reach /= _ZOOM
    return best


def _merit(power_w: Floats, speed: Floats) -> Floats:
    """Greatest where the gain in power with speed falls to the least that is worth having."""
    return power_w / speed**LEAST_POWER_GAIN


def _at_speeds(
    engine: Engine, around: Surroundings, speeds: Floats, start: Floats | None = None
) -> tuple[Floats, Floats]:
    """`_at_speed` for several rows of speeds at once. The results have those rows first."""
    repeated = around.take(np.tile(np.arange(len(around)), len(speeds)))
    unknowns, power_w = _at_speed(engine, repeated, speeds.ravel(), start)
    return unknowns.reshape(-1, *speeds.shape).swapaxes(0, 1), power_w.reshape(speeds.shape)


def _at_speed(
    engine: Engine, around: Surroundings, speed: Floats, start: Floats | None = None
) -> tuple[Floats, Floats]:
    """Unknowns and net power, which is minus infinity where there is no match."""
    unknowns, converged, _ = engine.match(around, Goal.at_speed(speed), start)
    path = engine.trace(around, unknowns)
    found = converged & engine.is_possible(around, path)
    return unknowns, np.where(found, path.drive.net, -np.inf)


def _ease_off(engine: Engine, around: Surroundings, goal: Goal) -> tuple[Floats, Bools]:
    """The slow, sure way at constant speed: from full power down to the goal in small steps."""
    unknowns, most_w = _at_speed(engine, around, goal.most_speed)
    most_w = np.maximum(most_w, goal.net_w)
    for share in np.linspace(0.9, 0, 10):
        step = dataclasses.replace(goal, net_w=goal.net_w + share * (most_w - goal.net_w))
        unknowns, converged, _ = engine.match(around, step, unknowns)
    return unknowns, converged
