import json

import pytest

from tests.readers.builders import stamps, timed

PUBLISHED = {
    "layouts": "lastgang.csv green_button.csv entsoe.csv smard.csv hour_ending.csv eplusmtr.csv "
    "heat_register.csv",
    "meters": "greenbutton_espi.xml uk_halfhourly_day_by_48.csv uk_halfhourly_sep_line.csv",
    "weather": "chicago_ohare_tmy3.epw san_francisco_tmy3.epw golden_co_tmy3.epw "
    "greensboro_tmy3.csv los_angeles_2012_leap.epw pvgis_tmy_45N_8E.csv dwd_try2015.dat "
    "nasa_power_hourly.csv",
}
# The reference's key: ours, and the factor between them.
FIGURES = {
    **{key: (key, 1) for key in ("steps", "step_minutes", "total_kwh", "peak_kw", "mean")},
    "intervals": ("steps", 1),
    "elevation_m": ("elevation_m", 1),
    "drybulb_mean_c": ("ambient_mean_c", 1),
    "drybulb_min_c": ("ambient_min_c", 1),
    "drybulb_max_c": ("ambient_max_c", 1),
    "pressure_mean_pa": ("pressure_mean_kpa", 1000),
    "rh_mean_pct": ("humidity_mean_pct", 1),
}


@pytest.mark.parametrize(
    ("folder", "name"),
    [(folder, name) for folder, names in PUBLISHED.items() for name in names.split()],
)
def test_reference_files(cli, reference_data, folder, name):
    expected = json.loads((reference_data / folder / "expected.json").read_text("utf-8"))[name]
    options = expected.get("options") or (
        {"where": expected["select"]} if "select" in expected else {}
    )
    flags = [f"--{key}" if value is True else f"--{key}={value}" for key, value in options.items()]
    found = cli("inspect", reference_data / folder / name, *flags, "--json").json
    assert expected.get("start", expected.get("first_start")).lstrip("-") in found["start"]
    for key, (ours, factor) in FIGURES.items():
        if expected.get(key) is not None:
            assert found[ours] * factor == pytest.approx(expected[key], rel=1e-5), key


def test_design_days_are_not_a_series(cli, reference_data):
    path = reference_data / "meters" / "eplusmtr_design_days.csv"
    result = cli("inspect", path, "--column", "Electricity:Facility [J](Hourly)")
    assert result.status == 2
    assert "gap of 180 days" in result.err


@pytest.mark.parametrize(
    ("header", "kind", "key", "expected"),
    [
        ("electric_kw", "load", "total_kwh", 3),
        ("Zählerwert", "load", "total_kwh", 3),
        ("import_price", "price", "mean", 1.5),
        ("EUR/MWh", "price", "mean", 0.0015),
        ("gCO2/kWh", "factor", "mean", 0.0015),
        ("ambient_c", "weather", "pressure_mean_kpa", 101.325),
    ],
)
def test_the_header_tells_the_kind(cli, tmp_path, header, kind, key, expected):
    found = cli(
        "inspect", timed(tmp_path, stamps("2025", 2), [1, 2], f"time,{header}"), "--json"
    ).json
    assert (found["kind"], found["start"]) == (kind, "2025-01-01T00:00:00")
    assert found[key] == pytest.approx(expected)


def test_the_table_and_its_notes(cli, tmp_path):
    path = timed(tmp_path, stamps("2025", 3), [1, "", 3], "time,[bold]kWh")
    result = cli("inspect", path, "--scale", "1000")
    assert "6,000.0 kWh" in result.out
    assert "[bold]kWh" in result.out
    assert "Note: 1 missing value" in result.out


@pytest.mark.parametrize(
    "flag",
    [
        "--scale=nan",
        "--kind=wether",
        "--timezone=Mars",
        "--fill=x",
        "--year=0",
        "--sheet=1",
        "--encoding=hex",
    ],
)
def test_bad_flags(cli, tmp_path, flag):
    result = cli("inspect", timed(tmp_path, stamps("2025", 2), [1, 2]), flag, "--json")
    assert (result.status, result.out) == (2, "")
    assert flag[2:].partition("=")[0] in result.err
