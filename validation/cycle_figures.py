"""Figures printed in the cycle papers, each beside what plantsim computes for it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from plantsim.cycles.analysis import analyse_cycle, sweep_cycle

EXAMPLES = Path(__file__).resolve().parent.parent / "scenarios" / "cycles"
FT_LBF_PER_BTU = 778.169
STANDARD_R = 518.7
CHART_READING = 0.015


class Figure(NamedTuple):
    """`printed` is kept as text, as its last digit says how far it was rounded."""

    name: str
    printed: str
    computed: float
    tolerance: float | None = CHART_READING
    """A share of the printed value. None: it must round to the printed digits."""

    @property
    def value(self) -> float:
        return float(self.printed.replace(",", ""))

    @property
    def decimals(self) -> int:
        return len(self.printed.partition(".")[2])

    @property
    def difference(self) -> float:
        return self.computed / self.value - 1

    @property
    def agrees(self) -> bool:
        if self.tolerance is None:
            return round(self.computed, self.decimals) == self.value
        return abs(self.difference) <= self.tolerance


def solved(example: str, units: str = "si", **overrides: Any) -> dict[str, Any]:
    """An example's JSON object, with each station under its own name too."""
    document = analyse_cycle(EXAMPLES / f"{example}.toml", overrides=overrides).to_dict(units=units)
    return document | {row["station"]: row for row in document["stations"]}


def tn_1497_appendix() -> Iterator[Figure]:
    """NACA TN 1497, Appendix E. Work is in ft lbf/lb."""

    def work(cycle: dict[str, Any], name: str) -> float:
        return cycle[f"{name}_work_btu_lb"] * FT_LBF_PER_BTU

    def rankine(cycle: dict[str, Any], station: str) -> float:
        return cycle[station]["temperature_r"]

    basic = solved("turboprop", "us")
    yield Figure("Basic: compressor work, ft lbf/lb", "90,600", work(basic, "compressor"))
    yield Figure("Basic: compressor exit, R", "917", rankine(basic, "compressor exit"))
    yield Figure("Basic: fuel-air ratio", "0.0174", basic["fuel_air_ratio"])
    yield Figure("Basic: turbine exit, R", "1214", rankine(basic, "turbine exit"))
    yield Figure("Basic: jet, ft/s", "946", basic["jet_velocity_ft_s"])
    yield Figure("Basic: net work, ft lbf/lb", "85,500", work(basic, "specific"))
    yield Figure("Basic: consumption, lb/(hp h)", "0.403", basic["sfc_lb_hp_h"])

    cooled = solved("turboprop", "us", intercooler_effectiveness=0.5, intercooler_split="equal")
    yield Figure("Intercooled: stage efficiency", "0.873", cooled["compressor_stage_efficiency"])
    yield Figure("Intercooled: intercooler exit, R", "539", rankine(cooled, "intercooler exit"))
    yield Figure("Intercooled: compressor exit, R", "776", rankine(cooled, "compressor exit"))
    yield Figure("Intercooled: compressor work, ft lbf/lb", "82,300", work(cooled, "compressor"))

    reheated = solved("turboprop", "us", reheat_k=1111.11, reheat_split="equal")
    # The paper adds the two turbines' work, each for a pound of the gas that passes it.
    mean_flow = sum(reheated[f"reheater {end}"]["flow_ratio"] for end in ("inlet", "exit")) / 2
    gas_work = work(reheated, "turbine") / mean_flow
    yield Figure("Reheated: stage efficiency", "0.880", reheated["turbine_stage_efficiency"])
    yield Figure("Reheated: reheater inlet, R", "1565", rankine(reheated, "reheater inlet"))
    yield Figure("Reheated: fuel-air ratio", "0.0252", reheated["fuel_air_ratio"])
    yield Figure("Reheated: turbine work, ft lbf/lb of gas", "187,000", gas_work)

    regained = solved("turboprop", "us", recuperator_effectiveness=0.5)
    yield Figure("Regenerative: air exit, R", "1065", rankine(regained, "recuperator air exit"))
    yield Figure("Regenerative: fuel-air ratio", "0.0154", regained["fuel_air_ratio"])
    yield Figure("Regenerative: gas exit, R", "1077", rankine(regained, "recuperator gas exit"))


def turboprop_best(goal: str, **overrides: Any) -> dict[str, Any]:
    sweep = sweep_cycle(
        EXAMPLES / "turboprop.toml", {"pressure_ratio": [2, 10, 60]}, overrides=overrides
    )
    return next(row for row in sweep.to_dict(units="us")["best"] if row["goal"] == goal)


def tn_1497_conclusions() -> Iterator[Figure]:
    from scipy.optimize import brentq

    def peak_power(**overrides: Any) -> float:
        return turboprop_best("most-power", **overrides)["specific_work_kj_kg"]

    def least_fuel(**overrides: Any) -> float:
        return turboprop_best("least-fuel", **overrides)["sfc_lb_hp_h"]

    def fuel_saved(ratio: float) -> float:
        with_and_without = (
            solved("turboprop", pressure_ratio=ratio, recuperator_effectiveness=effectiveness)
            for effectiveness in (0, 0.5)
        )
        return next(with_and_without)["sfc_kg_kwh"] - next(with_and_without)["sfc_kg_kwh"]

    least, peak = least_fuel(), peak_power()
    cooled = peak_power(intercooler_effectiveness=0.5, intercooler_split="equal")
    reheated = peak_power(reheat_k=1111.11, reheat_split="equal")
    even = brentq(lambda e: least_fuel(recuperator_effectiveness=e) - least, 0.3, 0.9, xtol=1e-3)
    yield Figure("Least consumption, lb/(hp h)", "0.37", least)
    yield Figure("Peak power with intercooling at 0.5, over basic", "1.12", cooled / peak)
    yield Figure("Peak power with reheat, over basic", "1.33", reheated / peak)
    yield Figure("Effectiveness above which regeneration pays", "0.5", even, None)
    yield Figure("Pressure ratio past which it does not", "17", brentq(fuel_saved, 5, 30), None)


def tn_3335_example() -> Iterator[Figure]:
    """NACA TN 3335. Theta is a total temperature over 518.7 R."""
    jet = solved("turbojet", "us")

    def theta(station: str) -> float:
        return jet[station]["temperature_r"] / STANDARD_R

    root = theta("compressor inlet") ** 0.5
    yield Figure("Theta at the compressor's inlet", "1.354", theta("compressor inlet"))
    yield Figure("Theta of the cooling air", "1.906", theta("cooling bleed"))
    yield Figure("Theta at the compressor's exit", "2.353", theta("compressor exit"))
    yield Figure("Theta at the turbine's exit", "3.91", theta("turbine exit"))
    yield Figure("Theta after mixing", "3.83", theta("turbine exit, mixed"))
    yield Figure("Ram pressure ratio", "7.86", jet["ram_pressure_ratio"])
    yield Figure("Fuel-air ratio, burner", "0.02071", jet["turbine inlet"]["fuel_air_ratio"])
    yield Figure("Fuel-air ratio, mixed", "0.01946", jet["afterburner inlet"]["fuel_air_ratio"])
    yield Figure("Fuel-air ratio, afterburner", "0.05156", jet["nozzle inlet"]["fuel_air_ratio"])
    yield Figure("Turbine pressure ratio", "0.364", 1 / jet["turbine_pressure_ratio"])
    yield Figure("Nozzle pressure ratio", "11.85", jet["nozzle_pressure_ratio"])
    yield Figure("Corrected thrust, lbf s/lb", "78.2", jet["specific_thrust_lbf_s_lb"] / root)
    yield Figure("Corrected consumption, lb/(lbf h)", "1.736", jet["tsfc_lb_lbf_h"] / root)
    yield Figure("Thrust, N s/kg", "892", jet["specific_thrust_n_s_kg"])
    yield Figure("Consumption, kg/(N h)", "0.206", jet["tsfc_kg_n_h"])


def stage_exercises() -> Iterator[Figure]:
    """Worked exercises on a perfect gas, so every printed digit must agree."""

    def figures(title: str, found: dict[str, Any], **printed: str) -> Iterator[Figure]:
        for key, text in printed.items():
            yield Figure(f"{title}: `{key}`", text, found[key], None)

    yield from figures(
        "Five stages",
        solved("axial-five-stage"),
        stage_loading="1.217",
        flow_coefficient="0.403",
        reaction="0.5",
        annulus_area_m2="0.223",
        blade_height_mm="77.1",
        hub_to_tip_ratio="0.845",
    )
    yield from figures(
        "Single stage",
        solved("axial-single-stage"),
        specific_work_kj_kg="275.2",
        nozzle_exit_m_s="585.7",
        nozzle_exit_mach="0.964",
        axial_velocity_m_s="200.3",
        total_to_total_efficiency="0.929",
        reaction="0.450",
    )
    three = solved("expansion")
    yield from figures(
        "Three stages", three, polytropic_efficiency="0.897", isentropic_efficiency="0.914"
    )
    five = solved(
        "compression", gamma=1.3, pressure_ratio=5, exit_k=None, isentropic_efficiency=0.85
    )
    yield from figures("Compressor, ratio 5", five, polytropic_efficiency="0.8745")
    eight = solved("compression")
    yield from figures(
        "Compressor, ratio 8", eight, isentropic_efficiency="0.851", polytropic_efficiency="0.887"
    )

    def adiabatic(**overrides: Any) -> dict[str, Any]:
        return solved("expansion-heat-loss", heat_loss_fraction=0, **overrides)

    turbine = adiabatic(gamma=1.33, pressure_ratio=4.5, polytropic_efficiency=0.86)
    yield from figures("Turbine, ratio 4.5", turbine, isentropic_efficiency="0.881")
    yield from figures("Reversible expansion", adiabatic(), exit_k="767.0")
    yield from figures("Expansion at 0.87", adiabatic(polytropic_efficiency=0.87), exit_k="812.9")
    yield from figures("With heat loss", solved("expansion-heat-loss"), exit_k="729.8")
    yield from figures(
        "Steam, 7 to 0.7 MPa",
        solved("steam-reheat-factor"),
        exit_k="500",
        isentropic_efficiency="0.857",
        reheat_factor="1.045",
    )
    table = {"inlet_kj_kg": 2960, "isentropic_exit_kj_kg": 2500}
    by_table = solved("steam-back-pressure", steam_table=table)
    yield from figures("Back pressure", by_table, steam_flow_kg_s="49.1", blade_height_mm="26.0")


def iapws_steam() -> Iterator[Figure]:
    flow_kg_s = solved("steam-back-pressure")["steam_flow_kg_s"]
    yield Figure("Back pressure, IAPWS steam: `steam_flow_kg_s`", "50.8", flow_kg_s, None)
