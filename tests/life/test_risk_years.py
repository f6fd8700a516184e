"""A risk study draws the weather and the failures for each year."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from plantsim import risk, simulate, vary
from plantsim.studies.risk.uncertainty import SCALED
from tests.life.sites import MACHINE, YEAR, site, worth

FIXED = dict.fromkeys(SCALED, 0)
# At 35 C the unit gives 80% of its power and heat, from 80% of its fuel.
DERATED = MACHINE | {
    "ambient": {"ambient_c": [15, 35], "power_factor": [1, 0.8], "heat_factor": [1, 0.8]}
}
SAVINGS = np.array([YEAR, 0.8 * YEAR])


def weather(path, ambient_c, year):
    hours = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h", name="time")
    pd.DataFrame({"ambient_c": ambient_c}, hours).to_csv(path)
    return str(path)


def two_weathers(folder, hot_year):
    return site(
        {"machine": DERATED},
        site={"weather": weather(folder / "mild.csv", 15, 2025)},
        risk=FIXED | {"weather_years": [weather(folder / "hot.csv", 35, hot_year)]},
    )


@pytest.mark.parametrize("hot_year", [2025, 2020])
def test_each_year_has_its_own_weather(tmp_path, hot_year):
    study = risk(two_weathers(tmp_path, hot_year), samples=8, jobs=1)
    drawn = [
        [int("hot" in row.weather_year), *map(int, row.later_weather_years.split())]
        for row in study.samples.itertuples()
    ]
    assert np.sum(drawn, axis=0).tolist() == [4] * 20
    assert all(0 < sum(each) < 20 for each in drawn)
    expected = [worth(SAVINGS[each]) - 300_000 for each in drawn]
    assert study.samples["npv"].tolist() == approx(expected)
    assert study.tornado["swing"][0] == approx(worth([0.2 * YEAR] * 20))


def test_a_sample_is_a_life_of_failures_and_is_not_warned_of_as_one_draw():
    unit = {"mean_hours_between_failures": 3000, "mean_repair_hours": 48}
    plant = site(unit, risk=FIXED, finance={"years": 5})
    study = risk(plant, samples=2, jobs=1)
    row = study.samples.iloc[0]
    alone = simulate(vary(plant, {"seed": int(row["failure_seed"])}))
    assert row["npv"] == alone.summary["npv"]
    assert alone.cashflow["saving"][1:].nunique() > 2
    assert not any("one random draw" in text for text in study.summary["warnings"])
