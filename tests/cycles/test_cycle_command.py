import json
import math
import tomllib

import pandas as pd
import pytest
from pytest import approx

from plantsim.common.errors import InputError
from plantsim.cycles.analysis import analyse_cycle, sweep_cycle
from plantsim.cycles.output.units import mapping_in
from tests.cycles.examples import NAMES, analyse, path

NEED_COOLPROP = ("hydrogen-bleed", "steam-back-pressure")


def skip_without_coolprop(example):
    if example in NEED_COOLPROP:
        pytest.importorskip("CoolProp")


@pytest.mark.parametrize("example", NAMES)
def test_every_example_prints_a_narrow_table_and_writes_its_files(example, cli, tmp_path):
    skip_without_coolprop(example)
    run = cli("cycle", path(example), "--no-report")
    folder = tmp_path / "results" / example
    document = json.loads((folder / "cycle.json").read_text())
    table = pd.read_csv(folder / "stations.csv")
    assert run.status == 0
    assert table["station"].tolist() == [row["station"] for row in document["stations"]]
    assert all(name in run.out for name in table["station"])
    assert max(map(len, run.out.splitlines()[:-1])) <= 80
    assert document["warnings"] == []


@pytest.mark.parametrize(
    ("example", "setting", "key", "printed"),
    [
        ("turboprop", "pressure_ratio=10", "sfc_kg_kwh", 0.403 * 0.608277),
        ("turbojet", "turbine_inlet_k=1389", "specific_thrust_n_s_kg", 892),
        ("hydrogen-bleed", "pump_pressure_kpa=202650", "pump_work_kj_kg", 2610),
    ],
)
def test_json_alone_writes_no_files(example, setting, key, printed, cli, tmp_path):
    skip_without_coolprop(example)
    run = cli("cycle", path(example), "--set", setting, "--json")
    assert run.json[key] == approx(printed, rel=0.015)
    assert list(tmp_path.iterdir()) == []


def test_us_units_replace_si_in_csv_and_join_them_in_json(cli, tmp_path):
    run = cli("cycle", path("turbojet"), "--units", "us", "--json", "--out", "jet")
    table = pd.read_csv(tmp_path / "jet" / "stations.csv", index_col="station")
    assert table["temperature_r"]["turbine inlet"] == approx(2500, abs=0.01)
    assert table["pressure_psia"]["ambient"] == approx(1.682, abs=0.001)
    assert "temperature_k" not in table
    assert {"tsfc_kg_n_h", "tsfc_lb_lbf_h"} <= set(run.json)
    assert (tmp_path / "jet" / "t-s.png").read_bytes()[1:4] == b"PNG"


def test_unit_factors_are_the_published_ones():
    """NIST Special Publication 811, Appendix B."""
    si = {"a_kj_kg_k": 4.1868, "b_kpa": 6.894757, "c_kw": 0.7456999, "d_kg_m3": 16.01846}
    si |= {"e_n": 4.448222, "f_lhv_kw": 2.930711e-4, "g_m2": 0.09290304, "h_m3_kg": 0.06242796}
    assert list(mapping_in(si, "us").values()) == approx([1] * len(si), rel=1e-6)


def test_a_sweep_writes_its_tables_and_keeps_the_varied_key_as_typed(cli, tmp_path):
    vary = "turbine_inlet_k=1100,1300"
    run = cli("cycle", path("turboprop"), "--vary", vary, "--units", "us", "--out", "hot")
    best = pd.read_csv(tmp_path / "hot" / "best.csv")
    assert best["turbine_inlet_k"].tolist() == [1100, 1100, 1300, 1300]
    assert "sfc_lb_hp_h" in pd.read_csv(tmp_path / "hot" / "sweep.csv")
    assert "least-fuel" in run.out
    assert (tmp_path / "hot" / "sweep.png").exists()


def test_the_sweep_chart_draws_work_against_efficiency_and_marks_the_best():
    sweep = sweep_cycle(path("turboprop"), {"pressure_ratio": [4, 30]})
    curve, *marks = sweep.chart().axes[0].lines
    columns = ["specific_work_kj_kg", "efficiency_lhv"]
    assert curve.get_xydata() == approx(sweep.curves[columns].to_numpy())
    assert [mark.get_xydata()[0].tolist() for mark in marks[:2]] == [
        *sweep.best[columns].to_numpy().tolist()
    ]


def test_other_kinds_are_drawn_against_the_first_key():
    vary = {"heat_loss_fraction": [0.1, 0], "stage_split": ["equal-work", "equal-ratio"]}
    lines = sweep_cycle(path("expansion-heat-loss"), vary).chart().axes[0].lines
    assert lines[0].get_xydata().ravel() == approx([0, 767.0, 0.1, 729.8], abs=0.05)
    assert len(lines) == 2


def test_the_t_s_diagram_passes_through_the_stations():
    result = analyse("turboprop", name="$\\bad{$")
    figure = result.chart(units="us")
    figure.draw_without_rendering()
    temperatures = figure.axes[0].lines[0].get_ydata()
    for kelvin in result.stations["temperature_k"]:
        assert min(abs(temperatures - 1.8 * kelvin)) < 1e-6


def test_the_velocity_triangles_have_the_stage_s_speeds():
    nozzle_exit = analyse("axial-single-stage").chart().axes[0].lines[0]
    assert math.hypot(*nozzle_exit.get_xydata()[1]) == approx(585.7, abs=0.05)


def test_an_edited_file_is_kept(cli, tmp_path):
    arguments = ("cycle", path("compression"), "--no-report", "--out", "mine")
    cli(*arguments)
    (tmp_path / "mine" / "stations.csv").write_text("my notes")
    assert cli(*arguments).status == 2
    assert (tmp_path / "mine" / "stations.csv").read_text() == "my notes"
    assert cli(*arguments, "--force").status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "turbine_inlet_k=560"], "too cold to drive its compressor"),
        (["--set", "kind=turbojt"], "Did you mean 'turbojet'"),
        (["--set", "format=2"], "Upgrade plantsim"),
        (["--units", "metric"], "'si' or 'us'"),
        (["--vary", "pressure_ratio"], "KEY=A,B,C"),
    ],
)
def test_bad_input_is_one_message_and_status_2(arguments, message, cli):
    run = cli("cycle", path("turboprop"), *arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


@pytest.mark.parametrize(("cycle", "overrides"), [(None, None), ({}, None), ({}, ["kind"])])
def test_bad_arguments_from_python(cycle, overrides):
    with pytest.raises(InputError):
        analyse_cycle(cycle, overrides=overrides)


def dotted_keys(table, prefix=""):
    for key, value in table.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from dotted_keys(value, f"{key}.")


@pytest.mark.parametrize("example", NAMES)
def test_any_odd_value_gives_finite_figures_or_an_input_error(example):
    skip_without_coolprop(example)
    keys = tomllib.loads(path(example).read_text())
    if example == "microturbine":
        keys |= {"intercooler_split": "equal", "reheat_split": "equal"}
    for key in dotted_keys(keys):
        for value in (math.nan, math.inf, -1, 0, 1e-300, 1, 1e300, "text", [], True, None):
            try:
                figures = analyse_cycle(keys, overrides={key: value}).summary
            except InputError:
                continue
            assert all(map(math.isfinite, figures.values())), (key, value)


@pytest.mark.parametrize(
    ("example", "assignment", "key", "value"),
    [
        ("turbojet", "fuel.type=hydrogen", "fuel_lhv_kj_kg", 120_000),
        ("turboprop", "flight_mach=0.5", "flight_speed_m_s", 303.2 / 2),  # sound at 30,000 ft
        ("compression", "isentropic_efficiency=0.8", "isentropic_efficiency", 0.8),
        ("axial-five-stage", "specific_work_kj_kg=400", "specific_work_kj_kg", 400),
    ],
)
def test_an_override_takes_the_place_of_its_alternatives(cli, example, assignment, key, value):
    figures = cli("cycle", path(example), "--set", assignment, "--json").json
    assert figures[key] == pytest.approx(value, rel=1e-3)
