"""An independent check of a result. It reads the output tables, and uses none of the engine."""

import itertools
import math

import numpy as np
from pytest import approx

TOLERANCE_KW = 1e-6
UNFIT = "failure|maintenance|service|overhaul|weather|cooling down"
SIGNED = ("time", "ambient_c", "import_price", "export_price")


def audit(result):
    check_balances(result.timeseries)
    _check_equipment(result)
    _check_store(result)
    _check_units(result)
    _check_islands(result)
    _check_cost(result)


def check_balances(table):
    for column in table.select_dtypes("number").columns.difference(SIGNED):
        assert (table[column] >= 0).all(), f"{column} is negative or missing"
    for supply, use in [
        (
            "chp_power grid_import unserved_electric",
            "electric_load auxiliary grid_export",
        ),
        (
            "chp_heat boiler_heat store_discharge unserved_heat",
            "heat_load absorption_heat store_charge heat_dumped",
        ),
        ("absorption_cooling chiller_cooling unserved_cooling", "cooling_load"),
    ]:
        left, right = (sum(table[f"{name}_kw"] for name in side.split()) for side in (supply, use))
        np.testing.assert_allclose(left, right, rtol=0, atol=TOLERANCE_KW, err_msg=supply)


def _at_most(values, limit):
    assert np.all(np.asarray(values) <= np.asarray(limit) + TOLERANCE_KW)


def _keys(result, table):
    return next(each for each in result.scenario.plant.devices if each.table == table)


def _limit(kw):
    return math.inf if kw is None else kw


def _check_equipment(result):
    table, grid = result.timeseries, _keys(result, "grid")
    _at_most(table.grid_import_kw, _limit(grid.import_limit_kw))
    _at_most(table.grid_export_kw, _limit(grid.export_limit_kw))
    _at_most(np.minimum(table.grid_import_kw, table.grid_export_kw), 0)
    _at_most(table.boiler_heat_kw, _limit(_keys(result, "boiler").capacity_kw))
    _at_most(table.boiler_heat_kw, table.heat_load_kw)
    _at_most(np.minimum(table.boiler_heat_kw, table.heat_dumped_kw), 0)
    _at_most(table.heat_dumped_kw, table.chp_heat_kw)
    for chiller, cooling, drawn in [
        (_keys(result, "chiller"), table.chiller_cooling_kw, table.chiller_power_kw),
        (
            _keys(result, "absorption_chiller"),
            table.absorption_cooling_kw,
            table.absorption_heat_kw,
        ),
    ]:
        _at_most(cooling, _limit(chiller.capacity_kw))
        if chiller.part_load:
            points_kw = chiller.capacity_kw * np.array([0, *chiller.part_load])
            cooling = np.interp(cooling, points_kw, points_kw / [1, *chiller.part_load_cop_factor])
        factor = np.interp(
            table.ambient_c, chiller.ambient_c or [0], chiller.ambient_cop_factor or [1]
        )
        np.testing.assert_allclose(drawn, cooling / (chiller.cop * factor), atol=TOLERANCE_KW)


def _check_store(result):
    table, store = result.timeseries, _keys(result, "heat_store")
    hours = result.scenario.timeline.step_hours
    before = np.concatenate([[store.initial_kwh], table.store_level_kwh.iloc[:-1]])
    added = (table.store_charge_kw - table.store_discharge_kw) * hours
    expected = before * (1 - store.loss_per_hour) ** hours + added
    np.testing.assert_allclose(table.store_level_kwh, expected, atol=TOLERANCE_KW)
    _at_most(table.store_level_kwh, store.capacity_kwh)
    _at_most(np.maximum(table.store_charge_kw, table.store_discharge_kw), store.most_kw)
    could_take = (table.store_charge_kw < store.most_kw - TOLERANCE_KW) & (
        table.store_level_kwh < store.capacity_kwh - TOLERANCE_KW
    )
    _at_most(table.heat_dumped_kw[could_take], 0)


def unit_groups(result):
    groups = [group for group in result.scenario.plant.groups for _ in range(group.count)]
    return {f"unit{number}": group for number, group in enumerate(groups, start=1)}


def spells(on):
    """Each unbroken spell of a boolean series, as (is on, first step, end step)."""
    edges = [0, *(np.flatnonzero(np.diff(on.astype(int))) + 1), len(on)]
    return [(bool(on[first]), first, end) for first, end in itertools.pairwise(edges)]


def is_on(table, name):
    return table[f"{name}_status"].isin(["running", "starting"]).to_numpy()


def is_islanded(result):
    times, events = result.timeseries.time, result.events
    begun, ended = (
        times.isin(events.time[events.event == f"grid outage {edge}"]).to_numpy().cumsum()
        for edge in ("start", "end")
    )
    return begun > ended


def _check_units(result):
    table, scenario = result.timeseries, result.scenario
    hours, units = scenario.timeline.step_hours, unit_groups(result)
    for part in ("power_kw", "heat_kw", "fuel_lhv_kw"):
        total = sum((table[f"{name}_{part}"] for name in units), 0 * table.units_on)
        np.testing.assert_allclose(table[f"chp_{part}"], total, atol=TOLERANCE_KW)
    assert (table.units_on == sum(is_on(table, name) for name in units)).all()
    envelopes = {group: group.machine.envelope(scenario.conditions) for group in units.values()}
    islanded = is_islanded(result)
    events = result.events[result.events.event == "stop"]
    stops = {(event.unit, event.time): event.detail for event in events.itertuples()}
    for name, group in units.items():
        on, status = is_on(table, name), table[f"{name}_status"].astype(str).to_numpy()
        power, envelope = table[f"{name}_power_kw"].to_numpy(), envelopes[group]
        least, most = envelope.power_kw[envelope.row_of_step][:, [0, -1]].T
        _at_most(power, most * on)
        _at_most(np.maximum(least, group.min_load * most) * (status == "running"), power)
        for running, first, end in spells(on):
            if end == len(on):
                continue
            if running:
                cause = stops[name, table.time.iloc[end]]
                tripped = cause in ("failure", "grid outage") or (
                    islanded.any() and cause == "export limit"
                )
                tripped |= islanded[first] and cause in ("maintenance", "weather")
                needed = group.start_hours + group.min_up_hours
                assert tripped or (end - first) * hours >= needed - 1e-9, (name, first, "min up")
            elif first:
                needed = max(0 if islanded[end] else group.min_down_hours, group.cooldown_hours)
                assert (end - first) * hours >= needed - 1e-9, (name, first, "min down")


def _check_islands(result):
    """A surplus is wasted only at minimum load, and critical load shed only at full load."""
    table, scenario, islanded = result.timeseries, result.scenario, is_islanded(result)
    nothing = 0 * table.auxiliary_kw
    bank_kw, other_kw = (table.get(f"{n}_kw", nothing) for n in ("load_bank", "noncritical_served"))
    _at_most((bank_kw + other_kw)[~islanded], 0)
    _at_most(table.unserved_electric_kw[islanded], table.electric_load_kw[islanded])
    _at_most((table.grid_import_kw + table.grid_export_kw + table.chiller_power_kw)[islanded], 0)
    served_kw = scenario.loads.critical_kw - table.unserved_critical_kw + other_kw
    lost_kw = table.electric_load_kw - served_kw - table.unserved_electric_kw
    _at_most(abs(lost_kw[islanded]), 0)
    if "load_bank_kw" not in table:
        return
    capacity_kw = _limit(_keys(result, "load_bank").capacity_kw)
    _at_most(bank_kw, np.minimum(capacity_kw, table.auxiliary_kw))
    _at_most(np.minimum(bank_kw, table.unserved_electric_kw), 0)
    is_spare = (bank_kw + other_kw > TOLERANCE_KW).to_numpy()
    is_short = islanded & (table.unserved_critical_kw > TOLERANCE_KW).to_numpy()
    assert not (is_spare & is_short).any()
    pump_kw = _keys(result, "absorption_chiller").auxiliary_per_kw * table.absorption_cooling_kw
    _at_most(pump_kw[is_short], 0)
    units = unit_groups(result)
    any_starting = (table[[f"{name}_status" for name in units]] == "starting").any(axis=1)
    for name, group in units.items():
        status, power = table[f"{name}_status"].astype(str), table[f"{name}_power_kw"]
        if not group.can_island:
            _at_most(power[islanded], 0)
            continue
        envelope = group.machine.envelope(scenario.conditions)
        least, most = envelope.power_kw[envelope.row_of_step][:, [0, -1]].T
        _at_most(power[is_spare], np.maximum(least, group.min_load * most)[is_spare])
        if not group.degrades:
            _at_most((most - power)[is_short & (status == "running")], 0)
        if capacity_kw == math.inf:
            # A unit that needs time to start cannot help while another is on its way.
            is_too_slow = any_starting & (group.start_hours > 0)
            is_excused = status.str.contains(UNFIT) | is_on(table, name) | is_too_slow
            assert is_excused[is_short].all(), (name, "stood by while critical load was shed")


def _check_cost(result):
    """Cost the schedule again. Only the tariff's own bill is taken on trust."""
    table, scenario, summary = result.timeseries, result.scenario, result.summary
    timeline, fuel = scenario.timeline, scenario.fuel
    hours = timeline.step_hours
    cost = scenario.tariff.bill(
        timeline,
        table.grid_import_kw.to_numpy(),
        table.grid_export_kw.to_numpy(),
        generation_kw=table.chp_power_kw.to_numpy(),
        installed_kw=sum(scenario.plant.unit_kw),
    ).total
    boiler_fuel = table.boiler_heat_kw / _keys(result, "boiler").efficiency_on_lhv(scenario.site)
    for burnt, price, co2 in [
        (table.chp_fuel_lhv_kw, fuel.chp_price_lhv, fuel.chp_co2_kg_per_kwh_lhv),
        (boiler_fuel, fuel.boiler_price_lhv, fuel.boiler_co2_kg_per_kwh_lhv),
    ]:
        cost += math.fsum(burnt * (price + co2 * fuel.carbon_price_per_tonne / 1000)) * hours
    fixed = fuel.fixed_per_month + fuel.chp_fixed_per_month * bool(scenario.plant.unit_kw)
    cost += fixed * timeline.month_coverage.sum()
    starts = 0
    for name, group in unit_groups(result).items():
        runs = [(end - first) * hours for on, first, end in spells(is_on(table, name)) if on]
        starts += len(runs)
        cost += group.start_cost * len(runs)
        cost += group.om_per_kwh * table[f"{name}_power_kw"].sum() * hours
        cost += group.om_per_run_hour * sum(max(run - group.start_hours, 0) for run in runs)
    assert summary["starts"] == starts
    assert summary["operating_cost"] == approx(cost, rel=1e-9, abs=1e-6)
    assert summary["saving"] == approx(summary["baseline_cost"] - cost, rel=1e-9, abs=1e-6)
    assert result.monthly.operating_cost.sum() == approx(cost, rel=1e-9, abs=1e-6)
