"""A year's worth of different off-design points, beside TESPy solving the same cycle."""

import sys

import numpy as np

from benchmarks import tespy_cycle as peer
from benchmarks.harness import Measure, duration, report, seconds
from plantsim import build_machine
from plantsim.machines.base import Machine
from plantsim.machines.physical.point_table import STATIONS
from plantsim.thermo.atmosphere import ZERO_CELSIUS_K

POINTS = 8760
DRY_ON_METHANE = {"humidity_pct": 0.0, "fuel": "methane"}


def same_cycle() -> Machine:
    """TESPy's cycle, with no loss that it lacks, so that net power is shaft power."""
    keys = {
        "model": "physical",
        "air_flow_kg_s": peer.AIR_FLOW_KG_S,
        "pressure_ratio": peer.PRESSURE_RATIO,
        "turbine_inlet_k": peer.TURBINE_INLET_K,
        "speed_rpm": 96_000,
        "compressor_efficiency": peer.COMPRESSOR_EFFICIENCY,
        "turbine_efficiency": peer.TURBINE_EFFICIENCY,
        "recuperator_effectiveness": peer.EFFECTIVENESS,
        "pressure_loss": peer.PRESSURE_LOSS,
    }
    return build_machine(keys | {f"design_{key}": value for key, value in DRY_ON_METHANE.items()})


def agreement(machine: Machine) -> list[Measure]:
    ours, theirs = machine.operate(**DRY_ON_METHANE).iloc[0], peer.TespyCycle().solve()
    stations_k = [ours[f"{station}_c"] + ZERO_CELSIUS_K for station in STATIONS[1:]]
    worst_k = np.abs(np.subtract(stations_k, theirs.stations_k)).max()
    pairs = (
        ("Fuel flow", 1000 * ours["fuel_kg_s"], 1000 * theirs.fuel_kg_s, "g/s"),
        ("Shaft power", ours["shaft_kw"], theirs.shaft_kw, "kW"),
    )
    return [
        Measure("Temperatures, difference", "worst of 5 stations", worst_k, at_most=0.5, unit="K"),
        *(
            Measure(
                f"{name}, difference",
                f"{value:.5g} against {other:.5g} {unit}",
                100 * abs(value / other - 1),
                at_most=0.2,
                unit="%",
            )
            for name, value, other, unit in pairs
        ),
    ]


def speed(machine: Machine) -> list[Measure]:
    random = np.random.default_rng(1)
    batch = {
        "ambient_c": random.uniform(-25, 45, POINTS),
        "elevation_m": random.uniform(0, 2500, POINTS),
        "humidity_pct": random.uniform(5, 100, POINTS),
        "power_kw": random.uniform(0.1, 1.1, POINTS) * machine.rated_kw,
    }
    solved = int((machine.operate(**batch, fuel="methane")["power_kw"] > 0).sum())
    ours = seconds(lambda: machine.operate(**batch, fuel="methane"), repeats=9) / POINTS
    fresh, warm = peer.seconds_a_point(), peer.seconds_a_point(warm_start=True)
    return [
        Measure("Points solved", f"of {POINTS:,}", solved, at_least=POINTS, unit="points"),
        Measure(
            "A point, against a fresh TESPy solve",
            f"{duration(ours)} against {duration(fresh)}",
            fresh / ours,
            at_least=10_000,
        ),
        Measure(
            "A point, against TESPy started from its last",
            f"{duration(ours)} against {duration(warm)}",
            warm / ours,
        ),
    ]


def main() -> int:
    machine = same_cycle()
    return report("Off-design points, beside TESPy", [*speed(machine), *agreement(machine)])


if __name__ == "__main__":
    sys.exit(main())
