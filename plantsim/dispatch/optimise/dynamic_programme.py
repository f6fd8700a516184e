"""The least cost of the rest of the run, from every state of the units' timers and one store.

    V[interval](state, level) = min over moves and flows of
        start costs + step costs + V[interval + 1](next state, level x retention - flow x time)

Between the store's levels, V is taken as straight.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plantsim.common.arrays import Floats, Ints
from plantsim.common.compiled import entry, kernel
from plantsim.dispatch.optimise.layout import reach_kw
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.reserve_costs import shortfall_costs
from plantsim.dispatch.optimise.resolution import Resolution
from plantsim.dispatch.optimise.step_tables import BLOCKED, cost_table
from plantsim.network.parts import POWER, Source
from plantsim.network.state import NONE, ROUNDING_KW

FLOWS_EACH_WAY = 8
BLOCK_ROWS = 6_000


class CostToGo(NamedTuple):
    """The first three are the fields of a `Policy`."""

    values: NDArray[np.float32]
    start_cost: Floats
    start_up_loss: Floats
    estimate: float
    """The cost of the whole problem, from the best state to begin in."""
    least_cost: float
    """No schedule costs less from a standing start. Minus infinity where that is not known."""


class _Graph(NamedTuple):
    counts: Ints
    kept: Ints
    moves: Ints
    commitment_of_state: Ints


class _Store(NamedTuple):
    drawn_levels: Floats
    """For each flow, by how many levels it lowers the content in an interval."""
    retention: float
    spills: bool


def cost_to_go(
    problem: Problem,
    resolution: Resolution,
    *,
    stored_value: float = 0.0,
    on_steps: Callable[[int], None] | None = None,
) -> CostToGo:
    """`stored_value` is that of a kWh which is left in the valued store at the end."""
    commitments, each, levels = resolution.commitments, resolution.interval_steps, resolution.levels
    counts, options, moves = commitments.counts, commitments.options, resolution.graph.moves
    graph = _Graph(counts, commitments.kept, moves, resolution.graph.commitment_of_state)
    store, flows_kw, levels_kwh = _store_grid(problem, resolution)
    problem = _with_room_for_transitions(problem)
    start_cost = np.ascontiguousarray(problem.full_start_cost[::each])
    start_hours = [group.start_hours for group in problem.groups if not group.emergency_only]
    shares = problem.shares_of_steps(max(start_hours, default=0.0))
    loss = np.zeros((len(start_cost), len(counts) if len(shares) else 0))
    later_costs = np.zeros((len(shares), len(counts)))
    values = np.empty((len(start_cost), len(moves), levels), np.float32)
    value, constant = np.tile(-stored_value * levels_kwh, (len(moves), 1)), 0.0
    scratch = np.empty((len(moves) + 1, 4 * levels)), np.empty((len(counts), len(counts)))

    block_steps = max(BLOCK_ROWS // (each * len(options)), 1) * each
    for first in reversed(range(0, problem.steps, block_steps)):
        block = problem.take(slice(first, first + block_steps))
        table = cost_table(block, commitments.model, counts, options, flows_kw)
        firsts = np.arange(0, block.steps, each)
        here = slice(first // each, first // each + len(firsts))
        if len(shares):
            idle = table[:, :, len(flows_kw) // 2]
            later_costs = np.vstack(
                [np.where(idle < BLOCKED, idle, 0.0), later_costs[: len(shares)]]
            )
            loss[here] = sum(share * later_costs[firsts + lag] for lag, share in enumerate(shares))
        table = np.add.reduceat(table, firsts) if each > 1 else table
        reserve = np.zeros((0, 0, 0))
        if problem.fixed.inputs.network.reserve:
            reserve = np.add.reduceat(shortfall_costs(block, counts, levels_kwh), firsts)
        tables = table, reserve, start_cost[here], loss[here], values[here]
        constant += _go_back(graph, store, *tables, value, *scratch)
        if on_steps:
            on_steps(block.steps)

    least_cost = constant + float(value[0, 0]) if is_exact(problem, resolution) else -math.inf
    return CostToGo(values, start_cost, loss, constant, least_cost)


def is_exact(problem: Problem, resolution: Resolution) -> bool:
    """Whether the dynamic programme sees every schedule, and none as dearer than it is."""
    has_transitions = any(
        group.start_hours
        or (group.cooldown_hours and group.cooldown_kw != group.standby_kw)
        or (group.start_fuel_lhv_kwh and problem.fixed.inputs.network.draws_gas(group))
        for group in problem.groups
    )
    is_fine = resolution.knows_every_timer and resolution.interval_steps == 1
    return is_fine and not (problem.stores or problem.charges or has_transitions)


def _with_room_for_transitions(problem: Problem) -> Problem:
    """The tables do not know which units start or cool down, so near the import limit all may."""
    network = problem.fixed.inputs.network
    draw_kw = sum(g.count * max(g.start_kw, g.cooldown_kw, g.standby_kw) for g in problem.groups)
    draw_kw -= sum(group.count * group.standby_kw for group in problem.groups)
    is_near = problem.power_demand_kw + draw_kw > network.meter_limit_kw(Source)
    if not (draw_kw and is_near.any()):
        return problem
    demand_kw = problem.demand_kw.copy()
    demand_kw[is_near, network.bus_number[POWER]] += draw_kw
    return replace(problem, demand_kw=demand_kw)


def _store_grid(problem: Problem, resolution: Resolution) -> tuple[_Store, Floats, Floats]:
    """With the flows to try, and the levels. Flows lead from level to level, or to fractions."""
    if not problem.stores:
        return _Store(np.zeros(1), 1.0, True), np.zeros(1), np.zeros(1)
    store, hours = problem.stores[problem.valued], resolution.interval_steps * problem.step_hours
    usable_kwh = max(store.capacity_kwh - store.floor_kwh, ROUNDING_KW)
    spacing_kwh = usable_kwh / (resolution.levels - 1)
    levels_kwh = store.floor_kwh + spacing_kwh * np.arange(resolution.levels)
    through_kwh = reach_kw(store, problem.step_hours) * hours
    most_in_kwh = min(through_kwh * store.charge_efficiency, usable_kwh)
    most_out_kwh = min(through_kwh / store.discharge_efficiency, usable_kwh)
    ratio = most_out_kwh / FLOWS_EACH_WAY / spacing_kwh
    stride_kwh = spacing_kwh * (round(ratio) if ratio >= 1 else 1 / round(1 / ratio))
    strides = np.arange(math.ceil(most_out_kwh / stride_kwh - 1e-9) + 1.0)
    if not problem.fixed.needs_margin:  # a large store is often asked for a small flow
        small = 0.5 ** np.arange(1, math.log2(max(ratio, 1)) + 2)
        strides = np.union1d(strides, [*small, *(3 * small[:-1])])
    drawn_kwh = stride_kwh * np.concatenate([-strides[:0:-1], strides])
    drawn_kwh = np.clip(drawn_kwh, -most_in_kwh, most_out_kwh)
    spills = problem.fixed.inputs.network.bus(store.bus).spills
    grid = _Store(np.round(drawn_kwh / spacing_kwh, 9), store.retention(hours), spills)
    return grid, store.flow_kw(drawn_kwh, hours), levels_kwh


_INTS, _FLOATS = np.zeros((1, 1), np.intp), np.zeros((1, 1))


@entry(
    *(_Graph(_INTS, _INTS, _INTS, _INTS[0]), _Store(_FLOATS[0], 1.0, True), *[_FLOATS[None]] * 2),
    *(_FLOATS, _FLOATS, np.zeros((1, 1, 1), np.float32), _FLOATS, _FLOATS, _FLOATS),
)
def _go_back(
    graph: _Graph,
    store: _Store,
    table: Floats,
    reserve: Floats,
    start_cost: Floats,
    loss: Floats,
    values: NDArray[np.float32],
    value: Floats,
    scratch: Floats,
    switching: Floats,
) -> float:
    """Move `value` from the end of some intervals to their start. Gives what is taken out of it."""
    states, levels = value.shape
    constant = 0.0
    for interval in range(len(table) - 1, -1, -1):
        for state in range(states):
            own, kept = value[state], values[interval, state]
            for level in range(levels):
                kept[level] = own[level]
            costs = table[interval, graph.commitment_of_state[state]]
            _with_best_flow(store, costs, own, scratch[states], scratch[state])
            for level in range(levels if len(reserve) else 0):
                scratch[state, level] += reserve[interval, graph.commitment_of_state[state], level]
        _price_switches(graph, start_cost[interval], loss[interval], switching)
        least = math.inf
        for state in range(states):
            own, old = value[state], graph.commitment_of_state[state]
            own[:] = BLOCKED
            for new, following in enumerate(graph.moves[state]):
                if following != NONE:
                    offer, cost = scratch[following], switching[old, new]
                    for level in range(levels):
                        own[level] = min(own[level], offer[level] + cost)
            least = min(least, own[levels - 1])
        # Near zero, single precision tells the good states apart.
        for state in range(states):
            for level in range(levels):
                value[state, level] -= least
        constant += least
    return constant


@kernel
def _with_best_flow(
    store: _Store, costs: Floats, after: Floats, room: Floats, best: Floats
) -> None:
    """Set `best` to the least of cost and value at each level, before the store's loss."""
    levels = len(after)
    if levels == 1:
        best[0] = costs[0] + after[0]
        return
    at_kept = room[3 * levels :]
    for level in range(levels):
        room[level], room[levels + level], at_kept[level] = BLOCKED, after[level], BLOCKED
        room[2 * levels + level] = after[levels - 1] if store.spills else BLOCKED
    for flow, drawn in enumerate(store.drawn_levels):
        whole = math.floor(drawn)
        upper, lower = room[levels - whole :], room[levels - whole - 1 :]
        cost, weight = costs[flow], drawn - whole
        for level in range(levels):
            total = cost + (1 - weight) * upper[level] + weight * lower[level]
            at_kept[level] = min(at_kept[level], total)
    for level in range(levels):
        below = min(int(level * store.retention), levels - 2)
        weight = level * store.retention - below
        best[level] = (1 - weight) * at_kept[below] + weight * at_kept[below + 1]


@kernel
def _price_switches(graph: _Graph, start_cost: Floats, loss: Floats, switching: Floats) -> None:
    for old in range(len(switching)):
        for new in range(len(switching)):
            # Until the new units deliver, the plant has only those that it keeps.
            cost = max(loss[graph.kept[old, new]] - loss[new], 0.0) if len(loss) else 0.0
            for group, price in enumerate(start_cost):
                cost += price * max(graph.counts[new, group] - graph.counts[old, group], 0)
            switching[old, new] = cost
