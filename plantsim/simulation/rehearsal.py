"""Runs with nothing random in them, on which a strategy may try out its plans."""

from dataclasses import replace

import numpy as np

from plantsim.accounting.accounts import lost_load_per_hour
from plantsim.accounting.fuel_use import paid_lhv_kw
from plantsim.dispatch.handover import QueuedWork, UnitWork
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.optimise.layout import stores_of
from plantsim.dispatch.optimise.plan import Plan
from plantsim.dispatch.optimise.rehearsal import Rehearsal, Rehearse
from plantsim.network.columns import output_name
from plantsim.network.units import UnitGroup
from plantsim.simulation.engine import Trace, play
from plantsim.simulation.tables import RunTables

_BILLED = ["energy", "demand", "minimum", "export"]


def rehearser(inputs: DispatchInputs, *, with_ageing: bool = False) -> Rehearse:
    """No unit fails and the grid stays up. Ageing is wear, and services by run hours."""
    groups = [replace(each, mean_hours_between_failures=None) for each in inputs.network.groups]
    if not with_ageing:
        groups = list(map(_ageless, groups))
        if start := inputs.handover:
            no_work = tuple(UnitWork() for _ in start.work)
            inputs = inputs.from_handover(replace(start, work=no_work, queue=QueuedWork()))
    if groups != list(inputs.network.groups):
        inputs = replace(inputs, network=replace(inputs.network, groups=tuple(groups)))
    return lambda controller: _rehearsal(inputs, play(inputs, controller, (), 0))


def _ageless(group: UnitGroup) -> UnitGroup:
    return replace(group, power_loss_per_1000_hours=0.0, fuel_rise_per_1000_hours=0.0, services=())


def _rehearsal(inputs: DispatchInputs, trace: Trace) -> Rehearsal:
    network, tariff, tables = inputs.network, inputs.tariff, RunTables(trace)
    flows, units, timeline = tables.flows, tables.activity, network.timeline
    per_hour = units.weighted(units.power_kw, "om_per_kwh")
    per_hour -= tariff.generation_bonus_per_kwh * flows["chp_power_kw"]
    for fuel, kw in paid_lhv_kw(network, flows, units.own_fuel_lhv_kw).items():
        per_hour += inputs.fuel_price_lhv[fuel] * kw
    per_hour += lost_load_per_hour(network, flows)
    for part in network.parts:
        per_hour += part.om_per_kwh * flows[output_name(part)]
    overhauls = np.repeat(inputs.overhaul_per_run_hour, [each.count for each in network.groups])
    cost = per_hour * timeline.step_hours + units.weighted(units.starts, "start_cost")
    cost += units.weighted(units.run_hours, "om_per_run_hour") + overhauls @ units.run_hours
    bill = tariff.bill(
        timeline,
        flows["grid_import_kw"],
        flows["grid_export_kw"],
        generation_kw=flows["chp_power_kw"],
        installed_kw=sum(group.machine.rated_kw for group in units.groups),
    )
    lacking = [*(f"unserved_{bus.name}_kw" for bus in network.active_buses), "reserve_shortfall_kw"]
    unserved_kw = np.array([flows.get(name, np.zeros(timeline.steps)) for name in lacking])
    return Rehearsal(
        _plan_of(trace), cost, bill.monthly[_BILLED].to_numpy().sum(axis=1), unserved_kw
    )


def _plan_of(trace: Trace) -> Plan:
    flows, network, is_on = trace.flows, trace.network, trace.is_on
    ends = np.cumsum([0, *(group.count for group in network.groups)])
    counts = np.diff(np.pad(is_on.cumsum(axis=0), ((1, 0), (0, 0)))[ends], axis=0)
    levels = [flows[f"{store.name}_level_kwh"] for store in stores_of(network)]
    return Plan(
        counts.T.copy(),
        np.reshape(levels, (len(levels), network.timeline.steps)).T.copy(),
        np.column_stack([flows[output_name(part)] for part in network.active_parts]),
        flows["grid_import_kw"] - flows["grid_export_kw"],
    )
