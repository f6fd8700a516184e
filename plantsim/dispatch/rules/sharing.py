"""How the chosen units share a load, and how far they are turned down for a limit."""

import math

from plantsim.common.compiled import kernel
from plantsim.common.piecewise import between
from plantsim.common.root_search import narrowed, new_search
from plantsim.network.balance import settle
from plantsim.network.network import SURPLUS
from plantsim.network.state import NONE, GroupState, State, UnitState
from plantsim.network.unit_curves import heat_at


@kernel
def share(state: State, power_kw: float, heat_kw: float, settled: bool) -> None:
    """Load the chosen units to the same fraction of their range, as far as both targets allow.

    Units on a dearer fuel leave their minimum only once the others are full: the fraction runs
    from 0 to 1 for the first tier, from 1 to 2 for the next, and so on. Running units make up
    for one that is still starting, unless `settled` looks past the start.
    """
    units, groups, data = state.units, state.groups, state.data
    running, left_kw, first, alike = 0.0, power_kw, NONE, True
    for number, unit in enumerate(units):
        if unit.is_chosen:
            first = number if first == NONE else first
            running += _weight(unit, settled)
            left_kw -= _weight(unit, settled) * unit.min_kw
            alike = alike and unit.group == units[first].group
            alike = alike and unit.max_kw == units[first].max_kw
    fraction, has_range = 0.0, False
    for tier in range(state.site[0].tiers):
        span_kw = 0.0
        for unit in units:
            if unit.is_chosen and groups[unit.group].tier == tier:
                span_kw += _weight(unit, settled) * (unit.max_kw - unit.min_kw)
        if fraction == tier:
            fraction += min(max(left_kw / span_kw, 0.0), 1.0) if span_kw > 0 else 1.0
        left_kw, has_range = left_kw - span_kw, has_range or span_kw > 0
    is_held_by_heat = has_range and heat_kw < math.inf and fraction > 0
    if is_held_by_heat and alike:  # reading one curve backwards saves the usual plant a search
        unit = units[first]
        group = groups[unit.group]
        if heat_at(data, group, _loaded_kw(unit, group, fraction)) > heat_kw / running:
            kw = between(data, group.heat_at, group.power_at, group.points, heat_kw / running)
            fraction = min(group.tier + (kw - unit.min_kw) / (unit.max_kw - unit.min_kw), fraction)
    elif is_held_by_heat:
        search = new_search()
        while search.trials >= 0:
            excess_kw = -heat_kw
            for unit in units:
                if unit.is_chosen:
                    kw = _loaded_kw(unit, groups[unit.group], search.fraction * fraction)
                    excess_kw += _weight(unit, settled) * heat_at(data, groups[unit.group], kw)
            search = narrowed(search, excess_kw)
        fraction *= search.fraction
    for unit in units:
        unit.setpoint_kw = unit.ordered_kw = _loaded_kw(unit, groups[unit.group], fraction)


@kernel
def _weight(unit: UnitState, settled: bool) -> float:
    return 1.0 if settled else unit.running_share


@kernel
def _loaded_kw(unit: UnitState, group: GroupState, fraction: float) -> float:
    return unit.min_kw + min(max(fraction - group.tier, 0.0), 1.0) * (unit.max_kw - unit.min_kw)


@kernel
def turn_down(state: State, export_limit_kw: float, converters: bool, with_charge: bool) -> None:
    """Settle the step with the units as near to their orders as the export limit allows.

    With `converters`, it is those on a surplus that yield, to the ones that take electricity.
    With `with_charge`, what the battery takes counts as export, and what it gives as import.
    """
    site = state.site[0]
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
        # An island's units fill the battery, and never leave it the load that they can carry.
        unfilled_kw = 0.0 if site.grid_up else state.buses[site.power_bus].can_take_kw
        charge_kw = site.charge_kw - unfilled_kw if with_charge or not site.grid_up else 0.0
        search = narrowed(search, site.net_export_kw + charge_kw - export_limit_kw)


@kernel
def first_to_stop(state: State, on_gas: bool) -> int:
    """A free unit before a held one, a starting before a running one, and the most used first."""
    found, highest = NONE, (-1, 0.0)
    for number, unit in enumerate(state.units):
        rank = (0 if unit.must_run else 1 if unit.is_on else 2, unit.run_hours)
        is_at_fault = not on_gas or state.groups[unit.group].fuel_bus != NONE
        if unit.is_chosen and is_at_fault and rank > highest:
            found, highest = number, rank
    return found
