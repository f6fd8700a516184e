"""A store in a programme. Its level in each step follows from the last, as `Storage` states it."""

from typing import NamedTuple

import numpy as np

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.dispatch.optimise.highs import Model
from plantsim.dispatch.optimise.layout import reach_kw
from plantsim.dispatch.optimise.problem import Problem
from plantsim.network.parts import POWER, Sink, Storage

IDLE_KWH = 1e-6


class StoreEnd(NamedTuple):
    """The level before the first step or after the last, and what a kWh is then worth."""

    least_kwh: float
    most_kwh: float
    value: float


def add_store(
    model: Model,
    problem: Problem,
    store: Storage,
    bus: Ints,
    opening: StoreEnd,
    closing: StoreEnd,
    planned_kwh: Floats | None,
    *,
    is_whole: bool,
) -> Ints:
    """Gives the levels, from before the first step. With a plan, it keeps to that plan's ways."""
    steps, hours = problem.steps, problem.step_hours
    low, high, cost = np.zeros((3, steps + 1))
    high[:] = store.capacity_kwh
    retention, first_kwh = store.retention(hours), min(opening.most_kwh, store.floor_kwh)
    low[:] = first_kwh * retention ** np.arange(steps + 1)
    low[0], high[0], cost[0] = max(opening.least_kwh, low[0]), opening.most_kwh, opening.value
    low[-1], high[-1], cost[-1] = max(closing.least_kwh, low[-1]), closing.most_kwh, -closing.value
    level, rows = model.variables(steps + 1, low, high, cost=cost), model.rows(steps, 0.0, 0.0)
    model.add(rows, level[:-1], retention)
    model.add(rows, level[1:], -1)
    if low.min() < store.floor_kwh:  # it fills up to its floor as soon as it can
        floor = model.rows(steps, store.floor_kwh)
        model.add(floor, level[1:])
        model.add(floor, model.variables(steps, cost=problem.level_price))

    most_kw = np.full((2, steps), reach_kw(store, hours))
    if store.charge_efficiency == store.discharge_efficiency == 1 and not store.om_per_kwh:
        flow = model.variables(steps, -most_kw[0], most_kw[0])
        model.add(rows, flow, -hours)
        model.add(bus, flow)
        model.begin_with(rows, flow)
        return level
    wastes = _may_waste(problem, store)
    if planned_kwh is not None:
        before_kwh = np.append(opening.most_kwh, planned_kwh[:-1])
        charges = planned_kwh > retention * before_kwh + IDLE_KWH
        most_kw[0, wastes & charges] = most_kw[1, wastes & ~charges] = 0.0
    flows = model.variables(most_kw.shape, high=most_kw, cost=[[store.om_per_kwh * hours], [0.0]])
    model.add(rows, flows.T, [-hours / store.discharge_efficiency, hours * store.charge_efficiency])
    model.add(bus, flows.T, [1, -1])
    model.begin_with(rows, flows[1])
    if is_whole:
        charging = model.variables(int(wastes.sum()), high=1.0, whole=True)
        for flow, kw, sign in zip(flows[:, wastes], most_kw[:, wastes], (1, -1), strict=True):
            one_way = model.rows(len(flow), high=kw * (sign > 0))
            model.add(one_way, flow)
            model.add(one_way, charging, sign * kw)
    return level


def _may_waste(problem: Problem, store: Storage) -> Bools:
    """The steps in which it could pay to charge and discharge at once, to be rid of energy."""
    network = problem.fixed.inputs.network
    if network.bus(store.bus).spills:
        return np.zeros(problem.steps, bool)
    is_limited = store.bus != POWER or network.meter_limit_kw(Sink) < network.capacity_kw.max()
    return np.asarray((problem.prices.min(axis=1) < 0) | is_limited)
