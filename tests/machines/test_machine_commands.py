from pathlib import Path

import pandas as pd
import pytest

from plantsim import InputError, load_machine, machine_curves

TABLE = """
model = "table"
name = '$\\oops{$ =engine'
power_kw = [20, 60]
fuel_lhv_kw = [100, 200]
heat_kw = [50, 100]
"""
POINT_KEYS = {
    "power_kw",
    "fuel_lhv_kw",
    "efficiency_lhv",
    "efficiency_hhv",
    "exhaust_c",
    "exhaust_kg_s",
    "heat_kw",
    "speed_rpm",
    "limit",
}


@pytest.fixture
def table_file(tmp_path):
    (tmp_path / "engine.toml").write_text(TABLE)
    return tmp_path / "engine.toml"


def test_point_gives_the_papers_rating(cli):
    point = cli("point", "reference-30kw", "--fuel", "methane", "--json").json
    assert point.keys() >= POINT_KEYS
    assert point["power_kw"] == pytest.approx(28, abs=1)
    assert point["efficiency_lhv"] == pytest.approx(0.236, abs=0.018)


def test_point_passes_on_every_flag(cli):
    site = {"ambient_c": -5, "elevation_m": 900, "humidity_pct": 20, "power_kw": 15}
    site |= {"fuel_supply_kpa": 200, "water_inlet_c": 40}
    flags = [part for key, value in site.items() for part in (f"--{key}".replace("_", "-"), value)]
    point = cli("point", "Reference-30kW", *flags, "--fuel", "CH4=0.6, CO2=0.4", "--json").json
    direct = load_machine("reference-30kw").operate(**site, fuel={"CH4": 0.6, "CO2": 0.4})
    assert direct.to_dict("records")[0].items() <= point.items()


def test_point_shows_stations_and_an_unmet_request(cli):
    out = cli("point", "reference-30kw", "--power-kw", 50).out
    assert "Turbine inlet" in out
    assert "50 kW is out of the machine's range" in out


def test_point_of_a_table_has_null_for_what_it_does_not_know(cli, table_file):
    point = cli("point", table_file, "--power-kw", 40, "--json").json
    assert (point["fuel_lhv_kw"], point["speed_rpm"], point["limit"]) == (150, None, "")
    assert "Speed" not in cli("point", table_file).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["point", "reference-30"], "Did you mean 'reference-30kw'"),
        (["point", "absent.toml"], "absent.toml does not exist"),
        (["point", "reference-30kw", "--ambient-c", "nan"], "ambient_c"),
        (["point", "reference-30kw", "--power-kw", "-3"], "power_kw"),
        (["point", "reference-30kw", "--elevation-m", 1, "--pressure-kpa", 99], "Keep one"),
        (["point", "reference-30kw", "--fuel", "CH4=lots"], "mole fraction"),
        (["curve", "reference-30kw", "--fuel", "methan"], "Did you mean 'methane'"),
        (["curve", "reference-30kw", "--ambient-c", 288], "ambient_c"),
    ],
)
def test_bad_input_exits_with_2(cli, arguments, message):
    result = cli(*arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_machines_lists_the_catalogue(cli):
    listed = pd.DataFrame(cli("machines", "--json").json["machines"]).set_index("name")
    assert listed.loc["reference-30kw", "power_kw"] == pytest.approx(28, abs=1)
    assert listed["power_kw"].is_monotonic_increasing
    assert "reference-30kw" in cli("machines").out


def test_a_copy_of_a_catalogue_file_is_the_same_machine(cli):
    Path("mine.toml").write_text(cli("machines", "reference-30kw").out)
    assert load_machine("mine.toml").fingerprint == load_machine("reference-30kw").fingerprint


def test_curve_writes_tables_and_charts(cli):
    assert cli("curve", "reference-30kw").status == 0
    folder = Path("results/reference-30kw")
    for name in ("part_load", "ambient", "compressor_map"):
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert pd.read_csv(folder / "ambient.csv")["power_kw"].is_monotonic_decreasing
    running = pd.read_csv(folder / "part_load.csv").query("ambient_c == 15")
    assert running.iloc[-1][["corrected_flow", "pressure_ratio"]].tolist() == pytest.approx(
        [1, 3.4]
    )
    surge = pd.read_csv(folder / "compressor_map.csv").groupby("corrected_speed").last()
    assert surge["surge_margin"].max() < 0.005


def test_curve_of_a_table_keeps_the_users_files(cli, table_file):
    arguments = ["curve", table_file, "--ambient-c", 0, "--out", "out", "--no-report", "--json"]
    points = pd.DataFrame(cli(*arguments).json["part_load"])
    assert points["fuel_lhv_kw"].tolist() == pytest.approx(50 + 2.5 * points["power_kw"])
    assert points["limit"].iloc[[0, 1, -1]].tolist() == ["min-power", "", "max-power"]
    assert {path.name for path in Path("out").glob("[a-z]*")} == {"ambient.csv", "part_load.csv"}
    Path("out/ambient.csv").write_text("mine")
    assert cli(*arguments).status == 2
    assert Path("out/ambient.csv").read_text() == "mine"
    assert cli("curve", table_file, "--out", "out", "--force").status == 0


@pytest.mark.parametrize("keys", [{"ambient_c": []}, {"elevation_m": [0, 100]}])
def test_machine_curves_refuses_what_it_cannot_draw(table_file, keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        machine_curves(load_machine(table_file), **keys)


def test_curves_say_which_site_they_are_for(cli, table_file):
    site = "biogas, 1600 m, 83.5 kPa, 60% humidity"
    flags = ["--fuel", "biogas", "--elevation-m", 1600, "--no-report"]
    assert site in cli("curve", table_file, *flags).out
    curves = machine_curves(load_machine(table_file), fuel="biogas", elevation_m=1600)
    assert site in curves.charts()["ambient"].get_suptitle()


@pytest.mark.parametrize("command", [["point"], ["curve", "--no-report"]])
def test_a_flag_that_a_table_cannot_answer_to_is_noted(cli, table_file, command):
    assert cli(*command, table_file, "--json").json["notes"] == []
    assert "water_inlet_c has no effect" in cli(*command, table_file, "--water-inlet-c", 80).out
