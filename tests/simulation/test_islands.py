"""Grid outages. The unit makes 50 to 100 kW, and the answers are by hand."""

import numpy as np
import pytest
from pytest import approx

from plantsim import STRATEGIES, simulate
from plantsim.equipment.plant import DEVICES
from plantsim.report.charts.links import links
from tests.audit import audit, is_islanded, unit_groups
from tests.devices.flywheel import Flywheel
from tests.plants import LINEAR, scenario, series
from tests.simulation.test_properties import BENT, ON_OFF
from tests.simulation.test_rules import column
from tests.simulation.test_services import HUNDRED


def island(electric, first, hours, *, strategy="follow-electric", unit=None, grid=None, **keys):
    outages = {"outages": [{"start": f"01-06 {first:02}:00", "hours": hours}]}
    unit = {"machine": HUNDRED, "can_island": True} | (unit or {})
    result = simulate(scenario(electric, unit=unit, grid=outages | (grid or {}), **keys), strategy)
    audit(result)
    return result


def said(result):
    return " ".join(result.summary["notes"] + result.summary["warnings"])


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("grid", [{}, {"export_limit_kw": 0}], ids=["exports", "no export"])
def test_the_load_after_the_outage_does_not_keep_a_unit_off(strategy, grid):
    grid = grid | {"import_price": 0.05}
    unit = {"min_up_hours": 4}
    result = island([20] * 2 + [100] * 3 + [20] * 3, 2, 3, strategy=strategy, unit=unit, grid=grid)
    assert result.summary["unserved_critical_kwh"] == 0
    assert column(result)[2:5] == approx([100] * 3)


def test_the_pump_counts_towards_the_minimum_load():
    result = island([100] * 8, 1, 6, unit={"pump_kw": 3}, loads={"critical": 48})
    assert column(result)[1:7] == approx([51] * 6)
    assert result.summary["unserved_critical_kwh"] == 0
    assert result.summary["noncritical_served_kwh"] == result.summary["load_bank_kwh"] == 0


def test_the_pump_counts_against_the_maximum_load():
    result = island([99] * 2, 0, 2, unit={"count": 2, "pump_kw": 3})
    assert column(result) == approx([105] * 2)


def test_a_surplus_serves_other_load_and_then_the_load_bank():
    result = island([100, 35, 20], 0, 3, loads={"critical": 20})
    assert column(result) == [50] * 3
    assert column(result, "noncritical_served_kw") == approx([30, 15, 0])
    assert column(result, "load_bank_kw") == approx([0, 15, 30])
    assert column(result, "unserved_electric_kw") == approx([50, 0, 0])
    assert result.summary["unserved_critical_kwh"] == 0
    assert "45.0 kWh of other load" in said(result)
    assert any("load bank of 30.0 kW" in each for each in result.summary["warnings"])
    uses = {link.target: link.kwh for link in links(result) if link.source == "Electricity"}
    assert uses == approx({"Load bank": 45, "Electric load": 155})


def test_a_load_bank_that_is_too_small_leaves_the_unit_off():
    result = island([35, 20], 0, 2, load_bank={"capacity_kw": 15})
    assert column(result) == [50, 0]
    assert any("load_bank.capacity_kw" in each for each in result.summary["warnings"])


def test_the_load_bank_is_of_no_use_on_the_grid():
    grid = {"export_limit_kw": 0, "import_price": 1}
    for strategy in STRATEGIES:
        assert column(island([20] * 3, 2, 1, strategy=strategy, grid=grid)) == [0, 0, 50]


def test_a_store_of_power_is_charged_before_the_load_bank():
    outage = {"outages": [{"start": "01-06 00:00", "hours": 2}]}
    unit = {"machine": HUNDRED, "can_island": True}
    DEVICES.append(Flywheel)
    try:
        store = {"capacity_kwh": 40, "power_kw": 30, "efficiency": 1}
        result = simulate(scenario([20, 20], unit=unit, grid=outage, flywheel=store))
    finally:
        DEVICES.remove(Flywheel)
    assert column(result, "flywheel_charge_kw") == approx([30, 10])
    assert column(result, "load_bank_kw") == approx([0, 20])


@pytest.mark.parametrize(
    ("keys", "power_kw"),
    [
        ({"min_down_hours": 5}, [80, 80, 80]),
        ({"cooldown_hours": 2}, [0, 80, 80]),
        ({"start_hours": 1, "start_kw": 5}, [0, 80, 80]),
        ({"min_up_hours": 9, "maintenance": [{"start": "01-06 05:00", "hours": 1}]}, [80, 80, 80]),
    ],
)
def test_only_what_the_machine_cannot_do_delays_it(keys, power_kw):
    result = island([80, 0, 80, 80, 80, 80], 2, 3, unit=keys)
    assert column(result)[2:5] == approx(power_kw)
    assert result.summary["unserved_critical_kwh"] == approx(240 - sum(power_kw))


def test_a_rested_unit_starts_before_one_in_its_minimum_down_time():
    units = [{"machine": m, "can_island": True, "min_down_hours": 5} for m in (LINEAR, HUNDRED)]
    orders = [[60, 0], [0, 0]]
    result = island([60] * 3, 2, 1, strategy=lambda now: orders[now.step], units=units)
    assert column(result, "unit2_power_kw") == approx([0, 0, 60])


def test_a_unit_stays_on_through_a_dip_that_is_shorter_than_its_restart():
    result = island([150, 150, 60, 150], 1, 3, unit={"count": 2, "cooldown_hours": 2})
    assert column(result, "units_on") == [2] * 4
    assert column(result, "load_bank_kw") == approx([0, 0, 40, 0])


def test_a_quick_unit_carries_the_load_while_a_slow_one_starts():
    thirsty = HUNDRED | {"fuel_lhv_kw": [300, 500]}
    units = [
        {"machine": HUNDRED, "can_island": True, "start_hours": 2},
        {"machine": thirsty, "can_island": True},
    ]
    result = island([80] * 4, 0, 4, units=units)
    assert column(result, "unit2_power_kw") == approx([80, 80, 0, 0])
    assert result.summary["unserved_kwh"] == 0


def test_a_small_unit_is_preferred_to_the_load_bank():
    units = [{"machine": machine, "can_island": True} for machine in (HUNDRED, BENT)]
    assert column(island([20] * 2, 0, 2, units=units), "unit2_power_kw") == approx([20, 20])


def test_the_absorption_chiller_gets_only_the_power_that_the_critical_load_leaves():
    chiller = {"capacity_kw": 80, "auxiliary_per_kw": 0.05}
    result = island([90, 99, 110], 0, 3, cooling=80, absorption_chiller=chiller)
    assert column(result, "absorption_cooling_kw") == approx([80, 20, 0])
    assert column(result, "unserved_critical_kw") == approx([0, 0, 10])


@pytest.mark.parametrize("seed", range(24, 52))
def test_no_critical_load_is_shed_that_healthy_units_could_carry(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    units = [
        {
            "machine": pick(LINEAR, BENT, ON_OFF, HUNDRED),
            "count": pick(1, 2, 3),
            "can_island": True,
            "min_load": pick(0, 0.8),
            "min_up_hours": pick(0, 2, 7),
            "min_down_hours": pick(0, 3),
            "start_hours": pick(0, 0, 0.3, 1.5),
            "cooldown_hours": pick(0, 0, 2),
            "pump_kw": pick(0, 3),
            "mean_hours_between_failures": 40,
            "mean_repair_hours": 3,
            "service_every_run_hours": 9,
            "service_hours": 2,
            "maintenance": [{"start": "01-06 09:00", "hours": 2, "stagger_hours": 3}],
            "maintenance_waits_for_grid": pick(True, False),
        }
        for _ in range(pick(1, 2, 3))
    ]
    electric, heat, cooling = random.uniform(0, pick(40, 250), (3, 48))
    plant = scenario(
        electric,
        heat,
        cooling=cooling,
        minutes=(minutes := pick(60, 30)),
        units=units,
        seed=seed,
        loads={"critical": series(electric * random.random(48), minutes)},
        absorption_chiller={"capacity_kw": 60, "auxiliary_per_kw": 0.05},
        grid={"mean_hours_between_outages": 5, "mean_outage_hours": 5}
        | pick({}, {"export_limit_kw": 0}),
    )
    result = simulate(plant, pick(*(name for name in STRATEGIES if name != "optimal")))
    audit(result)
    table, could_kw = result.timeseries, 0.0
    for name, group in unit_groups(result).items():
        status = table[f"{name}_status"].astype(str)
        is_idle = status.str.fullmatch("off: (?!failure|maintenance|service).*")
        is_ready = (status == "running") | (is_idle & (group.start_hours == 0))
        could_kw += is_ready * (group.machine.rated_kw - group.pump_kw)
    unavoidable_kw = np.maximum(plant.loads.critical_kw - could_kw, 0) * is_islanded(result)
    assert (table.unserved_critical_kw <= unavoidable_kw + 1e-6).all()
