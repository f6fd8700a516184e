import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

from plantsim import InputError, build_machine, machine_curves
from plantsim.components.formula_maps import FormulaCompressorMap, FormulaTurbineMap
from plantsim.components.splines import Surface
from plantsim.machines.loading import machine_path
from plantsim.machines.physical.map_file import MapSection, read_compressor_map, read_turbine_map
from plantsim.readers.checking import read_toml
from tests.machines.envelopes import conditions, random_weather, worst_error

REFERENCE = read_toml(machine_path("reference-30kw"))
SPEEDS, BETAS = np.linspace(0.4, 1.2, 17).round(2), np.linspace(0, 1, 13).round(5)
TURBINE = {"speed_loss": 0.3, "incidence_loss": 1.0, "flow_speed_factor": 0.0}
COMPRESSOR = {"m": 1.8, "p": 1.8, "speed_loss": 0.3, "incidence_loss": 1.0, "surge_flow": 0.6}


def compressor_tables(speeds=SPEEDS):
    """The formula map for a machine of 20 kg/s, ratio 6 and efficiency 0.87, at beta 0.5."""
    speed, beta = np.meshgrid(speeds, BETAS, indexing="ij")
    reading = FormulaCompressorMap(**COMPRESSOR).read(speed, 1.4 - 0.8 * beta, 6.0)
    return {
        "speed": speed,
        "beta": beta,
        "flow": 20 * reading.flow,
        "pressure_ratio": reading.pressure_ratio,
        "efficiency": 0.87 * reading.efficiency,
    }


def beta_table(heading, rows, columns, values):
    lines = [
        [len(rows) + 1 + (len(columns) + 1) / 1000, *columns],
        *np.column_stack([rows, values]),
    ]
    numbers = "".join(
        f"{value:12.6f}" + "\n" * (position % 5 == 4 or position == len(columns))
        for line in lines
        for position, value in enumerate(line)
    )
    return f"{heading}\n{numbers}\n"


def beta_file(speeds=SPEEDS):
    tables = compressor_tables(speeds)
    headings = {"flow": "Mass Flow", "efficiency": "Efficiency", "pressure_ratio": "Pressure Ratio"}
    body = [beta_table(heading, speeds, BETAS, tables[key]) for key, heading in headings.items()]
    return "99 Synthetic map\nReynolds: RNI=1 f=1\n" + "".join(body)


def compressor_points():
    return pd.DataFrame({key: table.ravel() for key, table in compressor_tables().items()})


def turbine_points(design_ratio):
    speed, ratio = np.meshgrid(SPEEDS, np.linspace(1.25, 4.25, 31), indexing="ij")
    reading = FormulaTurbineMap(**TURBINE).read(speed, ratio, design_ratio, speed)
    columns = {"Nc": speed, "PR": ratio, "Wc": 7 * reading.flow, "eta": 0.9 * reading.efficiency}
    return pd.DataFrame({key: table.ravel() for key, table in columns.items()})


@pytest.fixture(scope="module")
def by_formula():
    machine = build_machine(
        REFERENCE | {"compressor_formula": COMPRESSOR, "turbine_formula": TURBINE}
    )
    return machine.operate(ambient_c=[[-10], [15], [40]], power_kw=[5, 12, 20, 99])


def assert_runs_like(machine, expected, tolerance):
    points = machine.operate(ambient_c=[[-10], [15], [40]], power_kw=[5, 12, 20, 99])
    assert not points["off_map"].any()
    for key in ("power_kw", "fuel_lhv_kw", "speed_rpm", "pressure_ratio", "exhaust_kg_s"):
        np.testing.assert_allclose(points[key], expected[key], rtol=tolerance)


def test_a_surface_is_the_natural_spline_inside_and_straight_outside():
    x, y = np.array([0, 1, 2.5, 3]), np.array([-1, 0, 0.5, 2, 4])
    values = np.random.default_rng(1).normal(size=(4, 5, 1))
    surface = Surface.through(x, y, values)
    along_y = CubicSpline(y, CubicSpline(x, values, bc_type="natural")(1.7), bc_type="natural")
    read = surface(np.full(3, 1.7), np.array([0.2, 6, np.nan]))[0]
    np.testing.assert_allclose(read, [*along_y(0.2), *(along_y(4) + 2 * along_y(4, 1)), np.nan])


@pytest.mark.parametrize("layout", ["beta lines", "csv", "csv without beta"])
def test_a_table_of_the_formula_compressor_runs_like_the_formula(tmp_path, by_formula, layout):
    """The table is for a far larger machine, so this checks the scaling too."""
    spec = {"file": "map.txt", "design_beta": 0.5}
    if layout == "beta lines":
        (tmp_path / "map.txt").write_text(beta_file())
    elif layout == "csv":
        compressor_points().sample(frac=1, random_state=1).to_csv(tmp_path / "map.txt", index=False)
    else:
        points = compressor_points().query("beta < 0.85").drop(columns="beta").iloc[1:]
        points["speed"] *= 50_000
        points.columns = ["Corrected speed [rpm]", "Mass flow (kg/s)", "PR", "Efficiency"]
        points.to_csv(tmp_path / "map.txt", index=False, sep=";", decimal=",")
        spec = {"file": "map.txt", "design_speed": 50_000, "design_pressure_ratio": 6}
    keys = {"compressor_map": spec, "turbine_formula": TURBINE, "control": {"min_surge_margin": 0}}
    machine = build_machine(REFERENCE | keys, base_dir=tmp_path)
    assert machine.source_files == (tmp_path / "map.txt",)
    assert_runs_like(machine, by_formula, 1e-3)


def test_a_table_of_the_formula_turbine_runs_like_the_formula(tmp_path, by_formula):
    design = by_formula.iloc[7]
    ratio = design["turbine_inlet_kpa"] / design["turbine_exit_kpa"]
    turbine_points(ratio).to_csv(tmp_path / "turbine.csv", index=False)
    spec = {"file": "turbine.csv", "design_pressure_ratio": ratio}
    keys = {"turbine_map": spec, "compressor_formula": COMPRESSOR}
    machine = pickle.loads(pickle.dumps(build_machine(REFERENCE | keys, base_dir=tmp_path)))
    assert_runs_like(machine, by_formula, 1e-3)


def test_running_off_the_map_is_reported(tmp_path):
    (tmp_path / "short.map").write_text(beta_file(SPEEDS[SPEEDS >= 0.8]))
    machine = build_machine(REFERENCE | {"compressor_map": "short.map"}, base_dir=tmp_path)
    points = machine.operate(power_kw=[6, 25])
    assert points["off_map"].tolist() == (points["corrected_speed"] < 0.8).tolist() == [True, False]
    assert "compressor map" in " ".join(machine.envelope(conditions([15])).notes)
    assert "past the edge" in " ".join(machine_curves(machine).notes)


@pytest.mark.parametrize(
    ("spoil", "keys", "message"),
    [
        (lambda text: text.replace("18.014000", "18.015000", 1), {}, "promises 18 rows by 15"),
        (lambda text: text.replace("0.450000", "0.45O", 1), {}, "line 10: '0.45O' is not a number"),
        (lambda text: text.replace("0.450000", "0.46", 1), {}, "other speeds or betas"),
        (lambda text: text.replace("0.450000", "0.40"), {}, "each above the last"),
        (lambda text: text.replace("Efficiency", "Eff"), {}, "table headed 'efficiency'"),
        (lambda text: text.replace("0.870000", "8.7"), {}, "efficiency 8.7"),
        (lambda text: text[:-40], {}, "numbers follow"),
        (lambda text: "speed,flow,efficiency\n1,2,3\n2,3,4\n", {}, "called 'pressure_ratio'"),
        (lambda text: "speed,flow,pr,eta\n1,2,3,0.8\n2,3,4,0.8\n", {}, "three points or more"),
        (str, {"design_speed": 96_000}, "set design_speed"),
        (str, {"design_beta": 2}, "set design_beta"),
        (str, {"design_pressure_ratio": 30}, "set design_pressure_ratio"),
    ],
)
def test_bad_maps_are_refused(tmp_path, spoil, keys, message):
    (tmp_path / "bad.map").write_text(spoil(beta_file()))
    with pytest.raises(InputError, match=message):
        build_machine(
            REFERENCE | {"compressor_map": {"file": "bad.map", **keys}}, base_dir=tmp_path
        )


def test_gsp_samples_give_back_their_own_entries(reference_data):
    folder = reference_data / "machines"
    compressor = read_compressor_map(MapSection(file="gspy_compmap.map"), folder)
    reading = compressor.read(np.array([0.8, 0.6, 1.1]), np.array([0.25, 0.75, 0.5]), 6.6292)
    assert reading.flow[0] == pytest.approx(13.95 / 19.87)
    assert reading.pressure_ratio[0] == pytest.approx(3.21645)
    assert reading.efficiency[0] == pytest.approx(0.77 / 0.87)
    assert reading.surge_margin[1] == pytest.approx(0, abs=1e-9)  # a point of the surge line
    assert reading.off_map.tolist() == [False, False, True]
    turbine = read_turbine_map(MapSection(file="gspy_turbimap.map"), folder)
    speed = np.array([0.7, 0.7])
    flow, efficiency, off_map = turbine.read(speed, np.array([1.8125, 3.9]), 2.475, speed)
    assert (flow[0], efficiency[0]) == pytest.approx((19.21188 / 19.79688, 0.89375 / 0.93194))
    assert off_map.tolist() == [False, True]
    with pytest.raises(InputError, match="not swapped"):
        read_turbine_map(MapSection(file="gspy_compmap.map"), folder)


def test_gsp_samples_keep_the_design_point_and_solve_everywhere(reference_data):
    keys = {"compressor_map": "gspy_compmap.map", "turbine_map": "gspy_turbimap.map"}
    machine = build_machine(REFERENCE | keys, base_dir=reference_data / "machines")
    design = build_machine(REFERENCE).operate()[["power_kw", "fuel_lhv_kw"]]
    np.testing.assert_allclose(machine.operate()[design.columns], design, rtol=1e-6)
    points = machine.operate(
        ambient_c=np.linspace(-40, 50, 10)[:, None, None],
        elevation_m=[[0], [2000], [4000]],
        power_kw=np.linspace(0, 45, 10),
    )
    assert (points["power_kw"] > 0).all()
    assert (points["surge_margin"] > 0.05 - 1e-6).all()
    assert worst_error(machine, random_weather(12), loads=20) < 1e-3


def test_an_envelope_that_a_rough_map_keeps_from_its_accuracy_says_so(tmp_path):
    points = compressor_points()
    points["efficiency"] *= 1 + 0.02 * np.cos(np.pi * points["speed"] / 0.05)
    points.to_csv(tmp_path / "rough.csv", index=False)
    machine = build_machine(REFERENCE | {"compressor_map": "rough.csv"}, base_dir=tmp_path)
    weather = conditions([15])
    (note,) = [note for note in machine.envelope(weather).notes if "uneven" in note]
    stated = float(re.search(r"by ([\d.]+)%", note)[1]) / 100
    worst = worst_error(machine, weather, loads=1000)  # of heat and exhaust flow too
    assert max(1e-3, worst / 2) < stated < 1.05 * worst
