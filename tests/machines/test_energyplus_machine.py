import math
import pickle

import numpy as np
import pandas as pd
import pytest

from plantsim import InputError, build_machine, load_machine
from plantsim.thermo.atmosphere import saturation_pressure
from tests.machines.envelopes import conditions, random_weather, worst_error

# A synthetic 100 kW machine, by the position of each field.
FIELDS = {0: "Toy", 1: 100_000, 2: 50_000, 3: 110_000, 4: 0.3, 8: "site", 9: "one", 10: "load"}
WATER = {17: "in", 18: "out", 19: 0.5, 20: 60, 22: 0.002, 30: 90}
CURVES = """
Curve:Biquadratic, site, 1.15, -0.01, 0, -1e-4, 0, 0, -20, 45, 0, 3000;
Curve:Quadratic, one, 1, 0, 0, -50, 50;   ! a comment; with marks,
Curve:Linear, load, 0.6, 0.4, 0.2, 1;
"""


@pytest.fixture
def toy(tmp_path):
    def build(fields=None, curves="", **keys):
        given = FIELDS | (fields or {})
        cells = ",\n".join(str(given.get(position, "")) for position in range(max(given) + 1))
        (tmp_path / "toy.idf").write_text(f"Generator:MicroTurbine,\n{cells};\n{CURVES}{curves}")
        return build_machine({"model": "energyplus", "file": "toy.idf"} | keys, base_dir=tmp_path)

    return build


def test_full_load_follows_the_site_within_its_bounds(toy):
    points = toy().operate(ambient_c=[15, 25, -10, 45], elevation_m=[0, 1000, 0, 3000])
    assert points["power_kw"].tolist() == pytest.approx([100, 80, 110, 50])


def test_part_load_and_ancillary_power(toy):
    points = toy({15: 5000}).operate(power_kw=[1, 45, 200])
    assert points["power_kw"].tolist() == pytest.approx([15, 45, 95])
    assert points["fuel_lhv_kw"].tolist() == pytest.approx([20 / 0.204, 50 / 0.24, 100 / 0.3])
    assert points["limit"].tolist() == ["min-power", "", "max-power"]


def test_an_ancillary_curve_gives_its_whole_value(toy):
    """EnergyPlus's own iteration settles at 0.7 / 1.3 of it."""
    machine = toy({13: 50_000, 15: 5000, 16: "pump"}, "Curve:Linear, pump, 0, 240, 0, 1;")
    # At 50 kW gross the fuel flow is 50 / 0.24 / 50,000 = 1/240 kg/s.
    point = machine.operate(power_kw=45).iloc[0]
    assert (point["ancillary_kw"], point["fuel_lhv_kw"]) == pytest.approx((5, 50 / 0.24))
    assert worst_error(machine, random_weather(10)) < 1e-3


def test_heat_stops_at_the_hottest_water(toy):
    machine = toy(WATER)
    heat_kw = machine.operate(water_inlet_c=[60, 80, 95])["heat_kw"]
    assert heat_kw.tolist() == pytest.approx([0.5 * 100 / 0.3, 2 * 4.19 * 10, 0], rel=2e-3)
    assert worst_error(machine, random_weather(20, water_inlet_c=np.linspace(60, 89, 20))) < 1e-3


def test_internal_control_sets_the_water_flow(toy):
    curve = "Curve:Biquadratic, flow, 0, 0, 0, 5e-6, 0, 0, 0, 100, 0, 2e5;"
    machine = toy(WATER | {21: "InternalControl", 23: "flow"}, curve)
    assert machine.operate()["heat_kw"][0] == pytest.approx(1 * 4.19 * 30, rel=2e-3)


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ("Quartic, f, 1, 1, 1, 1, 1, 0, 9", 31),
        ("Quartic, f, 1, 1, 1, 1, 1, 0, 1", 5),
        ("Quartic, f, 1, 1, 1, 1, 1, 0, 9, , 7", 7),
        ("Cubic, f, 1, 2, 3, 4D-1, 0, 9", 20.2),
        ("Exponent, f, 1, 2, 3, 0, 9", 17),
        ("ExponentialDecay, f, 1, 2, -1, 0, 9", 1 + 2 / math.e**2),
        ("DoubleExponentialDecay, f, 1, 2, -1, 3, 0.5, 0, 9", 1 + 2 / math.e**2 + 3 * math.e),
        ("ExponentialSkewNormal, f, 0, 2, 0, 1, 0, 9", math.exp(-0.5) * 1.682689),
        ("Sigmoid, f, 1, 8, 2, 5, 2, 0, 9", 3),
        ("RectangularHyperbola1, f, 6, 1, 3, 0, 9", 7),
        ("RectangularHyperbola2, f, 6, 1, 3, 0, 9", 10),
    ],
)
def test_curves_of_one_variable_at_2(toy, curve, expected):
    machine = toy({31: "in", 32: "out", 33: 1, 36: 1, 37: "F"}, f"CURVE:{curve};")
    assert machine.operate(ambient_c=2)["exhaust_c"][0] == pytest.approx(expected)


def lookup(values, *, interpolation="Linear", extrapolation="Constant", normalization=","):
    return f"""
    Table:IndependentVariable, t, {interpolation}, {extrapolation}, -9, 50, 0, , , , , 0, 4, 8, 12;
    Table:IndependentVariable, z, , , , , 0, , , , , 0, 6;
    Table:IndependentVariableList, both, t, z;
    Table:Lookup, f, both, {normalization}, , , , , , , {values};
    """


def test_a_cubic_lookup_on_an_uneven_grid_is_that_of_energyplus(toy):
    """EnergyPlus 25.2 gives 1.0357."""
    table = """
    Table:IndependentVariable, t, Cubic, Constant, , , , , , , , -10, 0, 15, 25, 40;
    Table:IndependentVariableList, alone, t;
    Table:Lookup, f, alone, None, , , , , , , , 1.08, 1.06, 1.0, 0.93, 0.75;
    """
    machine = toy({31: "in", 32: "out", 33: 1, 36: 1, 37: "F"}, table)
    assert machine.operate(ambient_c=7)["exhaust_c"][0] == pytest.approx(1.0357, abs=5e-5)


PLANE = "1, 7, 9, 15, 17, 23, 25, 31"  # 1 + 2 x + y
PARABOLA = "0, 0, 16, 16, 64, 64, 144, 144"  # x squared


@pytest.mark.parametrize(
    ("curve", "x", "expected"),
    [
        ("Curve:Bicubic, f, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 0, 9, 0, 9;", 2, 8 + 54 + 36 + 72),
        ("Curve:QuadraticLinear, f, 1, 2, 3, 4, 5, 6, 0, 9, 0, 9;", 2, 17 + 38 * 3),
        ("Curve:CubicLinear, f, 1, 2, 3, 4, 5, 6, 0, 9, 0, 9;", 2, 49 + 17 * 3),
        (lookup(PLANE), 2, 8),
        (lookup(PLANE), 20, 28),
        (lookup(PLANE, extrapolation="Linear"), 20, 44),
        (lookup(PLANE, normalization="DivisorOnly, 4"), 2, 2),
        (lookup("2, 14, 18, 30, 34, 46, 50, 62", normalization="AutomaticWithDivisor,"), 2, 8),
        (lookup(PARABOLA), 6, 40),
        (lookup(PARABOLA, interpolation="Cubic"), 6, 36),
    ],
)
def test_curves_of_two_variables_at_x_and_3(toy, curve, x, expected):
    point = toy(WATER | {19: 1e-5, 24: "f"}, curve).operate(ambient_c=x, elevation_m=3).iloc[0]
    assert 1e5 * point["heat_kw"] / point["fuel_lhv_kw"] == pytest.approx(expected, rel=2e-3)


def test_weather_outside_the_curves_and_dead_points_are_reported(toy):
    machine = toy({9: "dies"}, "Curve:Linear, dies, 1.6, -0.04, 0, 50;")
    envelope = machine.envelope(conditions([-5, 15, 42]))
    assert envelope.can_run.tolist() == [True, True, False]
    assert np.isfinite(envelope.fuel_lhv_kw).all()
    assert ["1 of 3 steps" in note for note in envelope.notes] == [True, True, False]
    assert "gives no heat" in envelope.notes[2]
    assert machine.operate(ambient_c=42)["limit"][0].startswith("off")


def test_file_keys_and_pickling(toy, tmp_path):
    machine = pickle.loads(pickle.dumps(toy({14: 300}, object="TOY", min_power_kw=40)))
    assert (machine.name, machine.standby_kw) == ("Toy", 0.3)
    assert machine.source_files == (tmp_path / "toy.idf",)
    assert machine.operate(power_kw=0)["power_kw"][0] == pytest.approx(40)
    assert load_machine(tmp_path / "toy.idf").fingerprint != machine.fingerprint


@pytest.mark.parametrize(
    ("fields", "curves", "message"),
    [
        ({4: 30}, "", "line 6: .* reference efficiency is 30"),
        ({4: "nan"}, "", "should be a number"),
        ({1: ""}, "", "reference power is missing"),
        ({3: 90_000}, "", "between the minimum and maximum"),
        ({10: "lod"}, "", "'lod', which is not in the file"),
        ({10: ""}, "", "part load is missing"),
        ({10: "site"}, "", "needs a curve of 1"),
        ({10: "f"}, "Curve:Triquadratic, f, 1;", "cannot use this kind"),
        ({10: "f"}, "Curve:Cubic, f, 1, 0, 0, 0, 1;", "maximum x is missing"),
        ({8: "f"}, lookup("1, 2, 3"), "has 3 values"),
        ({15: 200_000}, "", "at ISO conditions"),
        (WATER | {19: 1, 22: 1}, "", "more energy than it burns"),
        ({40: "x"}, "", "too many fields"),
        ({}, "Curve:Linear, load, 1, 0, 0, 1;", "has this name too"),
        ({}, "Curve:Linear, cut, 1,", "no closing semicolon"),
        ({}, "Generator:MicroTurbine, Other;", "several microturbines: Toy, Other"),
    ],
)
def test_bad_objects_are_refused(toy, fields, curves, message):
    with pytest.raises(InputError, match=message):
        toy(fields, curves)


def test_an_unknown_object_gets_a_suggestion(toy):
    with pytest.raises(InputError, match="Toy"):
        toy(object="Toi")


def test_c65_matches_energyplus(reference_data):
    machine = load_machine(reference_data / "machines" / "C65_full_chp.idf")
    run = pd.read_csv(reference_data / "machines" / "c65_energyplus_run.csv")
    # The run does not list its humidity. Its flows imply 60%, up to the reference ratio of 0.00638.
    vapour_pa = run["pressure_Pa"] * 0.00638 / (0.622 + 0.00638)
    humidity_pct = np.minimum(60, 100 * vapour_pa / saturation_pressure(run["ambient_C"] + 273.15))
    points = machine.operate(
        ambient_c=run["ambient_C"],
        elevation_m=run["elevation_m"],
        humidity_pct=humidity_pct,
        power_kw=run["request_kW"],
    )
    columns = {"power_kw": "net_kW", "fuel_lhv_kw": "fuel_LHV_kW", "exhaust_c": "exhaust_C"}
    for ours, theirs in (columns | {"exhaust_kg_s": "exhaust_kg_s"}).items():
        np.testing.assert_allclose(points[ours], run[theirs], rtol=1e-3)
    # Heat is printed to 0.01 kW, which alone is 0.14% of the least value.
    np.testing.assert_allclose(points["heat_kw"], run["heat_recovered_kW"], rtol=1e-4, atol=0.005)
    assert worst_error(machine, random_weather(40), loads=200) < 1e-3


def test_other_units_match_energyplus(reference_data):
    runs = pd.read_csv(reference_data / "machines" / "other_units_energyplus_run.csv")
    assert runs["unit"].nunique() == 3
    for name, run in runs.groupby("unit"):
        keys = {"model": "energyplus", "file": "ElectricGenerators.idf", "object": name}
        machine = build_machine(keys, base_dir=reference_data / "machines")
        points = machine.operate(
            ambient_c=run["ambient_C"], elevation_m=run["elevation_m"], power_kw=run["request_kW"]
        )
        np.testing.assert_allclose(points["power_kw"], run["net_kW"], rtol=1e-3)
        fuel_kw = run["net_kW"] / run["eta_net_LHV"]
        np.testing.assert_allclose(points["fuel_lhv_kw"], fuel_kw, rtol=1e-3)
        assert worst_error(machine, random_weather(20), loads=100) < 1e-3
