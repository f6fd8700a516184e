"""Every kind of part at once: a free source, converters between buses, stores, and a new bus."""

from typing import ClassVar

import numpy as np
import pytest
from pytest import approx

import plantsim
from plantsim.equipment.device import Device
from plantsim.equipment.plant import DEVICES
from plantsim.network.parts import COOLING, HEAT, POWER, Burns, Bus, Converter, Source, Storage
from plantsim.readers.series_spec import SeriesSpec
from plantsim.report.charts.links import links
from tests.devices.flywheel import Flywheel
from tests.plants import scenario, series


class Works(Device):
    table, title = "works", "works"
    series_kinds: ClassVar = {"sun": "load"}

    sun: SeriesSpec
    air_kw: float = 0.0
    pump_kw: float = 0.0
    ice_kwh: float = 0.0

    def parts(self, site):
        def named(name):
            return {"name": name, "label": name.capitalize(), "colour": "#117733"}

        yield Source(**named("sun"), bus=POWER, most_kw=site.series["works.sun"])
        pump = {"draws": POWER, "input_name": "pump_power", "efficiency": 3}
        yield Converter(**named("pump"), bus=HEAT, most_kw=self.pump_kw, **pump)
        yield Storage(**named("ice"), bus=COOLING, most_kw=40, capacity_kwh=self.ice_kwh)
        yield Bus("air", "Hot air", np.full(site.timeline.steps, self.air_kw))
        yield Converter(**named("burner"), bus="air", draws=Burns.BOILER_FUEL, efficiency=0.5)


@pytest.fixture(autouse=True)
def with_devices():
    DEVICES.extend([Works, Flywheel])
    yield
    del DEVICES[-2:]


def mixed(seed):
    random = np.random.default_rng(seed)
    electric, heat, cooling, sun = random.uniform(0, 150, (4, 30))
    works = {"sun": series(sun), "air_kw": 10.0, "pump_kw": 50.0, "ice_kwh": 80.0}
    grid = {"import_price": random.uniform(-0.02, 0.3, 30), "export_price": -0.03}
    if seed % 2:
        grid |= {"export_limit_kw": 5, "outages": [{"start": "01-06 10:00", "hours": 4}]}
    return scenario(
        electric,
        heat,
        cooling=cooling,
        unit={"count": 2, "min_up_hours": 2, "can_island": True},
        grid=grid,
        works=works,
        flywheel={"capacity_kwh": 100, "om_per_kwh": 0.03},
        heat_store={"capacity_kwh": 200},
        absorption_chiller={"capacity_kw": 40, "auxiliary_per_kw": 0.02},
    )


@pytest.mark.parametrize("seed", range(6))
def test_every_bus_and_store_balances_under_every_strategy(seed):
    results = plantsim.compare(mixed(seed)).results
    for result in results.values():
        table = result.timeseries.rename(columns=lambda name: name.removesuffix("_kw"))
        for balance in (
            "chp_power + sun + flywheel_discharge + grid_import + unserved_electric"
            " - electric_load - auxiliary - flywheel_charge - grid_export",
            "chp_heat + pump + boiler_heat + store_discharge + unserved_heat"
            " - heat_load - absorption_heat - store_charge - heat_dumped",
            "absorption_cooling + chiller_cooling + ice_discharge + unserved_cooling"
            " - cooling_load - ice_charge",
            "burner - air_load",
            "auxiliary - pump / 3 - chiller_cooling / 4 - 0.02 * absorption_cooling",
            "boiler_fuel_lhv - boiler_heat / 0.85 - burner / 0.5",
        ):
            np.testing.assert_allclose(table.eval(balance), 0, atol=1e-6, err_msg=balance)
        for name, efficiency, most_kwh in (("flywheel", 0.9, 100), ("ice", 1, 80)):
            added = efficiency * table[f"{name}_charge"] - table[f"{name}_discharge"] / efficiency
            np.testing.assert_allclose(table[f"{name}_level_kwh"], added.cumsum(), atol=1e-6)
            assert table[f"{name}_level_kwh"].max() <= most_kwh + 1e-6
        assert table["grid_export"].max() <= (5 + 1e-6 if seed % 2 else np.inf)
    for hub in ("Electricity", "Heat", "Hot air"):
        ribbons = links(results["optimal"])
        arriving = sum(link.kwh for link in ribbons if link.target == hub)
        assert 0 < arriving == approx(sum(link.kwh for link in ribbons if link.source == hub))
    if not seed % 2:
        assert results["optimal"].summary["optimality"] == "exact"
        assert results["rolling"].summary["saving"] > results["economic"].summary["saving"]


def test_the_optimisers_weigh_a_converter_against_the_boiler_and_curtail_a_free_source():
    """Boiler heat costs 0.03 / 0.85 = 0.0353, which the pump beats below 0.106 for power."""
    grid = {"import_price": [0.09, 0.12, 0.12], "export_price": -0.01}
    works = {"sun": series([0, 0, 100]), "pump_kw": 60.0}
    plant = scenario([10] * 3, 90, units=[], grid=grid, works=works)
    for strategy in ("economic", "rolling", "optimal"):
        table = plantsim.simulate(plant, strategy).timeseries
        assert table["pump_kw"].tolist() == approx([60, 0, 60])
        assert table["sun_kw"].tolist() == approx([0, 0, 30])
