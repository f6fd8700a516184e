"""From what a strategy orders to what the plant can do. Each departure is counted."""

import math

from plantsim.common.compiled import kernel
from plantsim.dispatch.protocol import ISLAND, Rule
from plantsim.dispatch.rules.gas import hold_to_gas
from plantsim.dispatch.rules.sharing import first_to_stop, turn_down
from plantsim.network.balance import settle
from plantsim.network.network import STORE, SURPLUS
from plantsim.network.state import NONE, ROUNDING_KW, State
from plantsim.network.unit_curves import can_commit

SETPOINT_TOLERANCE_KW = 1e-6

NOT_AVAILABLE, HELD_ON, OUT_OF_RANGE, TURNED_DOWN, TRIPPED = (1 << bit for bit in range(5))
STORE_UNMET, CHILLER_UNMET, OWN_LIMIT_PASSED = (1 << bit for bit in range(5, 8))
HELD_TO_GAS, OUT_OF_GAS, BATTERY_UNMET = (1 << bit for bit in range(8, 11))
DEPARTURES = {
    NOT_AVAILABLE: "a unit was ordered on while it could not run, and stayed off",
    HELD_ON: "a unit was ordered off within its minimum up time, and stayed at minimum load",
    OUT_OF_RANGE: "a setpoint was outside the unit's range, and the nearest power was used",
    TURNED_DOWN: "the export limit turned units down or kept them off",
    TRIPPED: "a unit tripped within its minimum up time, as nothing could take its power",
    STORE_UNMET: "store_kw could not be met, for want of a store, room or heat, or to serve a load",
    CHILLER_UNMET: "absorption_kw could not be met, for want of a chiller, heat or cooling load",
    OWN_LIMIT_PASSED: "units within their minimum up time exported more than export_limit_kw",
    HELD_TO_GAS: "there was too little gas, and units were turned down or kept off",
    OUT_OF_GAS: "a unit tripped within its minimum up time, as the gas ran out",
    BATTERY_UNMET: "battery_kw could not be met, for want of a battery, charge, room or a use, or "
    "to serve a load",
}


@kernel
def apply_orders(state: State, rule: Rule) -> int:
    """Settle the step as near to the orders as can be. Gives the departures, as bits."""
    site, departures = state.site[0], _within_unit_limits(state)
    if site.is_short_of_gas:
        is_cut, has_tripped = hold_to_gas(state, True)
        departures |= HELD_TO_GAS * (is_cut and rule.kind > ISLAND) | OUT_OF_GAS * has_tripped
    settle(state)
    own_limit_kw, grid_limit_kw = rule.export_limit_kw, site.export_limit_kw
    limit_kw = own_limit_kw if own_limit_kw < grid_limit_kw else grid_limit_kw
    if site.export_kw + site.spare_kw <= limit_kw + ROUNDING_KW:
        return departures
    if math.isnan(own_limit_kw) and site.export_kw > limit_kw + SETPOINT_TOLERANCE_KW:
        departures |= TURNED_DOWN
    # Turn down; then hand load back to the converters that take electricity; then stop a unit.
    while True:
        for converters in (False, True):
            turn_down(state, limit_kw, converters, False)
            if site.export_kw <= limit_kw + ROUNDING_KW:
                return departures
        last = first_to_stop(state, False)
        if last == NONE:
            return departures
        unit = state.units[last]
        if unit.must_run:
            # A strategy's own limit yields to the minimum up time. The grid's does not.
            if site.export_kw <= grid_limit_kw + ROUNDING_KW:
                return departures
            departures |= TRIPPED
        unit.is_chosen, unit.is_refused = False, True


@kernel
def unmet_orders(state: State, rule: Rule) -> int:
    """The departures of a settled step from the rest of a user's Decision."""
    departures = STORE_UNMET * rule.lacks_store | CHILLER_UNMET * rule.lacks_chiller
    departures |= BATTERY_UNMET * rule.lacks_battery
    for part in state.parts:
        excess_kw = part.output_kw - part.order_kw  # NaN, and so no departure, with no order
        if part.role == STORE and part.bus == state.site[0].power_bus:
            departures |= BATTERY_UNMET * (abs(excess_kw) > SETPOINT_TOLERANCE_KW)
        elif part.role == STORE and excess_kw > SETPOINT_TOLERANCE_KW:
            departures |= STORE_UNMET
        elif part.role == SURPLUS and abs(excess_kw) > SETPOINT_TOLERANCE_KW:
            departures |= CHILLER_UNMET
    if state.site[0].export_kw > rule.export_limit_kw + SETPOINT_TOLERANCE_KW:
        departures |= OWN_LIMIT_PASSED
    return departures


@kernel
def _within_unit_limits(state: State) -> int:
    departures = 0
    for unit in state.units:
        power_kw = unit.ordered_kw if unit.is_chosen else 0.0
        unit.is_chosen = unit.can_run if power_kw > 0 else unit.must_run
        unit.setpoint_kw = unit.ordered_kw = min(max(power_kw, unit.min_kw), unit.max_kw)
        if power_kw <= 0:
            departures |= HELD_ON if unit.must_run and unit.min_kw > 0 else 0
        elif not unit.can_run:
            departures |= NOT_AVAILABLE
        elif abs(unit.setpoint_kw - power_kw) > SETPOINT_TOLERANCE_KW:
            departures |= OUT_OF_RANGE
    for number in range(len(state.units) - 1, -1, -1):
        unit, limit_kw = state.units[number], state.site[0].export_limit_kw
        if unit.is_chosen and not unit.is_on and not can_commit(state, number, limit_kw):
            unit.is_chosen, unit.is_refused = False, True
            departures |= TURNED_DOWN
    return departures
