"""What the cash flow needs to know of a period of operation."""

import math
from dataclasses import dataclass, fields, replace

YEAR_HOURS = 8760
SHORTEST_RUN_HOURS = 24


@dataclass(frozen=True)
class Operation:
    """Totals over a run or a year, at the scenario's prices.

    The savings are against the baseline, and negative for an added cost.
    """

    hours: float
    electricity_saving: float
    fuel_saving: float
    carbon_saving: float = 0.0
    lost_load_saving: float = 0.0
    om_cost: float = 0.0
    chp_power_kwh: float = 0.0
    chp_fuel_cost: float = 0.0
    boiler_fuel_saving: float = 0.0
    co2_avoided_kg: float = 0.0
    run_hours: tuple[float, ...] = ()
    """Of each unit."""
    generation_bonus: float = 0.0
    """The plant's own, before its term and cap. Less the baseline's, it is a part of
    `electricity_saving`."""
    chp_fuel_lhv_kwh: float = 0.0
    unserved_kwh: float = 0.0
    served_kwh: float = 0.0
    """Of the electric load."""
    starts: float = 0.0
    failures: float = 0.0
    overhauls: tuple[float | None, ...] = ()
    """Of each unit, if they were simulated. Otherwise they follow from its run hours."""
    simulated_in_year: int = 1
    baseline: "Operation | None" = None
    """What the existing units do without the plant: for their overhauls and their bonus."""

    @property
    def saving(self) -> float:
        bills = self.electricity_saving + self.fuel_saving + self.carbon_saving
        return bills + self.lost_load_saving - self.om_cost

    def per_year(self, years: float) -> "Operation":
        totals = {
            field.name: getattr(self, field.name) / years
            for field in fields(self)
            if field.type is float
        }
        return replace(
            self,
            **totals,
            run_hours=tuple(each / years for each in self.run_hours),
            baseline=self.baseline and self.baseline.per_year(years),
        )


def whole_years(hours: float) -> int:
    """The years in a run, or 0 if they are not a whole number.

    >>> whole_years(8784), whole_years(17520), whole_years(9000)
    (1, 2, 0)
    """
    whole = round(hours / YEAR_HOURS)
    leap_days = range(math.ceil(whole / 4) + 1)
    # A year that starts near a clock change can be an hour long or short.
    return whole * any(abs(hours - whole * YEAR_HOURS - 24 * days) <= 1 for days in leap_days)


def years_in_run(hours: float) -> float:
    """How many years a run counts as."""
    return whole_years(hours) or hours / YEAR_HOURS


def is_too_short(hours: float) -> bool:
    """To stand for a year. A day with a clock change has 23 hours."""
    return hours < SHORTEST_RUN_HOURS - 1
