"""Synthetic loads beside the US DOE reference buildings: `python -m validation.profile_shapes`.

The generator gets each building's electricity and heat bills and its city's weather, and nothing
else. Cooling is estimated. The yardstick is a flat load with the same bills.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.harness import reference_data
from plantsim.loads.profile import make_profile

WEATHER = {"chicago": "chicago_ohare_tmy3.epw", "san_francisco": "san_francisco_tmy3.epw"}
LOADS = ("electric_kw", "heat_kw", "cooling_kw")


class Match(NamedTuple):
    """Errors are the hourly RMS over the mean load. Ratios are synthetic over reference."""

    site: str
    load: str
    error_from_yearly: float
    error_from_monthly: float
    error_of_flat_months: float
    correlation: float
    peak_ratio: float
    total_ratio: float


def sites(data: Path) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame, pd.DataFrame]]:
    """Each site's name, its reference loads, and loads made from yearly and monthly bills."""
    for city, weather in WEATHER.items():
        for building in ("hotel", "hospital"):
            path = data / "sites" / f"{city}_{building}.csv"
            real = pd.read_csv(path, index_col="time", parse_dates=True)
            yearly, monthly = (
                make_profile(
                    building,
                    data / "weather" / weather,
                    electric_kwh=bills["electric_kw"],
                    heat_kwh=bills["heat_kw"],
                    year=2017,
                ).loads
                for bills in (real.sum(), real.resample("MS").sum())
            )
            yield f"{city.replace('_', ' ').title()} {building}", real, yearly, monthly


def matches(data: Path) -> Iterator[Match]:
    for site, real, yearly, monthly in sites(data):
        flat = real.resample("MS").transform("mean")
        for load in LOADS:
            errors = [_error(made[load], real[load]) for made in (yearly, monthly, flat)]
            yield Match(
                site,
                load.removesuffix("_kw"),
                *errors,
                correlation=monthly[load].corr(real[load]),
                peak_ratio=monthly[load].max() / real[load].max(),
                total_ratio=monthly[load].sum() / real[load].sum(),
            )


def usable_heat(loads: pd.DataFrame, size_kw: float) -> float:
    """The kWh that a heat source of this size could deliver with no store."""
    return float(np.minimum(loads["heat_kw"], size_kw).sum())


def _error(made: pd.Series, real: pd.Series) -> float:
    return float(np.sqrt(((made - real) ** 2).mean()) / real.mean())


def main() -> None:
    data = reference_data()
    print("| Site | Load | Error, yearly bill | Error, monthly bills | Error, flat months ", end="")
    print("| Correlation | Peak | Total |\n| --- | --- |" + " ---: |" * 6)
    for site, load, *errors, correlation, peak, total in matches(data):
        cells = [*(f"{error:.0%}" for error in errors), f"{correlation:.2f}"]
        print(f"| {site} | {load} | {' | '.join(cells)} | {peak:.2f} | {total:.2f} |")
    print("\n| Site | Usable heat, yearly bill | Monthly bills | Flat months |")
    print("| --- |" + " ---: |" * 3)
    for site, real, yearly, monthly in sites(data):
        size_kw, flat = real["heat_kw"].mean(), real.resample("MS").transform("mean")
        heats = [usable_heat(made, size_kw) for made in (yearly, monthly, flat)]
        cells = [f"{heat / usable_heat(real, size_kw) - 1:+.1%}" for heat in heats]
        print(f"| {site} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
