import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from plantsim.common.errors import InputError
from plantsim.cycles.analysis import analyse_cycle
from plantsim.thermo.gas import DRY_AIR
from tests.cycles.examples import analyse, stations

TESPY_CYCLE = {
    "kind": "stationary",
    "air_flow_kg_s": 0.31,
    "pressure_ratio": 3.4,
    "turbine_inlet_k": 1116,
    "compressor_efficiency": 0.79,
    "turbine_efficiency": 0.80,
    "recuperator_effectiveness": 0.80,
    "fuel": {"type": "methane", "temperature_k": 288.15},
    "pressure_loss": {"recuperator_air": 0.02, "combustor": 0.03, "recuperator_gas": 0.03},
}


def test_a_recuperated_cycle_matches_tespy():
    """TESPy 0.11.3 uses real-gas properties, which are worth up to 0.5 K and 0.2% here."""
    result = analyse_cycle(TESPY_CYCLE)
    temperatures = result.stations["temperature_k"][2:7].tolist()
    assert temperatures == approx([439.99, 804.50, 1116, 895.62, 547.50], abs=0.5)
    assert result.summary["fuel_kg_s"] == approx(2.3266e-3, rel=0.002)
    assert result.summary["power_kw"] == approx(32.637, rel=0.002)
    assert result.summary["efficiency_lhv"] == approx(0.2804, rel=0.002)


def between(low, high):
    return st.floats(low, high)


def absent_or(low, high):
    return st.just(0) | between(low, high)


@st.composite
def engines(draw):
    kind = draw(st.sampled_from(["stationary", "turboprop", "turbojet"]))
    ratio = draw(between(4, 20))
    kinds = st.sampled_from(["isentropic", "polytropic"])
    losses = ("intake", "intercooler", "recuperator_air", "combustor", "reheater", "exhaust")
    keys = {
        "pressure_ratio": st.just(ratio),
        "turbine_inlet_k": between(1250, 1700),
        "altitude_m": between(0, 15_000),
        "humidity_pct": between(0, 100),
        "compressor_efficiency": between(0.8, 1),
        "compressor_efficiency_kind": kinds,
        "turbine_efficiency": between(0.8, 1),
        "turbine_efficiency_kind": kinds,
        "combustion_efficiency": between(0.9, 1),
        "intercooler_effectiveness": absent_or(0.1, 1),
        "intercooler_split": between(1.2, 3.5),
        "recuperator_effectiveness": absent_or(0.1, 0.95),
        "accessory_work_kj_kg": between(0, 5),
        "pressure_loss": st.fixed_dictionaries(dict.fromkeys(losses, between(0, 0.04))),
        "bleed": st.fixed_dictionaries(
            {
                "overboard": absent_or(0.001, 0.05),
                "overboard_pressure_ratio": between(1.1, ratio),
                "stator_cooling": between(0.01, 0.05),
                "rotor_cooling": between(0, 0.05),
                "heat_removed_kj_kg": absent_or(1, 20),
                "tip_speed_m_s": between(0, 500),
            }
        ),
    }
    if kind != "stationary":
        keys["flight_mach"] = between(0, 0.9)
        keys["nozzle"] = st.sampled_from(["convergent", "convergent-divergent"])
        keys["nozzle_efficiency"] = between(0.9, 1)
    if kind == "turbojet":
        keys["afterburner_k"] = absent_or(1750, 1900)
    else:
        keys |= {"reheat_k": absent_or(1500, 1700), "reheat_split": st.just("equal")}
    return {"kind": kind, **draw(st.fixed_dictionaries(keys))}


def possible(engine):
    try:
        return analyse_cycle(engine)
    except InputError:
        assume(False)


@given(engines())
def test_mass_and_energy_close_around_any_engine(engine):
    result = possible(engine)
    table, figures = stations(result), result.summary
    last = "exhaust" if engine["kind"] == "stationary" else "jet"
    leaving = table[table.index.isin([last, "overboard bleed"])]
    heat = figures["fuel_air_ratio"] * figures["fuel_lhv_kj_kg"] * engine["combustion_efficiency"]
    brought = table["enthalpy_kj_kg"]["ambient"] + figures.get("flight_speed_m_s", 0) ** 2 / 2e3
    taken = (
        (leaving["flow_ratio"] * leaving["enthalpy_kj_kg"]).sum()
        + table["flow_ratio"][last] * figures.get("jet_velocity_m_s", 0) ** 2 / 2e3
        + figures.get("intercooler_heat_kj_kg", 0)
        + figures.get("shaft_work_kj_kg", figures.get("specific_work_kj_kg", 0))
        + engine["accessory_work_kj_kg"]
    )
    assert leaving["flow_ratio"].sum() == approx(1 + figures["fuel_air_ratio"], rel=1e-12)
    assert taken == approx(brought + heat, abs=1e-3)


@given(engines())
def test_entropy_never_falls_across_an_adiabatic_part(engine):
    rises = stations(possible(engine))["entropy_kj_kg_k"].diff()
    ends = ["compressor inlet", "intercooler inlet", "compressor exit", "reheater inlet"]
    ends += ["turbine exit", "afterburner inlet", "exhaust", "jet"]
    assert rises[rises.index.isin(ends)].min() > -1e-7


def test_matched_stages_with_nothing_between_them_do_one_stage_s_work():
    single = analyse("turboprop").summary
    idle = {"intercooler_effectiveness": 1e-9, "intercooler_split": 2}
    matched = analyse("turboprop", **idle).summary
    unmatched = analyse("turboprop", **idle, match_stage_efficiency=False).summary
    assert matched["compressor_work_kj_kg"] == approx(single["compressor_work_kj_kg"], rel=1e-7)
    assert unmatched["compressor_work_kj_kg"] > 1.01 * single["compressor_work_kj_kg"]


@pytest.mark.parametrize("key", ["intercooler_split", "reheat_split"])
@pytest.mark.parametrize(
    ("goal", "figure"), [("most-power", "specific_work_kj_kg"), ("least-fuel", "efficiency_lhv")]
)
def test_no_fixed_split_beats_the_searched_one(key, goal, figure):
    def result(split):
        splits = {"intercooler_split": "equal", "reheat_split": "equal", key: split}
        return analyse("microturbine", **splits).summary[figure]

    tried = max(result(float(ratio)) for ratio in np.geomspace(1.4, 4, 15))
    assert tried * (1 - 1e-6) < result(goal) < tried * 1.001


def test_bleed_ahead_of_the_intercooler_is_not_cooled():
    def bleed_k(**overrides):
        result = analyse("turbojet", compressor_efficiency_kind="polytropic", **overrides)
        return stations(result)["temperature_k"]["cooling bleed"]

    assert bleed_k(intercooler_effectiveness=0.8, intercooler_split=4) == approx(bleed_k())
    assert bleed_k(intercooler_effectiveness=0.8, intercooler_split=2) < bleed_k() - 50


def test_polytropic_efficiency_meets_its_definition():
    table = stations(analyse("turboprop", compressor_efficiency_kind="polytropic"))
    rise = table["entropy_kj_kg_k"]["compressor exit"] - table["entropy_kj_kg_k"]["ambient"]
    assert 1e3 * rise == approx(DRY_AIR.gas_constant * np.log(10) * (1 / 0.85 - 1))


def test_gearbox_and_propeller_take_their_share_of_the_shaft_work_alone():
    whole = analyse("turboprop").summary
    geared = analyse("turboprop", gearbox_efficiency=0.95, propeller_efficiency=0.8).summary
    expected = 0.95 * 0.8 * whole["shaft_work_kj_kg"] + whole["jet_work_kj_kg"]
    assert geared["specific_work_kj_kg"] == approx(expected)
    assert geared["brake_sfc_kg_kwh"] == approx(whole["brake_sfc_kg_kwh"] / 0.95)


def test_a_turboprop_at_rest_is_a_stationary_engine():
    at_rest = analyse("turboprop", flight_speed_m_s=0).summary
    flight_keys = dict.fromkeys(["flight_speed_m_s", "propeller_efficiency", "nozzle_efficiency"])
    stationary = analyse("turboprop", kind="stationary", **flight_keys).summary
    assert at_rest["specific_work_kj_kg"] == approx(stationary["specific_work_kj_kg"])


@pytest.mark.parametrize("ratio", [0.1, 0.14, 0.2])
def test_fuel_follows_the_hydrogen_carbon_ratio_as_tn_3335_says(ratio):
    """Eq. 15, which the paper gives as good to 0.4%."""

    def fuel(ratio):
        result = analyse("turbojet", fuel__hydrogen_carbon_ratio=ratio)
        return stations(result)["fuel_air_ratio"]["turbine inlet"]

    assert fuel(ratio) == approx(fuel(0.167) / (0.670 * ratio + 0.888), rel=0.004)


def test_preheat_can_bring_a_mixture_back_from_past_stoichiometric():
    hot = {"turbine_inlet_k": 2500, "pressure_ratio": 3, "fuel.type": "biogas"}
    with pytest.raises(InputError, match="stoichiometric"):
        analyse_cycle(TESPY_CYCLE, overrides=hot | {"recuperator_effectiveness": 0})
    air_in, air_out, _, gas_in = analyse_cycle(TESPY_CYCLE, overrides=hot).stations[
        "temperature_k"
    ][2:6]
    assert (air_out - air_in) / (gas_in - air_in) == approx(0.8, abs=1e-5)


@pytest.mark.parametrize(
    ("example", "overrides", "message"),
    [
        ("turboprop", {"turbine_inlet_k": 560}, "too cold to drive its compressor"),
        ("turboprop", {"turbine_inlet_k": 400}, "leaves the compressor at 510 K"),
        ("turboprop", {"turbine_inlet_k": 3000}, "turbine_inlet_k = 3000 .* past stoichiometric"),
        ("turboprop", {"reheat_k": 3000}, "reheat_k = 3000 .* past stoichiometric"),
        ("turboprop", {"reheat_k": 500}, "reheat_k = 500 is too cold"),
        ("turboprop", {"reheat_k": 1200, "reheat_split": 12}, "nothing for the second stage"),
        ("turboprop", {"nozzle_pressure_ratio": 20}, "no pressure to expand"),
        ("turboprop", {"intercooler_split": "best"}, "intercooler_split: 'best' is no split"),
        ("turboprop", {"flight_mach": 0.5, "flight_speed_m_s": 100}, "both set"),
        ("turboprop", {"fuel__type": "octan"}, "Did you mean 'octane'"),
        ("turboprop", {"afterburner_k": 1500}, "unknown key 'afterburner_k'"),
        ("turboprop", {"pressure_ratio": 1000, "flight_speed_m_s": 1400}, "past 2,500 K"),
        ("turbojet", {"turbine_inlet_k": 690, "pressure_loss__intake": 0.8}, "too cold to drive"),
        ("turbojet", {"afterburner_k": 2900}, "afterburner_k = 2900 .* past stoichiometric"),
        ("turbojet", {"afterburner_k": 1000}, "afterburner_k = 1000 is too cold"),
        ("turbojet", {"afterburner_k": 0, "turbine_inlet_k": 720}, "no thrust"),
        ("turbojet", {"pressure_ratio": 2}, "cooling_pressure_ratio = 3 is above"),
        ("turbojet", {"bleed__overboard": 0.89}, "more than 0.9 of the air"),
        ("turbojet", {"fuel__hydrogen_carbon_ratio": 0.3}, "Add lhv_kj_kg"),
        ("microturbine", {"ambient_c": 100, "humidity_pct": 100}, "cannot hold"),
    ],
)
def test_impossible_input_names_the_file_and_the_cause(example, overrides, message):
    with pytest.raises(InputError, match=rf"{example}\.toml: .*{message}"):
        analyse(example, **overrides)


@pytest.mark.parametrize(
    ("example", "overrides", "warning"),
    [
        ("turboprop", {"recuperator_effectiveness": 0.5, "pressure_ratio": 20}, "backwards"),
        ("turbojet", {"afterburner_k": 2100}, "Dissociation"),
        ("turbojet", {"bleed__cooling_pressure_ratio": 1.5}, "cooling air is bled below"),
        ("microturbine", {"humidity_pct": 100, "intercooler_effectiveness": 1}, "condense"),
        ("microturbine", {"turbine_inlet_k": 1350, "pressure_ratio": 4}, "almost no heat"),
    ],
)
def test_a_doubtful_result_says_so(example, overrides, warning):
    assert [warning in text for text in analyse(example, **overrides).warnings] == [True]
