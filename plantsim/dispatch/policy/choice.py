"""The best move from any state of the plant: this step's cost plus the value of what follows.

All three optimisers act through here. `economic` values nothing that follows, and a finished plan
allows one move only.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plantsim.common.arrays import Floats, Ints
from plantsim.common.compiled import Records, kernel, records
from plantsim.dispatch.policy.capacity import capacity_cost
from plantsim.dispatch.policy.peak_meter import PeakMeter, cap_kw, read_meter
from plantsim.dispatch.policy.step_costs import cost_at, solve_on_curves, sweep
from plantsim.dispatch.policy.step_model import (
    Block,
    StepModel,
    describe,
    output_of,
    set_band,
    set_option,
    set_prices,
)
from plantsim.dispatch.policy.unit_assignment import (
    allow_for_transitions,
    assign_units,
    count_units,
    is_any_starting,
    measure_wear,
    order_units,
)
from plantsim.network.balance import flow_to_level, level_after
from plantsim.network.state import NONE, ROUNDING_KW, PartState, State

BROKEN_PEAK = 1.001
"""Import counts as a new peak from this multiple of the old one."""
NEVER = 2**62


class Course:
    """Where a policy stands."""

    first_step: int
    next_step: int
    interval_steps: int
    """Units start and stop only this often."""
    swept: int
    """The block of the store whose levels are valued, or NONE."""
    state: int
    watched_from_step: int
    """From when a broken peak hands the run back to the controller."""
    allowed_kw: float
    is_spent: bool
    """Whether a peak is broken, or a plan's commitment could not be had."""


class Policy(NamedTuple):
    """Tables by step or interval count from `first_step`. A last row holds for all that follow."""

    course: Records
    model: StepModel
    meter: PeakMeter
    counts: Ints
    """(commitments, groups)"""
    options: Ints
    """For each: its commitment, then the units on each piece."""
    kept: Ints
    """[from, to]: the commitment of the units that two have in common."""
    moves: Ints
    """[state, commitment]: what follows, or NONE. State n is commitment n with no timer."""
    commitment_of_state: Ints
    values: NDArray[np.float32]
    """(intervals, states, levels): the cost from each interval's end, less a constant for it."""
    start_cost: Floats
    """(intervals, groups)"""
    start_up_loss: Floats
    """(intervals, commitments): the cost over the time that a start-up takes."""
    planned: Ints
    """A plan's commitment in each step. Empty if the policy is to choose."""
    level_kwh: Floats
    """(steps, stores): the levels to aim for."""
    prices: Floats
    """(steps, 2): of import and of export."""
    export_kw: Floats
    """The most that is wanted in each step."""


_TABLE, _LIST = np.zeros((0, 0), np.intp), np.zeros(0, np.intp)
NO_POLICY = Policy(
    *(records(Course, 1), StepModel.blank(), PeakMeter.blank(), _TABLE, _TABLE, _TABLE, _TABLE),
    *(_LIST, np.zeros((0, 0, 0), np.float32), np.zeros((0, 0)), np.zeros((0, 0)), _LIST),
    level_kwh=np.zeros((0, 0)),
    prices=np.zeros((0, 0)),
    export_kw=np.zeros(0),
)


@kernel
def follow_policy(state: State, policy: Policy, import_kw: Floats) -> bool:
    """Order the units and the parts. False if the units cannot keep to a plan."""
    site, course, model = state.site[0], policy.course[0], policy.model
    _set_aims(state, policy, import_kw)
    count_units(state, model.fleets)
    place = site.step - course.first_step
    model.settings[0].export_kw = policy.export_kw[min(place, len(policy.export_kw) - 1)]
    sides = set_prices(model, policy.prices[place, 0], policy.prices[place, 1])
    wears, chosen = measure_wear(state, model.fleets), NONE
    describe(state, model, course.swept)
    while True:
        option, side, following, flow_kw = _cheapest_move(state, policy, sides, chosen)
        if option == NONE:
            course.is_spent = True
            return False
        _fit(policy, policy.options[option, 0])
        if chosen != NONE:
            break
        refused = assign_units(state, model.fleets)
        if refused != NONE:
            model.fleets[refused].most = model.fleets[refused].count - 1
        elif wears or is_any_starting(state.units):
            # The units are chosen as if all were alike and at work. Now load them as they are.
            chosen = policy.options[option, 0]
            measure_wear(state, model.fleets)
            describe(state, model, course.swept)
        else:
            break
    course.state, course.next_step = following, site.step + 1

    if course.swept != NONE:
        state.parts[model.blocks[course.swept].part].order_kw = flow_kw
        describe(state, model, NONE)
    set_option(state, model, policy.options[option], side, sides)
    allow_for_transitions(state, model, True)
    solve_on_curves(model, math.inf)
    order_units(state, model, policy.options[option])
    for block in model.blocks:
        if block.part != NONE and not state.parts[block.part].is_metered:
            state.parts[block.part].order_kw = output_of(model, block)
    return True


@kernel
def has_broken_peak(policy: Policy, import_kw: Floats, step: int) -> bool:
    """After a step is settled."""
    course = policy.course[0]
    read_meter(policy.meter, import_kw, step + 1)
    course.is_spent = step >= course.watched_from_step and import_kw[step] > course.allowed_kw
    return course.is_spent


@kernel
def _set_aims(state: State, policy: Policy, import_kw: Floats) -> None:
    """The peaks to keep to, and the flows that bring the stores to their levels."""
    site, course, meter = state.site[0], policy.course[0], policy.meter
    read_meter(meter, import_kw, site.step)
    course.allowed_kw = math.inf
    for layer in range(len(policy.model.bands)):
        from_kw = cap_kw(meter, site.step, layer)
        set_band(
            policy.model, layer, from_kw, meter.peaks[meter.of_step[site.step, layer]].surcharge
        )
        course.allowed_kw = min(course.allowed_kw, BROKEN_PEAK * from_kw + 1e-6)
    row = min(site.step - course.first_step, len(policy.level_kwh) - 1)
    for block in policy.model.blocks:
        if block.store != NONE:
            part = state.parts[block.part]
            level_kwh = max(policy.level_kwh[row, block.store], _floor_kwh(part))
            part.order_kw = flow_to_level(part, level_kwh, site.step_hours)


@kernel
def _fit(policy: Policy, commitment: int) -> int:
    """Set the fleets' counts as near to a commitment as the units allow. Gives the misfit."""
    misfit = 0
    for number, fleet in enumerate(policy.model.fleets):
        wanted = policy.counts[commitment, number]
        if not (policy.model.settings[0].is_complete or len(policy.planned)):
            wanted = min(wanted, fleet.available)
        fleet.count = min(max(wanted, fleet.fewest), fleet.most)
        misfit += abs(wanted - fleet.count)
    return misfit


@kernel
def _move(policy: Policy, commitment: int, place: int) -> tuple[int, int]:
    """The state that a commitment leads to, and its rank: 0 if graph and units both allow it."""
    course = policy.course[0]
    if len(policy.planned):
        is_possible = commitment == policy.planned[place] and not _fit(policy, commitment)
        return 0, 0 if is_possible else NEVER
    following = policy.moves[course.state, commitment]
    if place % course.interval_steps:
        following = course.state if policy.commitment_of_state[course.state] == commitment else NONE
    misfit = _fit(policy, commitment)
    return (commitment, 1 + misfit) if misfit or following == NONE else (following, 0)


@kernel
def _cheapest_move(
    state: State, policy: Policy, sides: int, chosen: int
) -> tuple[int, int, int, float]:
    """The option, the meter's side, the state that follows, and the flow of the swept store.

    Once a commitment is `chosen` and its units are assigned, only its options are tried.
    """
    site, course, model = state.site[0], policy.course[0], policy.model
    place = site.step - course.first_step
    interval = place // course.interval_steps
    best_rank, choices = NEVER - 1, 0
    for number in range(len(policy.options)):
        rank = _move(policy, policy.options[number, 0], place)[1]
        choices = 1 if rank < best_rank else choices + (rank == best_rank)
        best_rank = min(rank, best_rank)
    power_price = site.step_hours * model.settings[0].import_price
    best, least = (NONE, 0, 0, 0.0), math.inf
    for number in range(len(policy.options)):
        option = policy.options[number]
        following, rank = _move(policy, option[0], place)
        if rank != best_rank or chosen not in (NONE, option[0]):
            continue
        if choices * sides == 1 and course.swept == NONE:
            return number, 0, following, 0.0
        values = policy.values[min(interval, len(policy.values) - 1), following]
        switching = _switching_cost(policy, option[0], interval) + capacity_cost(state, model)
        for side in range(sides):
            set_option(state, model, option, side, sides)
            # What is drawn in transitions counts for limits and peaks. A start has paid its price.
            extra = switching - power_price * allow_for_transitions(state, model, chosen != NONE)
            if course.swept == NONE:
                to_beat = (least - extra - float(values[0])) / site.step_hours
                cost = site.step_hours * solve_on_curves(model, to_beat) + float(values[0])
                flow_kw = 0.0
            else:
                block = model.blocks[course.swept]
                store = state.parts[block.part]
                corners = sweep(model, course.swept, -store.can_take_kw, store.most_kw)
                cost, flow_kw = _best_flow(model, corners, block, store, values, site.step_hours)
            if cost + extra < least - 1e-11 or best[0] == NONE:
                best, least = (number, side, following, flow_kw), cost + extra
    return best


@kernel
def _switching_cost(policy: Policy, commitment: int, interval: int) -> float:
    cost, prices = 0.0, policy.start_cost[min(interval, len(policy.start_cost) - 1)]
    for number, fleet in enumerate(policy.model.fleets):
        cost += max(fleet.count - fleet.on, 0) * prices[number]
    if policy.start_up_loss.size:  # until the new units deliver, the plant has those that it keeps
        kept = policy.kept[policy.commitment_of_state[policy.course[0].state], commitment]
        cost += max(
            policy.start_up_loss[interval, kept] - policy.start_up_loss[interval, commitment], 0.0
        )
    return cost


@kernel
def _floor_kwh(store: PartState) -> float:
    return max(store.least_kwh, store.reserve_kwh)


@kernel
def _best_flow(
    model: StepModel,
    corners: int,
    block: Block,
    store: PartState,
    values: NDArray[np.float32],
    hours: float,
) -> tuple[float, float]:
    """The least cost with its flow, among those at which the step's cost or the value bends."""
    floor_kwh, top = _floor_kwh(store), len(values) - 1
    spacing_kwh = max(store.capacity_kwh - floor_kwh, ROUNDING_KW) / top
    lowest = max(math.ceil((level_after(store, store.most_kw, hours) - floor_kwh) / spacing_kwh), 0)
    highest = min(
        int((level_after(store, -store.can_take_kw, hours) - floor_kwh) / spacing_kwh), top
    )
    least, best_kw = math.inf, 0.0
    for trial in range(-1, corners + max(highest - lowest + 1, 0)):
        flow_kw = model.corners[trial] if trial >= 0 else 0.0
        if trial >= corners:
            flow_kw = flow_to_level(
                store, floor_kwh + (lowest + trial - corners) * spacing_kwh, hours
            )
        above_kwh = level_after(store, flow_kw, hours) - floor_kwh
        level = max(above_kwh / spacing_kwh, 0.0)
        below = min(int(level), top - 1)
        lower, upper = float(values[below]), float(values[below + 1])
        cost = hours * (cost_at(model, corners, flow_kw) + store.om_per_kwh * max(flow_kw, 0.0))
        cost += lower + (level - below) * (upper - lower) - block.level_price * min(above_kwh, 0.0)
        if cost < least:
            least, best_kw = cost, flow_kw
    return least, best_kw
