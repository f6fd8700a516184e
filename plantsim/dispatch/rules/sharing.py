"""How the chosen units share a load, and how far they are turned down for a limit."""

import math

from plantsim.common.compiled import kernel
from plantsim.common.piecewise import between
from plantsim.common.root_search import narrowed, new_search
from plantsim.network.balance import settle
from plantsim.network.network import SURPLUS
from plantsim.network.state import State
from plantsim.network.unit_curves import heat_at


@kernel
def share(state: State, power_kw: float, heat_kw: float, settled: bool) -> None:
    """Load the staged units to the same fraction of their range, as far as both targets allow.

    Running units make up for one that is still starting, unless `settled` looks past the start.
    """
    units, data, count = state.units, state.data, state.site[0].staged_count
    least_kw = span_kw = running = 0.0
    alike = True
    for place in range(count):
        unit, first = units[units[place].staged], units[units[0].staged]
        weight = 1.0 if settled else unit.running_share
        running += weight
        least_kw += weight * unit.min_kw
        span_kw += weight * (unit.max_kw - unit.min_kw)
        alike = alike and unit.group == first.group and unit.max_kw == first.max_kw
    fraction = min(max((power_kw - least_kw) / span_kw, 0.0), 1.0) if span_kw > 0 else 1.0
    is_held_by_heat = span_kw > 0 and heat_kw < math.inf and fraction > 0
    if is_held_by_heat and alike:  # reading one curve backwards saves the usual plant a search
        unit = units[units[0].staged]
        group, range_kw = state.groups[unit.group], unit.max_kw - unit.min_kw
        if heat_at(data, group, unit.min_kw + fraction * range_kw) > heat_kw / running:
            kw = between(data, group.heat_at, group.power_at, group.points, heat_kw / running)
            fraction = min((kw - unit.min_kw) / range_kw, fraction)
    elif is_held_by_heat:
        search = new_search()
        while search.trials >= 0:
            excess_kw = -heat_kw
            for place in range(count):
                unit = units[units[place].staged]
                kw = unit.min_kw + search.fraction * fraction * (unit.max_kw - unit.min_kw)
                weight = 1.0 if settled else unit.running_share
                excess_kw += weight * heat_at(data, state.groups[unit.group], kw)
            search = narrowed(search, excess_kw)
        fraction *= search.fraction
    for unit in units:
        unit.setpoint_kw = unit.ordered_kw = unit.min_kw + fraction * (unit.max_kw - unit.min_kw)


@kernel
def turn_down(state: State, export_limit_kw: float, converters: bool) -> None:
    """Settle the step with the units as near to their orders as the export limit allows.

    With `converters`, it is those on a surplus that yield, to the ones that take electricity.
    """
    for part in state.parts:
        part.uncut_kw = part.output_kw
    search = new_search()
    while search.trials >= 0:
        for part in state.parts:
            if part.role == SURPLUS:
                part.ceiling_kw = search.fraction * part.uncut_kw if converters else math.inf
        for unit in state.units[: 0 if converters else len(state.units)]:
            unit.setpoint_kw = unit.min_kw + search.fraction * (unit.ordered_kw - unit.min_kw)
        settle(state)
        search = narrowed(search, state.site[0].net_export_kw - export_limit_kw)
