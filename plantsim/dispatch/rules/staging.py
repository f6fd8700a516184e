"""Which units run for a goal. All rules stage their units here."""

import math
from typing import NamedTuple

from plantsim.common.compiled import kernel
from plantsim.dispatch.reasons import (
    BELOW_MIN_HEAT,
    BELOW_MIN_POWER,
    EXPORT_LIMIT,
    NO_HEAT,
    NOT_NEEDED,
)
from plantsim.dispatch.rules.gas import Draw, added, reach_kw
from plantsim.dispatch.rules.sharing import share
from plantsim.network.state import NONE, ROUNDING_KW, State, UnitState
from plantsim.network.unit_curves import can_commit, fuel_at, heat_at

# Units of another kind take over only if they save this share of fuel for each start.
WORTH_A_START = 0.03
_HELD, _RESTING, _RANKS = 0, 5, 6


class Goal(NamedTuple):
    """Units are added until they can reach `power_kw` or `heat_kw`, whichever comes first.

    A unit is passed over if its minimum load would take the plant past a ceiling.
    """

    power_kw: float
    heat_kw: float
    power_ceiling_kw: float
    heat_ceiling_kw: float
    export_limit_kw: float


@kernel
def choose_units(state: State, goal: Goal) -> int:
    """Mark the units to run, and say why the others are not. Each kind is tried in the lead."""
    best, least = NONE, (math.inf, math.inf)
    for lead in range(NONE, len(state.groups) if len(state.groups) > 1 else NONE):
        _stage(state, goal, lead)
        demerit = _demerit(state, goal)
        if demerit < least:
            best, least = lead, demerit
    return _stage(state, goal, best)


@kernel
def _rank(unit: UnitState, lead: int) -> int:
    """Held units come first; then the leading kind; and running units before standing ones."""
    if not unit.can_run:
        return _RANKS
    if unit.must_run:
        return _HELD
    if unit.blocked_by:  # within its minimum down time, in an island
        return _RESTING
    return (1 if unit.is_on else 2) + (0 if lead in (NONE, unit.group) else 2)


@kernel
def _pump_kw(state: State, unit: UnitState) -> float:
    """What a unit must make for itself, as no grid makes up for it."""
    return 0.0 if _has_grid(state) else state.groups[unit.group].pump_kw


@kernel
def _has_grid(state: State) -> bool:
    return state.site[0].grid_up and not state.site[0].is_off_grid


@kernel
def _stage(state: State, goal: Goal, lead: int) -> int:
    """Within a rank, the least used unit goes first."""
    units, reason, count = state.units, NOT_NEEDED, 0
    least_kw = least_heat_kw = most_kw = most_heat_kw = 0.0
    enough_kw, enough_heat_kw = goal.power_kw - ROUNDING_KW, goal.heat_kw - ROUNDING_KW
    site, draw = state.site[0], Draw(0.0, 0.0, 0.0, 0.0)
    for unit in units:
        unit.is_chosen = unit.lacks_gas = False
    for rank in range(_RANKS):
        for place in range(len(units)):
            number = units[place].least_used
            unit = units[number]
            is_enough = most_kw >= enough_kw or most_heat_kw >= enough_heat_kw
            if _rank(unit, lead) != rank or (is_enough and rank != _HELD):
                continue
            min_heat_kw = state.data[state.groups[unit.group].heat_at]
            pump_kw = _pump_kw(state, unit)
            min_kw, max_kw = unit.min_kw - pump_kw, unit.max_kw - pump_kw
            max_heat_kw, wider = unit.max_heat_kw, draw
            if site.is_short_of_gas and state.groups[unit.group].fuel_bus != NONE:
                # It adds only what the gas allows, and none if it would just share the others'.
                wider, gas = added(state, draw, unit), state.buses[site.gas_bus]
                gas_kw = gas.free_kw + gas.can_give_kw if unit.is_on else site.start_gas_kw
                gain_kw = reach_kw(wider, gas_kw) - reach_kw(draw, gas_kw)
                unit.lacks_gas = rank != _HELD and gain_kw <= ROUNDING_KW
                max_kw, max_heat_kw = (
                    gain_kw - pump_kw,
                    max_heat_kw * gain_kw / max(unit.max_kw, ROUNDING_KW),
                )
            if unit.lacks_gas:
                continue
            if rank != _HELD and goal.heat_kw < math.inf and not unit.max_heat_kw:
                reason = NO_HEAT
            elif rank != _HELD and least_kw + min_kw > goal.power_ceiling_kw + ROUNDING_KW:
                reason = BELOW_MIN_POWER
            elif rank != _HELD and least_heat_kw + min_heat_kw > goal.heat_ceiling_kw + ROUNDING_KW:
                reason = BELOW_MIN_HEAT
            elif not unit.is_on and not can_commit(state, number, goal.export_limit_kw):
                reason = EXPORT_LIMIT
            else:
                unit.is_chosen, units[count].staged, count = True, number, count + 1
                least_kw, least_heat_kw = least_kw + min_kw, least_heat_kw + min_heat_kw
                most_kw, most_heat_kw = most_kw + max_kw, most_heat_kw + max_heat_kw
                draw = wider
    # A large unit added last can make smaller ones redundant, unless their fuel is cheaper.
    for place in range(count - 2 if len(state.groups) > 1 else -1, -1, -1):
        unit = units[units[place].staged]
        power_kw = most_kw - unit.max_kw + _pump_kw(state, unit)
        heat_kw = most_heat_kw - unit.max_heat_kw
        last = units[units[count - 1].staged]
        is_kept = unit.must_run or state.groups[unit.group].tier < state.groups[last.group].tier
        if not is_kept and (power_kw >= enough_kw or heat_kw >= enough_heat_kw):
            unit.is_chosen, most_kw, most_heat_kw, count = False, power_kw, heat_kw, count - 1
            for later in range(place, count):
                units[later].staged = units[later + 1].staged
    site.staged_count = count
    return reason


@kernel
def _demerit(state: State, goal: Goal) -> tuple[float, float]:
    """How far the chosen units fall short of the goal, then their fuel's cost for each kW."""
    share(state, goal.power_kw, goal.heat_kw, True)
    power_kw = heat_kw = fuel_kw = 0.0
    chosen, starts = state.site[0].staged_count, 0
    for place in range(chosen):
        unit = state.units[state.units[place].staged]
        group = state.groups[unit.group]
        power_kw += unit.setpoint_kw
        heat_kw += heat_at(state.data, group, unit.setpoint_kw)
        weight = unit.fuel_factor * group.fuel_weight
        fuel_kw += weight * fuel_at(state.data, group, unit.setpoint_kw)
        starts += not unit.is_on
    if not power_kw:
        return 0.0, math.inf if chosen else 0.0
    is_met = power_kw >= goal.power_kw - 1e-6 or heat_kw >= goal.heat_kw - 1e-6
    reached_kw = power_kw if goal.heat_kw == math.inf else heat_kw
    shortfall = -math.inf if is_met else -float(math.floor(1e6 * reached_kw + 0.5))
    # Power beyond the load is no gain to an island.
    useful_kw = power_kw if _has_grid(state) else 1.0
    return shortfall, fuel_kw / useful_kw * (1 + WORTH_A_START * starts)
