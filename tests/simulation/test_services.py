"""Work on the units goes one unit at a time, and may wait for the grid."""

import numpy as np
import pytest
from pytest import approx

from plantsim import simulate
from tests.audit import audit, spells, unit_groups
from tests.plants import LINEAR, scenario
from tests.simulation.test_life_cycle import events
from tests.simulation.test_rules import column, run

HUNDRED = {"model": "table", "power_kw": [50, 100], "fuel_lhv_kw": [175, 300], "heat_kw": [90, 150]}
OUTAGE = {"outages": [{"start": "01-06 01:00", "hours": 3}]}


@pytest.mark.parametrize("counts", [[3], [1, 2], [1, 1, 1]])
def test_units_that_fall_due_together_go_one_at_a_time(counts):
    unit = {"machine": HUNDRED, "service_every_run_hours": 500, "service_hours": 8}
    result = simulate(
        scenario(
            300,
            450,
            units=[unit | {"count": count} for count in counts],
            site={"start": "2025-02-01", "end": "2025-03-01"},
            grid={"import_price": 0.15, "demand_per_kw_month": 20},
        )
    )
    assert result.summary["demand_cost"] == approx(100 * 20)
    assert result.summary["run_hours"] == 3 * (672 - 8)
    starts = [("unit1", "21 20:00"), ("unit2", "22 04:00"), ("unit3", "22 12:00")]
    assert events(result, "service start") == starts
    assert events(result, "service waits") == [("unit2", "21 20:00"), ("unit3", "21 20:00")]


@pytest.mark.parametrize(
    ("waits", "power_kw"), [(False, [50, 50, 0, 0, 50, 50, 50]), (True, [50] * 4 + [0, 0, 50])]
)
def test_calendar_maintenance_may_wait_for_the_grid(waits, power_kw):
    unit = {
        "can_island": True,
        "maintenance": [{"start": "01-06 02:00", "hours": 2}],
        "maintenance_waits_for_grid": waits,
    }
    result = run("follow-electric", [50] * 7, unit=unit, grid=OUTAGE)
    assert column(result) == approx(power_kw)
    assert result.summary["unserved_critical_kwh"] == approx(0 if waits else 100)
    assert events(result, "maintenance waits") == [("unit1", "06 02:00")] * waits


def test_maintenance_that_was_put_off_stays_staggered():
    unit = {
        "count": 2,
        "can_island": True,
        "maintenance": [{"start": "01-06 01:00", "hours": 2, "stagger_hours": 2}],
        "maintenance_waits_for_grid": True,
    }
    result = run("follow-electric", [50] * 9, unit=unit, grid=OUTAGE)
    assert column(result) == approx([50] * 9)
    assert events(result, "maintenance start") == [("unit1", "06 04:00"), ("unit2", "06 06:00")]


def test_without_an_outage_waiting_for_the_grid_changes_nothing():
    unit = {"count": 2, "min_up_hours": 2, "maintenance": [{"start": "01-06 03:00", "hours": 2}]}
    plain, waiting = (
        run("base-load", [200] * 8, unit=unit | {"maintenance_waits_for_grid": waits})
        for waits in (False, True)
    )
    assert waiting.timeseries.equals(plain.timeseries)
    assert waiting.events.equals(plain.events)


@pytest.mark.parametrize(("outage_hours", "begins"), [(3, "06 04:00"), (190, "13 01:00")])
def test_a_service_waits_for_the_grid_for_a_week_at_most(outage_hours, begins):
    unit = {"can_island": True, "service_every_run_hours": 2, "service_hours": 1}
    grid = {"outages": [{"start": "01-06 01:00", "hours": outage_hours}]}
    result = run("follow-electric", [50] * 200, unit=unit, grid=grid)
    assert events(result, "service start")[0] == ("unit1", begins)


@pytest.mark.parametrize("seed", range(20))
def test_services_never_overlap_and_none_waits_without_cause(seed):
    random = np.random.default_rng(seed)
    units = [
        {
            "machine": LINEAR,
            "count": int(random.integers(1, 4)),
            "service_every_run_hours": int(random.choice([20, 21, 30])),
            "service_hours": int(random.integers(1, 4)),
            "overhaul_every_run_hours": 60,
            "overhaul_hours": 5,
        }
        for _ in range(2)
    ]
    result = simulate(scenario([400] * 150, units=units), "base-load")
    audit(result)
    groups = unit_groups(result)
    statuses = result.timeseries[[f"{name}_status" for name in groups]]
    is_out = statuses.isin(["off: service", "off: overhaul"]).to_numpy()
    assert is_out.sum(axis=1).max() == 1
    assert (is_out | (statuses == "running").to_numpy()).all()
    for own, group in zip(is_out.T, groups.values(), strict=True):
        every = int(group.services[0].every_run_hours)
        for out, first, end in spells(own):
            assert out or is_out[first + every : end].any(axis=1).all()
