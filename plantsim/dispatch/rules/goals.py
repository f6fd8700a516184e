"""What each rule aims at in a step. docs/dispatch.md says what each does below minimum load."""

import math

from plantsim.common.compiled import kernel
from plantsim.dispatch.protocol import (
    ALL_OFF,
    BASE_LOAD,
    FOLLOW_BOTH,
    FOLLOW_HEAT,
    ISLAND,
    PEAK_SHAVE,
    Rule,
)
from plantsim.dispatch.reasons import EXPORT_LIMIT, NOT_NEEDED, SCHEDULE, UNDER_THRESHOLD
from plantsim.dispatch.rules.island import bridge_starts, island_goal
from plantsim.dispatch.rules.sharing import share, turn_down
from plantsim.dispatch.rules.staging import Goal, choose_units
from plantsim.network.state import State, value_at


@kernel
def follow_rule(state: State, rule: Rule, threshold_kw: float) -> int:
    """Choose the units and order their powers. Gives the reason why the others are off."""
    site, kind, limit_kw = state.site[0], rule.kind, rule.export_limit_kw
    demand_kw = value_at(state.data, site.power_demand_at, site.step)
    room_kw = demand_kw + limit_kw
    # The units are staged for the goal, and then make `aim_kw` and their own auxiliaries.
    aim_kw, most_kw, heat_kw = demand_kw, math.inf, math.inf
    goal = Goal(demand_kw, math.inf, room_kw, math.inf, limit_kw)
    if kind in (BASE_LOAD, ALL_OFF):
        aim_kw, most_kw = room_kw, rule.setpoint_kw if kind == BASE_LOAD else 0.0
        goal = Goal(min(most_kw, room_kw), math.inf, min(most_kw, room_kw), math.inf, limit_kw)
    elif kind == ISLAND:  # the export limit then turns the units down to what the island draws
        aim_kw, goal = math.inf, island_goal(state)
    elif kind in (FOLLOW_HEAT, FOLLOW_BOTH):
        aim_kw = room_kw if kind == FOLLOW_HEAT else demand_kw
        wanted_kw, heat_kw = _heat_wanted(state)
        goal = Goal(aim_kw, wanted_kw, room_kw, math.inf if rule.allow_dump else heat_kw, limit_kw)
    elif kind == PEAK_SHAVE:
        aim_kw = _excess_kw(state, demand_kw - threshold_kw)
        goal = Goal(aim_kw, math.inf, room_kw, math.inf, limit_kw)

    follows_power = kind not in (BASE_LOAD, ALL_OFF, ISLAND, FOLLOW_HEAT)
    is_flexible = follows_power and value_at(state.data, site.is_flexible_at, site.step) > 0
    reason = NOT_NEEDED
    for attempt in range(2):
        reason = choose_units(state, goal)
        auxiliary_kw = 0.0
        for unit in state.units:
            auxiliary_kw += unit.auxiliary_on_kw if unit.is_chosen else unit.auxiliary_off_kw
        share(state, min(most_kw, aim_kw + auxiliary_kw), heat_kw, False)
        if not (is_flexible and site.staged_count):
            break
        # With the units' heat at work, the site needs less power than it seemed to.
        turn_down(state, aim_kw - demand_kw, False)
        spare_kw, power_kw = site.net_export_kw - (aim_kw - demand_kw), 0.0
        for unit in state.units:
            unit.ordered_kw = unit.setpoint_kw
            power_kw += unit.setpoint_kw if unit.is_chosen else 0.0
        if attempt or spare_kw <= -1e-6:
            break
        goal = Goal(power_kw - spare_kw, goal.heat_kw, room_kw, goal.heat_ceiling_kw, limit_kw)

    if kind == ISLAND:
        bridge_starts(state, goal.power_ceiling_kw)
    if kind == ALL_OFF:
        return SCHEDULE
    if kind == BASE_LOAD and room_kw < most_kw:
        return EXPORT_LIMIT
    return UNDER_THRESHOLD if kind == PEAK_SHAVE and reason == NOT_NEEDED else reason


@kernel
def _heat_wanted(state: State) -> tuple[float, float]:
    """The heat by which units are staged, and that which they may make, to fill the stores."""
    site = state.site[0]
    bus = state.buses[site.heat_bus]
    wanted_kw = bus.demand_kw + value_at(state.data, site.heat_use_at, site.step)
    running_kw = 0.0
    for unit in state.units:
        running_kw += unit.max_heat_kw if unit.is_on else 0.0
    is_bridged = running_kw < wanted_kw <= running_kw + bus.can_give_kw
    return running_kw if is_bridged else wanted_kw, wanted_kw + bus.can_take_kw


@kernel
def _excess_kw(state: State, over_threshold_kw: float) -> float:
    """A unit is also wanted if the standing ones would draw the import over the threshold."""
    standby_kw = 0.0
    for group in state.groups:
        standby_kw += group.standby_kw * (group.end_unit - group.first_unit)
    return 1e-6 if -standby_kw < over_threshold_kw <= 0 else over_threshold_kw
