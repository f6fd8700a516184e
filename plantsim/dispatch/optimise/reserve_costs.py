"""The operating reserve as the planners see it: a price on each kW that is lacking.

`Reserve` in network.py states the rule.
"""

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.dispatch.optimise.highs import Model
from plantsim.dispatch.optimise.layout import reach_kw
from plantsim.dispatch.optimise.problem import Problem
from plantsim.network.parts import POWER, Storage


def shortfall_costs(problem: Problem, counts: Ints, levels_kwh: Floats) -> Floats:
    """(steps, commitments, levels of the valued store). The other stores are as planned."""
    lacking_kw, required_kw, unit_kw = _terms(problem)
    running = np.minimum(counts, problem.available[:, None])
    largest_kw = ((running > 0) * unit_kw[:, None]).max(axis=2, initial=0.0)
    required_kw = np.maximum(required_kw[:, None], largest_kw * _is_n_minus_1(problem))
    short_kw = lacking_kw[:, None] + required_kw - (running * unit_kw[:, None]).sum(axis=2)
    short_kw = short_kw[..., None] + 0 * levels_kwh
    for number, store in enumerate(problem.stores):
        if store.bus == POWER:
            before_kwh = np.roll(problem.level_kwh[:, number], 1)
            before_kwh[0] = before_kwh[:2][-1]
            level_kwh = levels_kwh if number == problem.valued else before_kwh[:, None, None]
            kw = _kw_per_kwh(problem, store) * (level_kwh - store.floor_kwh)
            short_kw -= kw.clip(0.0, reach_kw(store, problem.step_hours))
    return np.asarray(short_kw.clip(min=0.0) * problem.fixed.reserve_price * problem.step_hours)


def add_reserve(
    model: Model, problem: Problem, on: Ints, starts: list[Ints], levels: Ints, *, is_whole: bool
) -> None:
    """`on` has a row for each step, and `levels` one for the beginning of each."""
    lacking_kw, required_kw, unit_kw = _terms(problem)
    steps, price = problem.steps, problem.fixed.reserve_price * problem.step_hours
    spare, total = model.variables(steps, required_kw), model.rows(steps, lacking_kw)
    model.add(total, spare, -1)
    model.add(total, model.variables(steps, cost=price))
    for number, group in enumerate(problem.groups):
        kw = unit_kw[:, number]
        model.add(total, on[:, number], kw)
        for lag in np.flatnonzero(problem.shares_of_steps(group.start_hours) == 1):
            model.add(total[lag:], starts[number][: steps - lag], -kw[lag:])
        if _is_n_minus_1(problem):
            any_on = model.variables(steps, high=1.0, whole=is_whole)
            for terms, factor, scale in ((on[:, number], -1, group.count), (spare, 1, -kw)):
                rows = model.rows(steps, 0.0)
                model.add(rows, terms, factor)
                model.add(rows, any_on, scale)
    for store, level in zip(problem.stores, levels.T, strict=True):
        if store.bus == POWER:
            per_kwh = _kw_per_kwh(problem, store)
            given = model.variables(steps, -np.inf, reach_kw(store, problem.step_hours))
            rows = model.rows(steps, high=-per_kwh * store.floor_kwh)
            model.add(rows, given)
            model.add(rows, level, -per_kwh)
            model.add(total, given)


def _terms(problem: Problem) -> tuple[Floats, Floats, Floats]:
    """In each step: the demand beyond the free sources, the reserve, and a unit of each group."""
    network, steps = problem.fixed.inputs.network, problem.step_of_run
    assert network.reserve
    unit_kw = np.zeros((problem.steps, len(problem.groups)))
    for number, (group, envelope) in enumerate(zip(problem.groups, network.envelopes, strict=True)):
        most_kw = envelope.power_kw[envelope.row_of_step[steps], -1]
        unit_kw[:, number] = problem.wear[number][0] * most_kw - group.pump_kw
    lacking_kw = network.reserve.demand_kw[steps] - network.free_power_kw[steps]
    return lacking_kw, network.reserve.required_kw[steps], unit_kw


def _is_n_minus_1(problem: Problem) -> bool:
    reserve = problem.fixed.inputs.network.reserve
    return bool(reserve and reserve.n_minus_1)


def _kw_per_kwh(problem: Problem, store: Storage) -> float:
    return store.retention(problem.step_hours) * store.discharge_efficiency / problem.step_hours
