"""The off-design solve: Newton's method on the maps and the control law, for arrays of points.

Three of the five unknowns (see `trace`) follow from matching the components. The control law sets
the other two. Fuel is raised until the first of three limits binds: turbine exit temperature,
turbine inlet temperature or surge margin. Speed is then what gives the power, within its range. At
constant speed the power is one more limit on the fuel. Each Newton step solves the linearised law
exactly, choice of limit included, so no difference is ever taken across a kink.
"""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.components.combustor import stoichiometric_ratio
from plantsim.machines.physical.design import Design
from plantsim.machines.physical.design_point import solve_design_point
from plantsim.machines.physical.gas_path import GasPath, Surroundings, trace
from plantsim.thermo.atmosphere import ZERO_CELSIUS_K

FUEL_LIMITS = ("turbine-exit", "turbine-inlet", "surge-margin")
_INLET, SPEED = 1, 3  # rows of the unknowns
UNLIMITED_W = 1e15
LEAST_POWER_GAIN = 0.5
"""Speed is raised only while 1% more of it gives this many percent more power."""

_DIFFERENCE = 1e-6
_LAST_STEP = 3e-8
_FRESH_SLOPES_ABOVE = 5e-3  # after a shorter step the old slopes still converge quickly
_LONGEST_STEPS = np.array([0.2, 0.15, 0.05, 0.15, 0.15])[:, None]
_MOST_STEPS = 40
_CHUNK = 4500  # keeps the working arrays in the processor's cache
_FEWEST_TO_BORROW = 400
_RUN = 16


@dataclass(frozen=True, eq=False)
class Goal:
    """What each point is to reach: the maximum power that keeps within all of these."""

    net_w: Floats
    least_speed: Floats
    most_speed: Floats
    exit_share: Floats
    """Of the turbine exit temperature's set point."""
    gross_w: float = UNLIMITED_W
    fuel_limits: tuple[int, ...] = (0, 1, 2)
    """Positions in `FUEL_LIMITS`."""

    @classmethod
    def at_speed(cls, speed: Floats) -> "Goal":
        return cls(np.full_like(speed, UNLIMITED_W), speed, speed, np.ones_like(speed))

    def take(self, rows: Ints | Bools | slice) -> "Goal":
        return dataclasses.replace(
            self,
            net_w=self.net_w[rows],
            least_speed=self.least_speed[rows],
            most_speed=self.most_speed[rows],
            exit_share=self.exit_share[rows],
        )


class Match(NamedTuple):
    unknowns: Floats
    converged: Bools
    power_rises: Bools
    """With speed, along the control law, by `LEAST_POWER_GAIN` or more."""


class Engine:
    """A design with its design point solved."""

    def __init__(self, design: Design) -> None:
        self.design = design
        with np.errstate(all="ignore"):
            self.point = solve_design_point(design)

    def trace(self, around: Surroundings, unknowns: Floats) -> GasPath:
        # A trial may be impossible, and its NaN is how the solve learns so.
        with np.errstate(all="ignore"):
            return trace(self.design, self.point, around, unknowns)

    def excesses(self, path: GasPath, exit_share: Floats | float = 1.0) -> list[Floats]:
        """How far past each of `FUEL_LIMITS` a point is; negative inside it."""
        control, exit_k = self.design.control, self.point.turbine_exit_k
        set_point_k = exit_share * exit_k + 2 * control.turbine_exit_rise_k * (1 - path.speed)
        most_inlet_k = self.design.turbine_inlet_k + control.turbine_inlet_margin_k
        return [
            (path.t[5] - set_point_k) / exit_k,
            path.t[4] / most_inlet_k - 1,
            control.min_surge_margin - path.compressor.surge_margin,
        ]

    def is_possible(self, around: Surroundings, path: GasPath) -> Bools:
        """Whether a root of the equations is also a state that a machine can be in."""
        compressor = self.design.compressor_efficiency * path.compressor.efficiency
        turbine = self.design.turbine_efficiency * path.turbine.efficiency
        fuel_ratio = path.firing.fuel_ratio
        return (
            (np.abs(path.mismatch).max(axis=0) < 1e-7)
            & (path.air_kg_s > 0)
            & (path.p[4] > path.p[5])
            & (np.minimum(compressor, turbine) > 0)
            & (np.maximum(compressor, turbine) <= 1 + 1e-9)
            & (fuel_ratio > 0)
            & (fuel_ratio <= stoichiometric_ratio(around.air, around.fuel))
        )

    def match(self, around: Surroundings, goal: Goal, start: Floats | None = None) -> Match:
        unknowns = self._first_guess(around, goal) if start is None else start.copy()
        converged, rises = np.zeros((2, len(around)), dtype=bool)
        borrow = start is None and len(around) >= _FEWEST_TO_BORROW
        alike = np.argsort(unknowns[_INLET])
        with np.errstate(all="ignore"):
            for rows in np.array_split(alike, -(-len(alike) // _CHUNK) or 1):
                guess = unknowns.take(rows, axis=1)
                chunk = around.take(rows), goal.take(rows)
                found = self._iterate(*chunk, self._improve(*chunk, guess) if borrow else guess)
                unknowns[:, rows], converged[rows], rises[rows] = found
        return Match(unknowns, converged, rises)

    def _first_guess(self, around: Surroundings, goal: Goal) -> Floats:
        """From similarity: corrected power goes roughly as corrected speed to the fourth."""
        design, point = self.design, self.point
        theta = around.ambient_k / (design.design_ambient_c + ZERO_CELSIUS_K)
        load = np.minimum(goal.net_w, goal.gross_w) / self._power_scale(around) * theta**2.5
        speed = np.clip(np.maximum(load, 0) ** 0.25, goal.least_speed, goal.most_speed)
        corrected = speed / np.sqrt(theta)
        exit_ = goal.exit_share
        if design.control.is_constant_speed:
            exit_ = np.minimum(exit_, 0.7 + 0.3 * load)
        design_exit = point.turbine_exit_k / design.turbine_inlet_k
        inlet = exit_ * (design_exit + (1 - design_exit) * corrected**2.5)
        warming = 1 + point.intake_warming_k / around.ambient_k * corrected**2
        line = np.full_like(speed, design.compressor_map.design_line)
        return np.array([line, inlet, warming, speed, exit_])

    def _improve(self, around: Surroundings, goal: Goal, unknowns: Floats) -> Floats:
        """Two cheap steps, in which runs of like points share the slopes of one of them."""
        lenders = slice(None, None, _RUN)
        few = around.take(lenders), goal.take(lenders), unknowns[:, lenders]
        slopes = self._slopes(*few, self._equations(*few)).repeat(_RUN, axis=2)[..., : len(around)]
        for _ in range(2):
            values = self._equations(around, goal, unknowns)
            step = _damped(self._newton_step(around, goal, unknowns, values, slopes)[0])
            unknowns = unknowns + np.nan_to_num(step, posinf=0, neginf=0)
        return unknowns

    def _iterate(self, around: Surroundings, goal: Goal, start: Floats) -> Match:
        count = len(around)
        found = Match(start.copy(), np.zeros(count, dtype=bool), np.zeros(count, dtype=bool))
        rows, unknowns, step = np.arange(count), start, np.zeros_like(start)
        slopes, stale = np.empty((8, 5, count)), np.ones(count, dtype=bool)
        last_size = np.full(count, np.inf)
        for attempts_left in reversed(range(_MOST_STEPS)):
            values = self._equations(around, goal, unknowns)
            if stale.all():
                slopes = self._slopes(around, goal, unknowns, values)
            elif stale.any():
                slopes[..., stale] = self._slopes(
                    around.take(stale), goal.take(stale), unknowns[:, stale], values[:, stale]
                )
            full_step, rises = self._newton_step(around, goal, unknowns, values, slopes)
            size = np.abs(full_step).max(axis=0)
            lost = ~np.isfinite(size)
            # From an impossible trial, go halfway back to the last possible one.
            step = np.where(lost, step / 2, _damped(full_step))
            unknowns = unknowns + np.where(lost, -step, step)
            done = size < _LAST_STEP
            stale = ~(done | (size < np.minimum(_FRESH_SLOPES_ABOVE, last_size / 10)))
            last_size = size
            if done.all() or done.sum() > len(done) / 4 or attempts_left == 0:
                found.unknowns[:, rows[done]] = unknowns[:, done]
                found.converged[rows[done]], found.power_rises[rows[done]] = True, rises[done]
                if done.all():
                    break
                left = np.flatnonzero(~done)
                around, goal = around.take(left), goal.take(left)
                rows, stale, last_size = rows[left], stale[left], last_size[left]
                unknowns, step, slopes = (x.take(left, axis=-1) for x in (unknowns, step, slopes))
        return found

    def _equations(self, around: Surroundings, goal: Goal, unknowns: Floats) -> Floats:
        """Three mismatches, three fuel limits, and net and gross power over their scale."""
        path, scale_w = self.trace(around, unknowns), self._power_scale(around)
        powers = path.drive.net / scale_w, path.drive.gross / scale_w
        return np.array([*path.mismatch, *self.excesses(path, goal.exit_share), *powers])

    def _power_scale(self, around: Surroundings) -> Floats:
        return around.pressure_pa * (self.point.power_w / self.design.design_pressure_kpa / 1000)

    def _slopes(self, around: Surroundings, goal: Goal, unknowns: Floats, values: Floats) -> Floats:
        """By equation, unknown and point."""
        nudged = unknowns[:, None] + _DIFFERENCE * np.eye(5)[:, :, None]
        return (self._equations(around, goal, nudged) - values[:, None]) / _DIFFERENCE

    def _newton_step(
        self, around: Surroundings, goal: Goal, unknowns: Floats, values: Floats, slopes: Floats
    ) -> tuple[Floats, Bools]:
        # Along the last axis but one: as things stand, per unit of speed, and per unit of T5.
        linear = np.concatenate([values[:, None], slopes[:, SPEED:]], axis=1)
        matched = -_solve_three(slopes[:3, :3], linear[:3])
        limits = linear[3:] + np.einsum("lun,ukn->lkn", slopes[3:, :3], matched)
        fuel, power = limits[list(goal.fuel_limits)], limits[3:]
        power[0, 0] -= goal.net_w / self._power_scale(around)
        power[1, 0] -= goal.gross_w / self._power_scale(around)
        slowest, fastest = goal.least_speed - unknowns[SPEED], goal.most_speed - unknowns[SPEED]
        if self.design.control.is_constant_speed:
            speed_step, rises = fastest, np.ones(len(fastest), dtype=bool)
            exit_step = _room(np.concatenate([fuel, power]), speed_step).min(axis=0)
        else:
            binding = _room(fuel, 0.0).argmin(axis=0)
            law = np.take_along_axis(fuel, binding[None, None], axis=0)[0]
            excess, slope = (power[:, :2] - power[:, 2:] * law[:2] / law[2]).swapaxes(0, 1)
            wanted = (-excess / np.maximum(slope, 0.01)).min(axis=0)
            speed_step = np.clip(wanted, slowest, fastest)
            rises = slope[0] * unknowns[SPEED] > LEAST_POWER_GAIN * values[-2]
            exit_step = _room(fuel, speed_step).min(axis=0)
        inner = matched[:, 0] + matched[:, 1] * speed_step + matched[:, 2] * exit_step
        return np.array([*inner, speed_step, exit_step]), rises


def _damped(step: Floats) -> Floats:
    return step / np.maximum((np.abs(step) / _LONGEST_STEPS).max(axis=0), 1)


def _room(limits: Floats, speed_step: Floats | float) -> Floats:
    """The step in T5 that reaches each linearised limit. More fuel is taken to approach all."""
    return -(limits[:, 0] + limits[:, 1] * speed_step) / np.maximum(limits[:, 2], 1e-3)


def _solve_three(matrix: Floats, right: Floats) -> Floats:
    """A 3 by 3 system for each point of the last axis, by cofactors: faster than LAPACK here."""
    after, before = [1, 2, 0], [2, 0, 1]
    upper, lower = matrix[after], matrix[before]
    cofactors = upper[:, after] * lower[:, before] - upper[:, before] * lower[:, after]
    determinant = (matrix[0] * cofactors[0]).sum(axis=0)
    return np.einsum("eun,ekn->ukn", cofactors, right) / determinant
