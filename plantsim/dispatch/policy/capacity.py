"""What a count of units costs by lacking capacity, which the step's programme does not see."""

from plantsim.common.compiled import kernel
from plantsim.dispatch.policy.step_model import StepModel
from plantsim.network.network import SINK
from plantsim.network.state import State, value_at

# Under 1, so that putting a start off never looks better than making it.
START_UP_WEIGHT = 0.5


@kernel
def capacity_cost(state: State, model: StepModel) -> float:
    """With the fleets' counts: the reserve that is missed, and the load shed during start-ups."""
    site, data, settings = state.site[0], state.data, model.settings[0]
    power = state.buses[site.power_bus]
    capacity_kw, starting_kw, largest_kw = power.can_give_kw, 0.0, 0.0
    for number, group in enumerate(state.groups):
        fleet = model.fleets[number]
        unit_kw = fleet.power_factor * data[group.power_at + group.points - 1] - group.pump_kw
        capacity_kw += fleet.count * unit_kw
        largest_kw = max(largest_kw, unit_kw if fleet.count else 0.0)
        if group.start_seconds < site.step_seconds:
            lost_kw = (unit_kw + group.start_kw) * group.start_seconds / site.step_seconds
            starting_kw += max(fleet.count - fleet.on, 0) * lost_kw
    cost = 0.0
    if site.has_reserve:  # `Reserve` states the rule
        short_kw = value_at(data, site.reserve_demand_at, site.step) - capacity_kw - power.free_kw
        required_kw = value_at(data, site.reserve_required_at, site.step)
        short_kw += max(required_kw, largest_kw if site.n_minus_1 else 0.0)
        cost = max(short_kw, 0.0) * settings.reserve_price
    if starting_kw:
        spare_kw = capacity_kw - value_at(data, site.power_demand_at, site.step)
        for part in state.parts:
            spare_kw += part.most_kw if part.is_metered and part.role != SINK else 0.0
        shed_kw = max(starting_kw - max(spare_kw, 0.0), 0.0)
        cost += START_UP_WEIGHT * settings.unserved_price * shed_kw
    return cost * site.step_hours
