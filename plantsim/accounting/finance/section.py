"""The [finance] table of a scenario."""

from dataclasses import fields
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from plantsim.accounting.finance.capital import Capital, CostCurve
from plantsim.accounting.finance.depreciation import MACRS_MULTIPLES, Method
from plantsim.accounting.finance.terms import Finance, Replacement
from plantsim.readers.checking import NonNegative, Number, Positive, Section


def _not_a_percentage(value: float) -> float:
    if not -0.5 <= value <= 1:
        raise ValueError(f"{value:g} is out of range. Write a fraction: 0.06 for 6%")
    return value


Money = Annotated[NonNegative, Field(le=1e15)]
Rate = Annotated[Number, AfterValidator(_not_a_percentage)]
Share = Annotated[NonNegative, AfterValidator(_not_a_percentage)]
Years = Annotated[int, Field(strict=True, ge=1, le=100)]


class CostCurveSection(Section):
    kw: list[Annotated[Positive, Field(le=1e9)]] = Field(min_length=2)
    per_kw: list[Money]

    @model_validator(mode="after")
    def _paired_and_rising(self) -> Self:
        if len(self.kw) != len(self.per_kw):
            raise ValueError("kw and per_kw differ in length. Give one cost for each size")
        if any(second <= first for first, second in pairwise(self.kw)):
            raise ValueError("kw must rise. List the sizes from the smallest")
        return self


class ReplacementSection(Section):
    name: str = ""
    cost: Money = 0.0
    cost_per_kw: Money = 0.0
    years: Annotated[list[Years], Field(min_length=1)] | None = None
    every_years: Years | None = None

    @model_validator(mode="after")
    def _has_a_cost_and_a_time(self) -> Self:
        self.one_of("years", "every_years", required=True)
        if not {"cost", "cost_per_kw"} & self.model_fields_set:
            raise ValueError("the replacement has no cost. Set cost or cost_per_kw")
        if self.years and len(set(self.years)) < len(self.years):
            raise ValueError("years lists a year twice. List each once")
        return self

    def build(self, life_years: int) -> Replacement:
        """Costs fall at a year's end, so one that recurs is not bought in the last year."""
        every = self.every_years
        years = range(every, life_years, every) if every else self.years or ()
        return Replacement(self.cost, self.cost_per_kw, tuple(years))


class FinanceSection(Section):
    """The scenario's schema adds the price of each device to these keys."""

    capital_cost: Money | None = None
    capital_per_kw: Money | None = None
    capital_curve: CostCurveSection | None = None
    capital_fixed: Money = 0.0
    avoided_capital: Money = 0.0
    avoided_capital_year: Annotated[int, Field(strict=True, ge=0)] = 0
    years: Years = 20
    discount_rate: Rate = 0.06
    fixed_om_per_year: Money = 0.0
    fixed_om_per_kw_year: Money = 0.0
    overhaul_every_run_hours: Annotated[Number, Field(ge=100)] | None = None
    overhaul_cost: Money = 0.0
    overhaul_per_kw: Money = 0.0
    replacements: list[ReplacementSection] = Field(default=[], max_length=100)
    electricity_escalation: Rate = 0.0
    fuel_escalation: Rate = 0.0
    carbon_escalation: Rate = 0.0
    om_escalation: Rate = 0.0
    escalate_first_year: Annotated[bool, Field(strict=True)] = False
    redispatch: Annotated[bool, Field(strict=True)] = False
    simulated_years: Years | None = None
    generation_bonus_escalation: Rate = 0.0
    generation_bonus_years: Years | None = None
    generation_bonus_cap_per_year: Annotated[Positive, Field(le=1e15)] | None = None
    generation_bonus_full_load_hours: Annotated[Positive, Field(le=1e6)] | None = None
    grant: Money = 0.0
    grant_per_kw: Money = 0.0
    grant_fraction: Share = 0.0
    tax_credit: Share = 0.0
    tax_rate: Share = 0.0
    depreciation: Method = "straight-line"
    depreciation_years: Years | None = None
    bonus_depreciation: Share = 0.0
    depreciable_fraction: Share | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        prices_devices = bool(self.model_fields_set - set(FinanceSection.model_fields))
        self.one_of("capital_cost", "capital_per_kw", "capital_curve", required=not prices_devices)
        if self.overhaul_every_run_hours is None and (self.overhaul_cost or self.overhaul_per_kw):
            raise ValueError("overhauls have a cost but no interval. Set overhaul_every_run_hours")
        priced = {"overhaul_cost", "overhaul_per_kw"} & self.model_fields_set
        if self.overhaul_every_run_hours is not None and not priced:
            raise ValueError("overhauls have no cost. Set overhaul_cost or overhaul_per_kw")
        if self.depreciation == "macrs" and self.depreciation_years not in (None, *MACRS_MULTIPLES):
            raise ValueError(
                f"MACRS has no {self.depreciation_years}-year class. Set depreciation_years to "
                f"one of {', '.join(map(str, MACRS_MULTIPLES))}"
            )
        if self.depreciation == "none" and self.bonus_depreciation:
            raise ValueError('bonus_depreciation is set but depreciation is "none". Remove one')
        return self

    @model_validator(mode="after")
    def _within_the_life(self) -> Self:
        for number, each in enumerate(self.replacements):
            if (last := max(each.years or [0])) > self.years:
                raise ValueError(
                    f"replacements.{number} falls in year {last}, after the project's "
                    f"{self.years} years. Count years from 1, or raise years"
                )
        if self.avoided_capital_year >= self.years:
            raise ValueError(
                f"avoided_capital_year is {self.avoided_capital_year}, and the project ends with "
                f"year {self.years}. Give an earlier year, with 0 for the day of building"
            )
        if self.avoided_capital_year and "avoided_capital" not in self.model_fields_set:
            raise ValueError("avoided_capital_year has no amount. Set avoided_capital")
        return self

    @property
    def prices_units(self) -> bool:
        return (self.capital_cost, self.capital_per_kw, self.capital_curve) != (None, None, None)

    def build(self) -> Finance:
        curve = self.capital_curve
        capital = Capital(
            lump_sum=self.capital_cost,
            per_kw=self.capital_per_kw or 0.0,
            curve=CostCurve(tuple(curve.kw), tuple(curve.per_kw)) if curve else None,
            fixed=self.capital_fixed,
            device_prices={
                key: price
                for key, price in self
                if key not in FinanceSection.model_fields and price is not None
            },
        )
        terms = {each.name: getattr(self, each.name) for each in fields(Finance)[1:]}
        terms["replacements"] = tuple(each.build(self.years) for each in self.replacements)
        return Finance(capital, **terms)
