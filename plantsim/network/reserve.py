"""The check of the operating reserve. `Reserve` in network.py states it."""

from plantsim.common.compiled import kernel
from plantsim.network.state import State, cleaned, value_at


@kernel
def reserve_shortfall_kw(state: State, settled: bool) -> float:
    """What the chosen units, the stores and the free sources lack of it, after `limit_parts`.

    A unit counts from the step in which its start ends or, with `settled`, from its start order.
    """
    site = state.site[0]
    if not site.has_reserve:
        return 0.0
    power = state.buses[site.power_bus]
    capacity_kw = power.can_give_kw + power.free_kw
    required_kw = value_at(state.data, site.reserve_required_at, site.step)
    for unit in state.units:
        if unit.is_chosen and (settled or unit.running_share > 0):
            unit_kw = unit.max_kw - state.groups[unit.group].pump_kw
            capacity_kw += unit_kw
            required_kw = max(required_kw, unit_kw) if site.n_minus_1 else required_kw
    demand_kw = value_at(state.data, site.reserve_demand_at, site.step)
    return cleaned(demand_kw + required_kw - capacity_kw)
