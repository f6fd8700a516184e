"""From counts of units to the units themselves, and back."""

from plantsim.common.arrays import Ints
from plantsim.common.compiled import Records, kernel
from plantsim.dispatch.policy.step_model import StepModel, output_of
from plantsim.network.state import NONE, State, UnitState, value_at
from plantsim.network.unit_curves import can_commit

# A unit that is due out within this time is the last to start and the first to stop.
NOTICE_HOURS = 72.0
LEAST_SETPOINT_KW = 1e-9


@kernel
def count_units(state: State, fleets: Records) -> None:
    step = state.site[0].step
    for fleet in fleets:
        fleet.on = fleet.fewest = fleet.most = fleet.available = 0
    for unit in state.units:
        fleet, until = fleets[unit.group], value_at(state.data, unit.available_until_at, step)
        fleet.on += unit.is_on
        fleet.fewest += unit.must_run
        fleet.most += unit.can_run
        fleet.available += until > step and not unit.out_for
        unit.is_chosen = True


@kernel
def measure_wear(state: State, fleets: Records) -> bool:
    """Set each fleet's factors to the means of its chosen units. Says whether any unit wears."""
    wears = False
    for number, group in enumerate(state.groups):
        if group.power_loss_per_1000_hours or group.fuel_rise_per_1000_hours:
            wears, count, power_kw, fuel_factor = True, 0, 0.0, 0.0
            for unit in state.units[group.first_unit : group.end_unit]:
                if unit.is_chosen:
                    count, power_kw = count + 1, power_kw + unit.max_kw
                    fuel_factor += unit.fuel_factor
            new_kw = count * state.data[group.power_at + group.points - 1]
            if new_kw:
                fleets[number].power_factor = power_kw / new_kw
                fleets[number].fuel_factor = fuel_factor / count
    return wears


@kernel
def assign_units(state: State, fleets: Records) -> int:
    """Choose each fleet's count of units. Gives a fleet that the export limit forbids, or NONE."""
    units = state.units
    for unit in units:
        unit.is_chosen = unit.is_on
    for number, group in enumerate(state.groups):
        lacking = fleets[number].count - fleets[number].on
        for _ in range(abs(lacking)):
            best, best_rank = NONE, (False, 0.0, 0.0)
            for each in range(group.first_unit, group.end_unit):
                if units[each].can_run and units[each].is_chosen == (lacking < 0):
                    rank = _rank(state, units[each])
                    if best == NONE or (rank < best_rank) == (lacking > 0):
                        best, best_rank = each, rank
            units[best].is_chosen = lacking > 0
    for number in range(len(units) - 1, -1, -1):
        unit, limit_kw = units[number], state.site[0].export_limit_kw
        if unit.is_chosen and not unit.is_on and not can_commit(state, number, limit_kw):
            return unit.group
    return NONE


@kernel
def _rank(state: State, unit: UnitState) -> tuple[bool, float, float]:
    """The lowest runs first: of identical units, the least used."""
    site = state.site[0]
    hours_left = (
        value_at(state.data, unit.available_until_at, site.step) - site.step
    ) * site.step_hours
    return not unit.must_run, -min(hours_left, NOTICE_HOURS), unit.run_hours


@kernel
def is_any_starting(units: Records) -> bool:
    is_starting = False
    for unit in units:
        is_starting |= unit.is_chosen and unit.running_share < 1
    return is_starting


@kernel
def allow_for_transitions(state: State, model: StepModel, are_assigned: bool) -> float:
    """Add what units draw to start or to cool down, and give it in kW.

    Once the units are assigned, one that is starting also delivers for only a part of the step.
    """
    columns, extra_kw = model.tableau.shape[1], 0.0
    _allow_for_start_fuel(state, model)
    for number, group in enumerate(state.groups):
        if not (group.start_seconds or group.cooldown_seconds):
            continue
        count, staying, delivering = model.fleets[number].count, 0, 0.0
        for unit in state.units[group.first_unit : group.end_unit]:
            staying += unit.is_on
            if are_assigned and unit.is_chosen:
                delivering += unit.running_share
                extra_kw += (1 - unit.running_share) * (group.start_kw - group.standby_kw)
            elif are_assigned or not unit.is_on or staying > count:
                extra_kw += unit.auxiliary_off_kw - group.standby_kw
        for block in model.blocks:
            if are_assigned and block.group == number and count:
                row = model.variables[columns + block.row]
                row.low = row.high = block.units = block.units * delivering / count
    power = model.variables[columns + state.site[0].power_bus]
    power.low = power.high = power.most + extra_kw
    return extra_kw


@kernel
def _allow_for_start_fuel(state: State, model: StepModel) -> None:
    """Where it comes from the limited gas."""
    if state.site[0].gas_bus != NONE:
        gas = model.variables[model.tableau.shape[1] + state.site[0].gas_bus]
        gas.low = 0.0
        for number, group in enumerate(state.groups):
            starts = max(model.fleets[number].count - model.fleets[number].on, 0)
            gas.low += starts * group.start_fuel_kw if group.fuel_bus != NONE else 0.0


@kernel
def order_units(state: State, model: StepModel, option: Ints) -> None:
    """The units on a piece run at the same fraction of their own ranges."""
    number = 0
    for place, block in enumerate(model.blocks):
        if block.group == NONE:
            return
        group, fleet = state.groups[block.group], model.fleets[block.group]
        least_kw = state.data[group.power_at]
        range_kw = fleet.power_factor * state.data[group.power_at + group.points - 1] - least_kw
        fraction = 0.0
        if block.units and range_kw > 0:
            fraction = min(
                max((output_of(model, block) / block.units - least_kw) / range_kw, 0.0), 1.0
            )
        for _ in range(option[1 + place] if model.settings[0].is_complete else fleet.count):
            while not state.units[number].is_chosen:
                number += 1
            unit, number = state.units[number], number + 1
            unit.ordered_kw = max(least_kw + fraction * (unit.max_kw - least_kw), LEAST_SETPOINT_KW)
