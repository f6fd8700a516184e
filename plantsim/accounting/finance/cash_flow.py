"""From one simulated year to a project's cash flow and its figures of merit."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from plantsim.accounting.finance.capital import Capital, PlantSize
from plantsim.accounting.finance.depreciation import Method, depreciation_shares
from plantsim.accounting.finance.returns import (
    break_even_rates,
    discounted,
    payback_years,
    present_value,
)
from plantsim.common.arrays import Floats

YEAR_HOURS = 8760
SHORTEST_RUN_HOURS = 24
FIGURES = (
    "annual_saving",
    "npv",
    "irr",
    "payback_years",
    "discounted_payback_years",
    "electricity_cost_per_kwh",
    "co2_cost_per_tonne",
)
OPERATING_COLUMNS = (
    "electricity_saving",
    "fuel_saving",
    "carbon_saving",
    "variable_om",
    "fixed_om",
    "overhauls",
)


@dataclass(frozen=True)
class Finance:
    """The terms of a project. The fields mean what the keys of [finance] do."""

    capital: Capital
    years: int
    discount_rate: float
    fixed_om_per_year: float
    fixed_om_per_kw_year: float
    overhaul_every_run_hours: float | None
    overhaul_cost: float
    overhaul_per_kw: float
    electricity_escalation: float
    fuel_escalation: float
    carbon_escalation: float
    om_escalation: float
    escalate_first_year: bool
    grant: float
    grant_per_kw: float
    grant_fraction: float
    tax_credit: float
    tax_rate: float
    depreciation: Method
    depreciation_years: int | None
    bonus_depreciation: float
    depreciable_fraction: float

    def overhaul_per_run_hour(self, rated_kw: float) -> float:
        """What an hour of running uses up of a unit's next overhaul."""
        cost = self.overhaul_cost + self.overhaul_per_kw * rated_kw
        return cost / (self.overhaul_every_run_hours or math.inf)

    def growth(self, rate: float) -> Floats:
        """For years 0 to `years`, the multiple of the simulated year's prices. Year 0 has none."""
        exponent = np.arange(self.years) + self.escalate_first_year
        return np.concatenate([[0.0], (1.0 + rate) ** exponent])


@dataclass(frozen=True)
class Operation:
    """Totals over a run. The savings are against the baseline, and negative for an added cost."""

    hours: float
    electricity_saving: float
    fuel_saving: float
    carbon_saving: float = 0.0
    om_cost: float = 0.0
    chp_power_kwh: float = 0.0
    chp_fuel_cost: float = 0.0
    boiler_fuel_saving: float = 0.0
    co2_avoided_kg: float = 0.0
    run_hours: tuple[float, ...] = ()

    @property
    def saving(self) -> float:
        return self.electricity_saving + self.fuel_saving + self.carbon_saving - self.om_cost

    def per_year(self, years: float) -> "Operation":
        totals = {
            field.name: getattr(self, field.name) / years
            for field in fields(self)
            if field.name != "run_hours"
        }
        return replace(self, **totals, run_hours=tuple(each / years for each in self.run_hours))


@dataclass(frozen=True)
class Appraisal:
    """`cashflow` has a row for each year from 0, and none if the run was too short to appraise."""

    summary: dict[str, float | None]
    cashflow: pd.DataFrame
    warnings: list[str]


def appraise(finance: Finance, plant: PlantSize, year: Operation) -> Appraisal:
    """Repeat the run's mean year over the project's life."""
    capital = finance.capital.cost(plant)
    years, warnings = years_in_run(year.hours)
    warnings += finance.capital.warnings(plant)
    offered = finance.grant + finance.grant_per_kw * plant.total_kw
    offered += finance.grant_fraction * capital
    if offered > capital:
        warnings.append(f"The grants exceed the capital cost, so {capital:,.0f} is counted.")
    year = year.per_year(years)
    flows = _cash_flows(finance, plant, year, capital, min(offered, capital))
    cashflow = pd.DataFrame({"year": np.arange(finance.years + 1), **flows})
    if year.hours * years < SHORTEST_RUN_HOURS - 1:  # a day with a clock change has 23 hours
        return Appraisal(
            {"capital_cost": capital, **dict.fromkeys(FIGURES)}, cashflow[:0], warnings
        )
    rates = break_even_rates(flows["net"])
    if len(rates) > 1 and rates[1] >= 0:
        warnings.append(
            "The cash flow changes sign more than once and has several rates of return. "
            "The highest is given: judge by the NPV."
        )
    summary = {
        "capital_cost": capital,
        "annual_saving": year.saving,
        "npv": float(flows["discounted"].sum()),
        "irr": rates[0] if rates else None,
        "payback_years": payback_years(flows["net"]),
        "discounted_payback_years": payback_years(flows["discounted"]),
        "electricity_cost_per_kwh": _electricity_cost(finance, year, flows),
        "co2_cost_per_tonne": _co2_cost(finance, year, flows),
    }
    return Appraisal(summary, cashflow, warnings)


def years_in_run(hours: float) -> tuple[float, list[str]]:
    """How many years a run counts as, and a warning unless it is one whole year."""
    whole = round(hours / YEAR_HOURS)
    leap_days = range(math.ceil(whole / 4) + 1)
    # A year that starts near a clock change can be an hour long or short.
    if whole and any(abs(hours - whole * YEAR_HOURS - 24 * days) <= 1 for days in leap_days):
        several = f"The run is {whole} years long: the cash flow is annualised to their mean."
        return whole, [several] if whole > 1 else []
    if hours < SHORTEST_RUN_HOURS - 1:
        warning = "The run is under a day long and cannot be annualised: it has no NPV or payback."
    else:
        warning = (
            f"The run is {hours / 24:,.4g} days long, not a whole year: the cash flow is "
            f"annualised (times {YEAR_HOURS / hours:.3g}), which ignores the seasons."
        )
    return hours / YEAR_HOURS, [f"{warning} Run a whole year before you decide."]


def _cash_flows(
    finance: Finance, plant: PlantSize, year: Operation, capital: float, grant: float
) -> dict[str, Floats]:
    """Money in is positive. The columns up to `tax_credit` add up to `net`."""
    today, first_year = np.eye(2, finance.years + 1)
    om_growth = finance.growth(finance.om_escalation)
    fixed_om = finance.fixed_om_per_year + finance.fixed_om_per_kw_year * plant.total_kw
    flows = {
        "capital": -capital * today,
        "grant": grant * today,
        "electricity_saving": year.electricity_saving
        * finance.growth(finance.electricity_escalation),
        "fuel_saving": year.fuel_saving * finance.growth(finance.fuel_escalation),
        "carbon_saving": year.carbon_saving * finance.growth(finance.carbon_escalation),
        "variable_om": -year.om_cost * om_growth,
        "fixed_om": -fixed_om * om_growth,
        "overhauls": -_overhaul_costs(finance, plant, year) * om_growth,
    }
    basis = capital - grant
    period = finance.depreciation_years or (5 if finance.depreciation == "macrs" else finance.years)
    depreciation = (basis * finance.depreciable_fraction) * depreciation_shares(
        finance.depreciation, period, bonus=finance.bonus_depreciation, years=finance.years
    )
    profit = np.sum([flows[name] for name in OPERATING_COLUMNS], axis=0) - depreciation
    flows["tax"] = -finance.tax_rate * profit
    flows["tax_credit"] = finance.tax_credit * basis * first_year
    net = np.sum(list(flows.values()), axis=0)
    present = discounted(net, finance.discount_rate)
    flows |= {
        "net": net,
        "cumulative": np.cumsum(net),
        "discounted": present,
        "cumulative_discounted": np.cumsum(present),
        "depreciation": depreciation,
    }
    return {name: values + 0.0 for name, values in flows.items()}  # no negative zeros


def _overhaul_costs(finance: Finance, plant: PlantSize, year: Operation) -> Floats:
    """A unit is overhauled in the year in which it runs past a multiple of the interval."""
    costs = np.zeros(finance.years + 1)
    if finance.overhaul_every_run_hours is None:
        return costs
    for kw, hours in zip(plant.unit_kw, year.run_hours, strict=True):
        intervals = hours * np.arange(finance.years + 1) / finance.overhaul_every_run_hours
        done = np.maximum(np.ceil(intervals - 1e-9) - 1, 0)
        costs[1:] += np.diff(done) * (finance.overhaul_cost + finance.overhaul_per_kw * kw)
    return costs


def _annuity(finance: Finance) -> float:
    return present_value(finance.growth(0.0), finance.discount_rate)


def _electricity_cost(finance: Finance, year: Operation, flows: dict[str, Floats]) -> float | None:
    """Levelised, before tax, and net of the boiler fuel that the heat saves."""
    if year.chp_power_kwh <= 0:
        return None
    fuel = (year.chp_fuel_cost - year.boiler_fuel_saving) * finance.growth(finance.fuel_escalation)
    paid = ("capital", "grant", "variable_om", "fixed_om", "overhauls")
    costs = fuel - np.sum([flows[name] for name in paid], axis=0)
    return present_value(costs, finance.discount_rate) / (year.chp_power_kwh * _annuity(finance))


def _co2_cost(finance: Finance, year: Operation, flows: dict[str, Floats]) -> float | None:
    """The levelised net cost of a tonne avoided, leaving out what a carbon price pays for it."""
    if year.co2_avoided_kg <= 0:
        return None
    gains = flows["net"] - (1 - finance.tax_rate) * flows["carbon_saving"]
    tonnes = year.co2_avoided_kg / 1000 * _annuity(finance)
    return -present_value(gains, finance.discount_rate) / tonnes
