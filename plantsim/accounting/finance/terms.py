"""The terms of a project. The fields mean what the keys of [finance] do."""

import math
from dataclasses import dataclass

import numpy as np

from plantsim.accounting.finance.capital import Capital
from plantsim.accounting.finance.depreciation import Method
from plantsim.common.arrays import Floats


@dataclass(frozen=True)
class Replacement:
    cost: float
    cost_per_kw: float
    years: tuple[int, ...]


@dataclass(frozen=True)
class Finance:
    capital: Capital
    avoided_capital: float
    avoided_capital_year: int
    years: int
    discount_rate: float
    fixed_om_per_year: float
    fixed_om_per_kw_year: float
    overhaul_every_run_hours: float | None
    overhaul_cost: float
    overhaul_per_kw: float
    replacements: tuple[Replacement, ...]
    electricity_escalation: float
    fuel_escalation: float
    carbon_escalation: float
    om_escalation: float
    escalate_first_year: bool
    redispatch: bool
    simulated_years: int | None
    generation_bonus_escalation: float
    generation_bonus_years: int | None
    generation_bonus_cap_per_year: float | None
    generation_bonus_full_load_hours: float | None
    grant: float
    grant_per_kw: float
    grant_fraction: float
    tax_credit: float
    tax_rate: float
    depreciation: Method
    depreciation_years: int | None
    bonus_depreciation: float
    depreciable_fraction: float | None

    @property
    def depreciable_share(self) -> float:
        """Under US rules, half of an energy credit comes off the basis."""
        if self.depreciable_fraction is not None:
            return self.depreciable_fraction
        return 1 - self.tax_credit / 2 if self.depreciation == "macrs" else 1.0

    def overhaul_per_run_hour(self, rated_kw: float) -> float:
        """What an hour of running uses up of a unit's next overhaul."""
        cost = self.overhaul_cost + self.overhaul_per_kw * rated_kw
        return cost / (self.overhaul_every_run_hours or math.inf)

    def growth(self, rate: float) -> Floats:
        """For years 0 to `years`, the multiple of the scenario's prices. Year 0 has none."""
        exponent = np.arange(self.years) + self.escalate_first_year
        return np.concatenate([[0.0], (1.0 + rate) ** exponent])

    def bonus_kwh_left(self, year: int, made_kwh: float, installed_kw: float) -> float:
        """The generation that can still earn the bonus as `year` begins, after `made_kwh`."""
        if year > (self.generation_bonus_years or self.years):
            return 0.0
        if self.generation_bonus_full_load_hours is None:
            return math.inf
        return max(self.generation_bonus_full_load_hours * installed_kw - made_kwh, 0.0)
