"""A unit's life in the kernel: off, starting, running, cooling down, and off again."""

from plantsim.common.compiled import Records, kernel
from plantsim.dispatch.reasons import COOLING_DOWN, DUE_OUT, MIN_DOWN_TIME, NO_REASON, WEATHER
from plantsim.network.state import GroupState, SiteState, State, UnitState, value_at
from plantsim.network.unit_curves import heat_at

DUE_HOURS = 1e-6


@kernel
def start(unit: UnitState, group: GroupState, step: int, step_seconds: int) -> None:
    unit.is_on, unit.resting_until_step = True, 0
    unit.held_until_step = step + max(group.hold_steps, 1)
    unit.ready_second = step * step_seconds + group.start_seconds


@kernel
def stop(unit: UnitState, group: GroupState, step: int, step_seconds: int) -> None:
    unit.is_on = False
    unit.resting_until_step = step + group.rest_steps
    unit.cool_second = step * step_seconds + group.cooldown_seconds


@kernel
def is_due_for_service(unit: UnitState, step: int) -> bool:
    """A service waits for the minimum up time to end, and for the unit's first run."""
    is_free = step >= unit.held_until_step if unit.is_on else unit.held_until_step != 0
    return is_free and unit.service_at_hours - unit.run_hours < DUE_HOURS


@kernel
def refresh(state: State, unit: UnitState) -> bool:
    """Bring a unit up to the start of the step. Says whether the weather has just stopped it."""
    site, data, group = state.site[0], state.data, state.groups[unit.group]
    step, second = site.step, site.step * site.step_seconds
    wear = (unit.run_hours - unit.overhauled_at_hours) / 1000
    unit.min_kw, new_kw = data[group.power_at], data[group.power_at + group.points - 1]
    unit.max_kw = max(unit.min_kw, new_kw * (1 - group.power_loss_per_1000_hours * wear))
    unit.max_heat_kw = data[group.heat_at + group.points - 1]
    if unit.max_kw < new_kw:
        unit.max_heat_kw = heat_at(data, group, unit.max_kw)
    unit.fuel_factor = 1 + group.fuel_rise_per_1000_hours * wear

    until = value_at(data, unit.available_until_at, step)
    # Calendar maintenance comes by `out_for`, as it may have been put off.
    is_bad_weather = not value_at(data, group.can_run_at, step)
    is_stopped = unit.is_on and is_bad_weather
    if is_stopped:
        stop(unit, group, step, site.step_seconds)
    unit.blocked_by = NO_REASON
    if unit.out_for:
        unit.blocked_by = unit.out_for
    elif is_bad_weather:
        unit.blocked_by = WEATHER
    elif step < unit.resting_until_step:
        unit.blocked_by = COOLING_DOWN if second < unit.cool_second else MIN_DOWN_TIME
    elif site.grid_up and not unit.is_on and step < until < step + group.hold_steps:
        unit.blocked_by = DUE_OUT
    # The minimum down time only spares the machine, so it yields to the critical load.
    unit.can_run = unit.blocked_by in (NO_REASON, NO_REASON if site.grid_up else MIN_DOWN_TIME)
    unit.must_run = unit.is_on and step < unit.held_until_step
    unit.is_refused = unit.lacks_gas = False

    starting = _share(site, unit.ready_second - second if unit.is_on else group.start_seconds)
    cooling = _share(site, group.cooldown_seconds if unit.is_on else unit.cool_second - second)
    unit.running_share = 1.0 - starting
    # Without the grid, a unit starts and stands on its own battery.
    start_kw = group.start_kw if site.grid_up else 0.0
    unit.auxiliary_on_kw = unit.running_share * group.pump_kw + starting * start_kw
    standing_kw = cooling * group.cooldown_kw + (1 - cooling) * group.standby_kw
    unit.auxiliary_off_kw = standing_kw if site.grid_up else 0.0
    return is_stopped


@kernel
def sort_by_use(units: Records) -> None:
    """By insertion, as the order seldom changes from one step to the next."""
    for end in range(1, len(units)):
        place, number = end, units[end].least_used
        while place:
            before = units[place - 1].least_used
            if (units[before].run_hours, before) < (units[number].run_hours, number):
                break
            units[place].least_used = before
            place -= 1
        units[place].least_used = number


@kernel
def _share(site: SiteState, seconds: int) -> float:
    return min(max(seconds / site.step_seconds, 0.0), 1.0)
