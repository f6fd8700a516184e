"""What rules do to serve the load, and keep the reserve, on a site that has no grid."""

import math

from plantsim.common.compiled import kernel
from plantsim.dispatch.rules.gas import fit_to_gas
from plantsim.dispatch.rules.sharing import share
from plantsim.network.balance import settle
from plantsim.network.reserve import reserve_shortfall_kw
from plantsim.network.state import NONE, ROUNDING_KW, State, value_at


@kernel
def spare_room_kw(state: State) -> float:
    """What curtailment and the load bank can take of the units' minimum power."""
    power = state.buses[state.site[0].power_bus]
    room_kw = min(power.free_kw, power.demand_kw + power.can_take_kw)
    for part in state.parts:
        room_kw += part.most_kw if part.is_dump else 0.0
    return room_kw


@kernel
def coming_need_kw(state: State) -> float:
    """The power to have on now: for what comes within a start, or before a stop can be undone."""
    site, data = state.site[0], state.data
    power, soon_kw, later_kw = state.buses[site.power_bus], -math.inf, -math.inf
    for ahead in range(1, min(site.restart_steps, site.steps - site.step)):
        need_kw = value_at(data, site.power_demand_at, site.step + ahead)
        need_kw += value_at(data, site.reserve_required_at, site.step + ahead) if need_kw else 0.0
        later_kw = max(later_kw, need_kw - min(power.can_give_kw, power.usable_kw / (ahead + 1)))
        soon_kw = later_kw if ahead <= site.start_steps else soon_kw
    running_kw = rested_kw = standby_kw = 0.0
    for unit in state.units:
        group = state.groups[unit.group]
        net_kw = unit.max_kw - group.pump_kw if unit.can_run else 0.0
        running_kw += net_kw if unit.is_on else 0.0
        rested_kw += 0.0 if unit.is_on else net_kw
        standby_kw += 0.0 if unit.is_on else max(group.standby_kw, group.start_kw)
        if unit.is_on and unit.running_share < 1:  # it cannot yet stand in for one that stops
            later_kw = math.inf
    return max(soon_kw + standby_kw, min(running_kw, later_kw + standby_kw - rested_kw))


@kernel
def top_up(state: State, room_kw: float) -> None:
    """Raise the units, and add more, until the load is served and the reserve is kept."""
    site = state.site[0]
    for _ in range(2 * len(state.units) + 1):
        settle(state)
        is_short, lacks_reserve = site.short_kw > ROUNDING_KW, reserve_shortfall_kw(state, True) > 0
        if not (is_short or lacks_reserve):
            return
        wanted_kw, most_kw, left_kw = site.chp_power_kw + site.short_kw, 0.0, room_kw
        for unit in state.units:
            most_kw += unit.running_share * unit.max_kw if unit.is_chosen else 0.0
            left_kw -= unit.min_kw - unit.auxiliary_on_kw if unit.is_chosen else 0.0
        if lacks_reserve or most_kw < wanted_kw - ROUNDING_KW:
            best = _next_unit(state, left_kw, lacks_reserve)
            if best != NONE:
                state.units[best].is_chosen = True
                fit_to_gas(state)
            elif not is_short or most_kw <= site.chp_power_kw + ROUNDING_KW:
                return
        share(state, wanted_kw, math.inf, False)


@kernel
def _next_unit(state: State, room_kw: float, may_be_slow: bool) -> int:
    """A running unit before a standing one; then the quickest, the cheapest and the least used."""
    best, highest = NONE, (-1.0, 0, 0.0)
    for number, unit in enumerate(state.units):
        rank = (unit.running_share + unit.is_on, -state.groups[unit.group].tier, -unit.run_hours)
        is_free = unit.can_run and not (unit.is_chosen or unit.lacks_gas)
        fits = unit.min_kw - unit.auxiliary_on_kw <= room_kw + ROUNDING_KW
        if is_free and fits and (may_be_slow or unit.running_share > 0) and rank > highest:
            best, highest = number, rank
    return best
