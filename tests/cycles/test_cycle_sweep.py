import numpy as np
import pytest
from pytest import approx

from plantsim.common.errors import InputError
from plantsim.cycles.analysis import sweep_cycle
from tests.cycles.examples import analyse, path


def test_rows_are_every_combination_and_equal_single_analyses():
    vary = {"reheat_k": [0, 1200], "pressure_ratio": np.array([5, 12])}
    calls = []
    sweep = sweep_cycle(path("turboprop"), vary, progress=lambda *call: calls.append(call))
    pairs = sweep.table[list(vary)].to_numpy().tolist()
    assert pairs == [[0, 5], [0, 12], [1200, 5], [1200, 12]]
    single = analyse("turboprop", reheat_k=1200, pressure_ratio=12).summary["sfc_kg_kwh"]
    assert sweep.table["sfc_kg_kwh"].iloc[-1] == single
    assert sweep.curves["sfc_kg_kwh"].iloc[-1] == approx(single, rel=1e-6)
    assert calls == [(done, 6) for done in range(1, 7)]


@pytest.mark.parametrize(
    ("example", "output", "fuel"),
    [
        ("turboprop", "specific_work_kj_kg", "sfc_kg_kwh"),
        ("turbojet", "specific_thrust_n_s_kg", "tsfc_kg_n_h"),
    ],
)
def test_the_best_ratios_match_brute_force(example, output, fuel):
    ratios = np.geomspace(5, 30, 50)
    sweep = sweep_cycle(path(example), {"pressure_ratio": ratios})
    table, best = sweep.table, sweep.best.set_index("goal")
    brute = ratios[[table[output].argmax(), table[fuel].argmin()]]
    assert best["pressure_ratio"].to_numpy() == approx(brute, rel=0.02)
    assert best[output]["most-power"] >= table[output].max()
    assert best[fuel]["least-fuel"] <= table[fuel].min()
    assert not best["at_limit"].any()


def test_the_ratio_for_most_work_is_near_the_air_standard_one():
    """(eta_c eta_t T3 / T1)^(gamma / 2 (gamma - 1)); little fuel is burnt at 600 K."""
    keys = {"kind": "stationary", "compressor_efficiency": 0.9, "turbine_efficiency": 0.9}
    best = sweep_cycle(keys | {"pressure_ratio": 2}, {"turbine_inlet_k": [600]}).best
    assert best["pressure_ratio"][0] == approx((0.81 * 600 / 288.15) ** 1.75, rel=0.03)


def test_a_best_ratio_at_the_end_of_the_range_is_marked():
    sweep = sweep_cycle(path("turboprop"), {"pressure_ratio": [4, 12]})
    assert sweep.best["at_limit"].tolist() == [False, True]
    assert sweep.best["pressure_ratio"][1] == approx(12)
    assert "at limit" in sweep.warnings[0]


def test_an_impossible_case_is_a_row_with_its_reason():
    sweep = sweep_cycle(path("turboprop"), {"turbine_inlet_k": [560, 1100]})
    cold, hot = sweep.to_dict()["rows"]
    assert "too cold to drive" in cold["error"]
    assert (cold["sfc_kg_kwh"], hot["error"]) == (None, None)
    assert "1 of 2" in sweep.warnings[0]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"turbine_inlet_k": [300, 400]}, "no case is possible"),
        ({"presure_ratio": [4, 5]}, "Did you mean 'pressure_ratio'"),
        ({"pressure_ratio": [4, -5]}, "pressure_ratio: should be greater"),
        ({"pressure_ratio": []}, "no values"),
        ({"kind": ["turboprop"]}, "cannot be varied"),
    ],
)
def test_a_sweep_that_cannot_run(vary, message):
    with pytest.raises(InputError, match=message):
        sweep_cycle(path("turboprop"), vary)


def test_the_best_ratio_is_found_in_a_narrow_band_of_possible_ones():
    """The bleed needs a ratio of 11.5, and by 12 the turbine cannot drive the compressor."""
    narrow = {"bleed.overboard": 0.01, "bleed.overboard_pressure_ratio": 11.5}
    narrow["pressure_ratio"] = 11.6
    best = sweep_cycle(path("turboprop"), {"turbine_inlet_k": [660]}, overrides=narrow).best
    assert best["pressure_ratio"].tolist() == approx([11.5, 11.5], rel=1e-3)
    assert best["at_limit"].all()
