"""Optimal dispatch of a year, beside PyPSA. The peer alone takes over a minute."""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from benchmarks import pypsa_peer as peer
from benchmarks.harness import Measure, duration, reference_data, report, run_python

LEAST_COST = 160_036.44
MOST_COST_WITH_STORE, MOST_COST_OF_WHOLE_SITE = 156_450, 136_000
REPEATS = 3
# Of release 240b933, by this benchmark.
MB_WITH_STORE, MB_OF_HOSPITAL = 199, 273
STORE = {"capacity_kwh": 600, "power_kw": 200, "loss_per_hour": 0.005}

# Each timing has a fresh process. It covers envelopes, planning and accounts. Like the peer's, it
# leaves out imports, which for plantsim include loading the compiled kernels.
_RUN = """
import json, sys, time
from plantsim import build_scenario, compare, simulate
tiny = {"model": "table", "power_kw": 1, "fuel_lhv_kw": 3, "heat_kw": 1}
simulate(build_scenario({
    "site": {"start": "2025-01-01", "end": "2025-01-02"}, "loads": {"electric": 1},
    "units": [{"machine": tiny}], "fuel": {"price_per_kwh_lhv": 0.03},
    "grid": {"import_price": 0.1, "demand_per_kw_month": 1},
}), "optimal")
scenario = build_scenario(json.loads(sys.argv[1]))
start = time.perf_counter()
if sys.argv[2] == "all":
    result = compare(scenario).results["optimal"]
else:
    result = simulate(scenario, sys.argv[2])
print(json.dumps([time.perf_counter() - start, result.summary["operating_cost"]]))
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    cost: float
    peak_mb: float


def timed(*scenarios: dict[str, Any], strategies: str = "optimal") -> list[Run]:
    """Each scenario's median run. They take turns, so that a slow spell hits them all."""

    def once(scenario: dict[str, Any]) -> Run:
        process = run_python("-c", _RUN, json.dumps(scenario), strategies)
        return Run(*json.loads(process.output), process.peak_mb)

    rounds = [[once(scenario) for scenario in scenarios] for _ in range(REPEATS)]
    return [
        sorted(runs, key=lambda run: run.seconds)[REPEATS // 2]
        for runs in zip(*rounds, strict=True)
    ]


def site(**tables: Any) -> dict[str, Any]:
    """The peer's year."""

    def column(name: str) -> dict[str, str]:
        return {"file": str(reference_data() / "dispatch" / "site.csv"), "column": name}

    curves = {"power_kw": peer.POWER_KW, "fuel_lhv_kw": peer.FUEL_LHV_KW, "heat_kw": peer.HEAT_KW}
    unit = {
        "machine": {"model": "table", **curves},
        "count": peer.UNITS,
        "min_up_hours": peer.MIN_UP_HOURS,
        "start_cost": peer.START_COST,
        "om_per_kwh": peer.OM_PER_KWH,
    }
    return {
        "loads": {"electric": column("elec_kw"), "heat": column("heat_kw")},
        "units": [unit],
        "fuel": {"price_per_kwh_lhv": peer.FUEL_PRICE_LHV},
        "boiler": {"efficiency_lhv": peer.BOILER_EFFICIENCY_LHV},
        "grid": {"import_price": column("import_price"), "export_price": column("export_price")},
        **tables,
    }


def whole_site(**tables: Any) -> dict[str, Any]:
    """The same with a store, PV, a battery, a heat pump and a demand charge."""
    efficiencies = {"charge_efficiency": 0.95, "discharge_efficiency": 0.95}
    keys = site(
        heat_store=STORE,
        pv={"power": str(reference_data() / "dispatch" / "pv.csv")},
        battery={"capacity_kwh": 200, "power_kw": 100, **efficiencies},
        heat_pump={"capacity_kw": 60, "cop": 3},
    )
    keys["grid"]["demand_per_kw_month"] = 15
    return keys | tables


def hospital() -> dict[str, Any]:
    """The DOE hospital in Chicago, under a tariff with monthly and time-of-use demand charges."""
    data = reference_data()
    loads = {"electric": "electric_without_chiller_kw", "heat": "heat_kw", "cooling": "cooling_kw"}
    file = str(data / "sites" / "chicago_hospital.csv")
    unit = {"machine": "capstone-c200", "count": 5, "min_up_hours": 2, "min_down_hours": 1}
    return {
        "site": {"weather": str(data / "weather" / "chicago_ohare_tmy3.epw")},
        "loads": {load: {"file": file, "column": column} for load, column in loads.items()},
        "units": [unit | {"start_cost": 5, "om_per_kwh": 0.015}],
        "fuel": {"price_per_kwh_lhv": 0.03},
        "grid": {"tariff": str(data / "tariffs" / "sce_tou8_d.json")},
        "heat_store": {"capacity_kwh": 2000, "power_kw": 500, "loss_per_hour": 0.005},
        "chiller": {"cop": 4.69},
        "absorption_chiller": {"capacity_kw": 500, "cop": 0.7},
    }


def faster(name: str, ours: Run, theirs: peer.Solution, at_least: float) -> Measure:
    measured = f"{duration(ours.seconds)} against {duration(theirs.seconds)}"
    return Measure(f"{name}: faster than PyPSA", measured, theirs.seconds / ours.seconds, at_least)


def growth(name: str, small: Run, large: Run, factor: float) -> Iterator[Measure]:
    """1 is in proportion; the target leaves room for noise."""
    seconds = f"{duration(large.seconds)} against {duration(small.seconds)}"
    yield Measure(f"{name}: time", seconds, large.seconds / small.seconds / factor, at_most=1.25)
    memory = f"{large.peak_mb:.0f} MB against {small.peak_mb:.0f} MB"
    yield Measure(f"{name}: memory", memory, large.peak_mb / small.peak_mb / factor, at_most=1.25)


def tenfold_units() -> dict[str, Any]:
    keys = site(heat_store={key: kw * (10 if "kw" in key else 1) for key, kw in STORE.items()})
    keys["units"][0]["count"] *= 10
    return keys | {"loads": {name: each | {"scale": 10} for name, each in keys["loads"].items()}}


def main() -> int:
    pypsa = peer.pypsa_year()
    fine_steps = site(heat_store=STORE, site={"step_minutes": 6})
    plain, stored, fine, large = timed(site(), site(heat_store=STORE), fine_steps, tenfold_units())
    (year,) = timed(hospital(), strategies="all")
    (whole,) = timed(whole_site())
    rule, plain_rule = timed(whole_site(), site(), strategies="follow-electric")
    rule_times = f"{duration(rule.seconds)} against {duration(plain_rule.seconds)}"
    costs = f"{plain.cost:,.2f}; PyPSA {pypsa.cost:,.2f}"
    error = abs(plain.cost - LEAST_COST)
    memory = f"PyPSA, with no store, {pypsa.peak_mb:,.0f} MB"
    measures = [
        Measure(f"No store: cost, off {LEAST_COST:,}", costs, error, at_most=0.005, unit=""),
        faster("No store", plain, pypsa, 500),
        Measure("Store: cost", "", stored.cost, at_most=MOST_COST_WITH_STORE, unit=""),
        faster("Store", stored, pypsa, 80),
        Measure("Store: memory", memory, stored.peak_mb, at_most=MB_WITH_STORE, unit="MB"),
        faster("Hospital, all strategies", year, pypsa, 15),
        Measure("Hospital: memory", "", year.peak_mb, at_most=MB_OF_HOSPITAL, unit="MB"),
        Measure("Whole site: cost", "", whole.cost, at_most=MOST_COST_OF_WHOLE_SITE, unit=""),
        faster("Whole site", whole, pypsa, 5),
        Measure("Whole site: memory", "", whole.peak_mb, at_most=500, unit="MB"),
        Measure(
            "Whole site under a rule, against the plain plant",
            rule_times,
            rule.seconds / plain_rule.seconds,
            at_most=2,
        ),
        *growth("Store, ten times the steps", stored, fine, 10),
        *growth("Store, ten times the units", stored, large, 10),
    ]
    return report("Optimal dispatch of an hourly year", measures)


if __name__ == "__main__":
    sys.exit(main())
