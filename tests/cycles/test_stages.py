import pytest
from pytest import approx

from plantsim.common.errors import InputError
from plantsim.components.compressor import compress
from plantsim.components.turbine import expand
from plantsim.cycles.analysis import analyse_cycle
from plantsim.thermo.gas import Gas
from tests.cycles.examples import analyse, stations


def test_the_rotor_conserves_rothalpy():
    """At a constant radius, T + w^2 / 2cp is the same on both sides of the rotor."""
    table = stations(analyse("axial-single-stage", inlet_angle_deg=20))
    relative_k = table["static_temperature_k"] + table["relative_velocity_m_s"] ** 2 / (2 * 1148)
    assert relative_k["nozzle exit"] == approx(relative_k["rotor exit"])


def test_reaction_is_the_rotor_s_share_of_the_static_drop():
    result = analyse("axial-five-stage", nozzle_angle_deg=60)
    first, second, third = result.stations["static_temperature_k"]
    assert result.summary["reaction"] == approx((second - third) / (first - third))


def test_the_annulus_at_static_density_follows_the_compressible_flow_function():
    rough, exact = (
        analyse("axial-five-stage", annulus_density=density) for density in ("stagnation", "static")
    )
    factor = (1 + 0.333 / 2 * exact.stations["mach"][0] ** 2) ** (1 / 0.333)
    assert exact.summary["annulus_area_m2"] == approx(factor * rough.summary["annulus_area_m2"])


@pytest.mark.parametrize(("kind", "component"), [("compression", compress), ("expansion", expand)])
@pytest.mark.parametrize("given", ["polytropic_efficiency", "isentropic_efficiency"])
def test_the_closed_forms_agree_with_the_components_on_argon(kind, component, given):
    keys = {"kind": kind, "gamma": 5 / 3, "inlet_k": 800, "pressure_ratio": 3, given: 0.85}
    polytropic = given == "polytropic_efficiency"
    expected = component(Gas.from_moles({"Ar": 1.0}), 800.0, 3.0, 0.85, polytropic=polytropic)
    assert analyse_cycle(keys).summary["exit_k"] == approx(float(expected.outlet_k))


@pytest.mark.parametrize("example", ["compression", "steam-reheat-factor"])
def test_many_stages_tend_to_the_polytropic_limit(example):
    result = analyse(example, stages=100)
    figures = result.summary
    assert figures["staged_reheat_factor"] == approx(figures["reheat_factor"], abs=6e-4)
    efficiencies = result.stations["stage_efficiency"][1:].to_numpy()
    assert efficiencies == approx(figures["polytropic_efficiency"], abs=6e-4)


def test_equal_work_gives_the_exercise_s_first_stage():
    first = stations(analyse("expansion")).loc["stage 1 exit"]
    assert round(first["temperature_k"] - 273.15, 1) == 243.5
    assert round(700 / first["pressure_kpa"], 2) == 1.58


def test_a_reversible_expansion_loses_the_heat_that_its_entropy_carries():
    result = analyse("expansion-heat-loss", stages=100)
    temperatures, entropies = result.stations[["temperature_k", "entropy_kj_kg_k"]].to_numpy().T
    heat = ((temperatures[1:] + temperatures[:-1]) / 2 * (entropies[:-1] - entropies[1:])).sum()
    assert result.summary["heat_loss_kj_kg"] == approx(heat, rel=1e-4)


@pytest.mark.parametrize(
    ("example", "overrides", "message"),
    [
        ("compression", {"exit_k": 500}, "exit_k = 500 is impossible.* reaches 543.4 K"),
        ("compression", {"exit_k": 300}, "impossible"),
        ("compression", {"exit_k": None}, "set one of"),
        ("expansion", {"specific_work_kj_kg": 900}, "impossible"),
        ("expansion", {"gas_constant_j_kg_k": 287, "cp_j_kg_k": 1180}, "both set"),
        ("axial-single-stage", {"total_to_static_efficiency": 0.99}, "exceed the isentropic drop"),
        ("axial-single-stage", {"exit_kpa": 400}, "must be above exit_kpa"),
        ("axial-single-stage", {"nozzle_angle_deg": 0}, "no swirl"),
        ("axial-five-stage", {"power_kw": 60_000}, "too little enthalpy"),
        ("axial-five-stage", {"inlet_kpa": 5}, "leave no hub"),
        ("axial-five-stage", {"flow_kg_s": None}, "power_kw needs flow_kg_s"),
    ],
)
def test_impossible_input(example, overrides, message):
    with pytest.raises(InputError, match=message):
        analyse(example, **overrides)
