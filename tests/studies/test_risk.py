import json

import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest
from scipy import stats

from plantsim import InputError, build_scenario, risk, simulate, vary
from plantsim.studies.risk.uncertainty import SCALED, monte_carlo_draws
from tests.plants import LINEAR, series
from tests.studies import sites

FIXED = dict.fromkeys(SCALED, 0)


def draws(ranges, **options):
    usual = {
        "samples": 2000,
        "seed": 1,
        "price_correlation": 0,
        "weather_years": 1,
        "reseed": False,
    }
    return monte_carlo_draws(ranges, **usual | options)


def test_draws_follow_the_triangular_distribution_and_the_correlation():
    ranges = {"electricity_price": (-0.1, 0.4), "fuel_price": (0.0, 0.3)}
    drawn = draws(ranges, price_correlation=0.7, weather_years=4)
    factors = pd.DataFrame([draw.factors for draw in drawn])
    for name, (low, high) in ranges.items():
        expected = stats.triang(-low / (high - low), 1 + low, high - low)
        assert stats.kstest(factors[name], expected.cdf).statistic <= 1 / 2000
    # Spearman's coefficient for a Gaussian copula
    expected = 6 / np.pi * np.arcsin(0.7 / 2)
    assert factors.corr("spearman").iloc[0, 1] == pytest.approx(expected, abs=0.04)
    assert np.bincount([draw.weather_year for draw in drawn]).tolist() == [500] * 4


def test_percentiles_and_the_chance_of_a_loss_match_the_closed_form():
    # With only the capital uncertain, the NPV is itself triangular.
    earned = -npf.pv(0.06, 20, simulate(sites.scenario()).summary["annual_saving"])
    capital = 0.95 * earned
    scenario = sites.scenario({"capital_cost": capital}, risk=FIXED | {"capital_cost": 0.2})
    summary = risk(scenario, samples=50, jobs=1).summary
    npv = stats.triang(0.5, earned - 1.2 * capital, 0.4 * capital)
    for level in (10, 50, 90):
        assert npv.cdf(summary[f"npv_p{level}"]) == pytest.approx(level / 100, abs=0.02)
    assert summary["chance_of_loss"] == pytest.approx(npv.cdf(0), abs=0.02)


def test_each_end_of_the_tornado_is_the_run_with_that_input_changed():
    scenario = sites.scenario()
    tornado = risk(scenario, samples=2, jobs=1).tornado.set_index("input")
    changes = {
        "electricity_price": {"grid.import_price": 0.12 * 1.2, "grid.export_price": 0.03 * 1.2},
        "fuel_price": {"fuel.price_per_kwh_lhv": 0.03 * 1.3},
        "electric_load": {"loads.electric": series(1.1 * sites.ELECTRIC_KW)},
        "heat_load": {"loads.heat": series(1.15 * sites.HEAT_KW)},
        "cooling_load": {"loads.cooling": series(1.15 * sites.COOLING_KW)},
        "capital_cost": {"finance.capital_per_kw": 2300},
    }
    expected = {
        name: simulate(vary(scenario, keys)).summary["npv"] for name, keys in changes.items()
    }
    assert tornado["npv_at_high"].to_dict() == pytest.approx(expected)
    assert tornado["swing"].is_monotonic_decreasing


def test_a_urdb_tariff_is_scaled_whole(tmp_path):
    def with_rates(factor):
        record = {
            "energyratestructure": [[{"rate": 0.1 * factor}]],
            "energyweekdayschedule": [[0] * 24] * 12,
            "energyweekendschedule": [[0] * 24] * 12,
            "flatdemandstructure": [[{"rate": 15 * factor}]],
            "flatdemandmonths": [0] * 12,
        }
        (tmp_path / f"{factor}.json").write_text(json.dumps(record))
        keys = sites.week(risk=FIXED | {"electricity_price": 0.5})
        return build_scenario(keys | {"grid": {"tariff": f"{factor}.json"}}, base_dir=tmp_path)

    (bar,) = risk(with_rates(1), strategy="base-load", samples=2, jobs=1).summary["tornado"]
    assert bar["npv_at_high"] == pytest.approx(
        simulate(with_rates(1.5), "base-load").summary["npv"]
    )


def test_weather_years_and_failures_are_drawn(tmp_path):
    series(np.full(168, 35)).to_frame("ambient_c").to_csv(tmp_path / "hot.csv", index_label="time")
    derated = LINEAR | {"ambient": {"ambient_c": [15, 35], "power_factor": [1, 0.8]}}
    unit = {"machine": derated, "mean_hours_between_failures": 40, "mean_repair_hours": 10}
    table = FIXED | {"weather_years": ["hot.csv"]}
    scenario = sites.scenario(base_dir=tmp_path, units=[unit], risk=table)
    study = risk(scenario, samples=6, jobs=1)
    assert set(study.tornado["input"]) == {"weather_year", "failures"}
    assert (study.samples["weather_year"] == "hot.csv").sum() == 3
    assert study.samples["availability"].nunique() > 3
    row = study.samples[study.samples["weather_year"] == "hot.csv"].iloc[0]
    alone = vary(scenario, {"site.weather": "hot.csv", "seed": row["failure_seed"]})
    assert row["npv"] == simulate(alone).summary["npv"]


def test_the_command_is_repeatable_by_its_seed(cli, tmp_path):
    site = sites.write_site(tmp_path, risk=FIXED | {"fuel_price": [-0.1, 0.4]})
    arguments = ("risk", site, "--samples", 4, "--jobs", 1, "--no-report")
    first, again, other = (
        cli(*arguments, "--json", "--seed", seed, "--out", out).json
        for seed, out in ((7, "a"), (7, "b"), (8, "c"))
    )
    assert first == again
    assert first["npv_p50"] != other["npv_p50"]
    assert pd.read_csv(tmp_path / "a" / "risk.csv")["npv"].median() == pytest.approx(
        first["npv_p50"]
    )
    printed = cli(*arguments, "--set", "finance.capital_per_kw=1e5").out
    assert "Chance of a loss: 100%" in printed
    assert "never" in printed


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({}, {"samples": 1}, "samples"),
        ({}, {"seed": -1}, "seed"),
        ({"fuel_price": 30}, {}, "0.2 for 20%"),
        ({"fuel_price": [0.8, 1.2]}, {}, "at most 0"),
        ({"fuel_price": "high"}, {}, "a low and a high"),
        ({"weather_years": ["absent.epw"]}, {}, "risk.weather_years.0"),
    ],
)
def test_bad_ranges_are_refused(table, options, message):
    with pytest.raises(InputError, match=message):
        risk(sites.scenario(risk=table), jobs=1, **options)
