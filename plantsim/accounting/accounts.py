"""The one accountant: a run's flows as energy, money and emissions, month by month."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from plantsim.accounting.finance.cash_flow import Operation
from plantsim.accounting.fuel import FuelTerms
from plantsim.accounting.tariffs.tariff import Bill, Tariff
from plantsim.common.arrays import Floats
from plantsim.common.timeline import Timeline
from plantsim.plant.equipment import Plant

ELECTRICITY_COSTS = {
    "energy_cost": "energy",
    "demand_cost": "demand",
    "fixed_cost": "fixed",
    "minimum_cost": "minimum",
    "standby_cost": "standby",
}
CREDITS = {"export_revenue": "export", "generation_bonus": "generation_bonus"}
FUEL_COSTS = ("chp_fuel_cost", "boiler_fuel_cost", "fuel_fixed_cost")
OPERATING_COSTS = ("electricity_cost", *FUEL_COSTS, "carbon_cost", "om_cost", "start_cost")
BASELINE_KEYS = (
    "electricity_cost",
    "boiler_fuel_cost",
    "fuel_fixed_cost",
    "carbon_cost",
    "grid_import_kwh",
    "boiler_fuel_lhv_kwh",
    "unserved_kwh",
    "co2_kg",
    "nox_kg",
)


@dataclass(frozen=True, eq=False)
class Emissions:
    """The grid's factors. Exports are credited at them. Without one, the grid is left out."""

    grid_co2_kg_per_kwh: Floats | None = None
    grid_nox_g_per_mwh: float | None = None


@dataclass(frozen=True, eq=False)
class UnitActivity:
    """What each unit did, as tables of the shape (steps, units). Powers are the step's means."""

    power_kw: Floats
    run_hours: Floats
    starts: Floats

    @classmethod
    def none(cls, steps: int) -> "UnitActivity":
        return cls(*np.zeros((3, steps, 0)))


@dataclass(frozen=True, eq=False)
class Accounts:
    """Every column of `monthly` adds up over the months. NaN marks a missing emission factor."""

    monthly: pd.DataFrame
    bill: Bill


@dataclass(frozen=True, eq=False)
class Accountant:
    timeline: Timeline
    tariff: Tariff
    fuel: FuelTerms
    emissions: Emissions

    def accounts(self, plant: Plant, flows: Mapping[str, Floats], units: UnitActivity) -> Accounts:
        """`flows` holds the balance's flows, the loads, and the fuel of units and boiler."""
        bill = self.tariff.bill(
            self.timeline,
            flows["grid_import_kw"],
            flows["grid_export_kw"],
            generation_kw=flows["chp_power_kw"],
            installed_kw=sum(plant.unit_kw),
        )
        columns = self._energy(flows) | {
            "run_hours": self.timeline.sum_by_month(units.run_hours.sum(axis=1)),
            "starts": self.timeline.sum_by_month(units.starts.sum(axis=1)),
        }
        columns |= {key: bill.monthly[part].to_numpy() for key, part in ELECTRICITY_COSTS.items()}
        columns |= {key: 0.0 - bill.monthly[part].to_numpy() for key, part in CREDITS.items()}
        columns["electricity_cost"] = bill.monthly["total"].to_numpy()
        columns |= self._running_costs(plant, flows, units)
        columns["operating_cost"] = np.sum([columns[key] for key in OPERATING_COSTS], axis=0)
        columns |= self._emitted(plant, flows, units)
        return Accounts(pd.DataFrame(columns, index=self.timeline.months), bill)

    def _by_month(self, per_hour: Floats) -> Floats:
        return self.timeline.sum_by_month(per_hour) * self.timeline.step_hours

    def _energy(self, flows: Mapping[str, Floats]) -> dict[str, Floats]:
        kwh = {f"{key}h": self._by_month(kw) for key, kw in flows.items() if key.endswith("_kw")}
        stored = kwh["store_charge_kwh"] - kwh["store_discharge_kwh"]
        unserved = [kwh[f"unserved_{load}_kwh"] for load in ("electric", "heat", "cooling")]
        return kwh | {
            "chp_fuel_hhv_kwh": kwh["chp_fuel_lhv_kwh"] * self.fuel.chp_fuel.hhv_per_lhv,
            "boiler_fuel_hhv_kwh": kwh["boiler_fuel_lhv_kwh"] * self.fuel.boiler_fuel.hhv_per_lhv,
            "useful_heat_kwh": kwh["chp_heat_kwh"] - kwh["heat_dumped_kwh"] - stored,
            "unserved_kwh": np.sum(unserved, axis=0),
        }

    def _running_costs(
        self, plant: Plant, flows: Mapping[str, Floats], units: UnitActivity
    ) -> dict[str, Floats]:
        fuel, timeline = self.fuel, self.timeline
        fixed = fuel.fixed_per_month + (fuel.chp_fixed_per_month if plant.unit_kw else 0.0)
        carbon_per_kg = fuel.carbon_price_per_tonne / 1000
        return {
            "chp_fuel_cost": self._by_month(flows["chp_fuel_lhv_kw"] * fuel.chp_price_lhv),
            "boiler_fuel_cost": self._by_month(flows["boiler_fuel_lhv_kw"] * fuel.boiler_price_lhv),
            "fuel_fixed_cost": fixed * timeline.month_coverage,
            "carbon_cost": self._by_month(self._site_co2_kg_per_hour(flows) * carbon_per_kg),
            "om_cost": self._by_month(units.power_kw @ plant.by_unit("om_per_kwh"))
            + timeline.sum_by_month(units.run_hours @ plant.by_unit("om_per_run_hour")),
            "start_cost": timeline.sum_by_month(units.starts @ plant.by_unit("start_cost")),
        }

    def _site_co2_kg_per_hour(self, flows: Mapping[str, Floats]) -> Floats:
        return (
            flows["chp_fuel_lhv_kw"] * self.fuel.chp_co2_kg_per_kwh_lhv
            + flows["boiler_fuel_lhv_kw"] * self.fuel.boiler_co2_kg_per_kwh_lhv
        )

    def _emitted(
        self, plant: Plant, flows: Mapping[str, Floats], units: UnitActivity
    ) -> dict[str, Floats]:
        net_import_kw = flows["grid_import_kw"] - flows["grid_export_kw"]
        grid_co2 = self.emissions.grid_co2_kg_per_kwh
        site_kg = self._by_month(self._site_co2_kg_per_hour(flows))
        grid_kg = self._by_month(net_import_kw * (0.0 if grid_co2 is None else grid_co2))
        chp_nox = units.power_kw @ plant.by_unit("nox_g_per_mwh")
        boiler_factor = np.nan if plant.boiler.nox_g_per_mwh is None else plant.boiler.nox_g_per_mwh
        other_nox = flows["boiler_heat_kw"] * boiler_factor
        other_nox += net_import_kw * (self.emissions.grid_nox_g_per_mwh or 0.0)
        return {
            "site_co2_kg": site_kg,
            "co2_kg": site_kg + grid_kg,
            "chp_nox_kg": self._by_month(chp_nox) / 1e6,
            "nox_kg": self._by_month(chp_nox + other_nox) / 1e6,
        }

    def against_baseline(self, run: Accounts, baseline: Accounts) -> pd.DataFrame:
        """A run's months, with the baseline's figures and what is saved."""
        ours, theirs = run.monthly, baseline.monthly
        counts_grid = self.emissions.grid_co2_kg_per_kwh is not None
        compared = {f"baseline_{key}": theirs[key] for key in BASELINE_KEYS} | {
            "baseline_cost": theirs["operating_cost"],
            "saving": theirs["operating_cost"] - ours["operating_cost"],
            "co2_avoided_kg": (theirs["co2_kg"] - ours["co2_kg"]) * (1 if counts_grid else np.nan),
        }
        return pd.concat([ours, pd.DataFrame(compared)], axis=1)


def as_operation(totals: Mapping[str, float], hours: float, units: UnitActivity) -> Operation:
    """The totals of `against_baseline`, as the cash flow takes them."""

    def saved(key: str) -> float:
        return totals[f"baseline_{key}"] - totals[key]

    return Operation(
        hours=hours,
        electricity_saving=saved("electricity_cost"),
        fuel_saving=saved("boiler_fuel_cost") + saved("fuel_fixed_cost") - totals["chp_fuel_cost"],
        carbon_saving=saved("carbon_cost"),
        om_cost=totals["om_cost"] + totals["start_cost"],
        chp_power_kwh=totals["chp_power_kwh"],
        chp_fuel_cost=totals["chp_fuel_cost"] - saved("fuel_fixed_cost"),
        boiler_fuel_saving=saved("boiler_fuel_cost"),
        co2_avoided_kg=float(np.nan_to_num(totals["co2_avoided_kg"])),
        run_hours=tuple(units.run_hours.sum(axis=0).tolist()),
    )
