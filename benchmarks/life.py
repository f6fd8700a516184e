"""A project's whole life under a rule, beside TESPy points, and its memory as the years grow."""

import json
import sys
from functools import partial

from benchmarks import tespy_cycle
from benchmarks.harness import Measure, Process, report, run_python
from benchmarks.year import FOUR_UNITS, SCENARIO, against

# No two years are alike, so that each is simulated and billed.
AGEING = {
    "units.0.fuel_rise_per_1000_hours": 0.001,
    "units.0.power_loss_per_1000_hours": 0.001,
    "units.0.service_every_run_hours": 4000,
    "units.0.service_hours": 8,
    "units.0.overhaul_every_run_hours": 40_000,
    "units.0.overhaul_hours": 100,
    "units.0.mean_hours_between_failures": 3000,
    "units.0.mean_repair_hours": 48,
    "grid.demand_per_kw_month": None,
    "grid.demand": [{"price_per_kw": 18, "ratchet": 0.8}],
}

# The first run, with no life, builds the envelopes and loads the kernels.
_LIVE = """
import json, sys, time
from plantsim import load_scenario, simulate, vary
scenario = load_scenario(sys.argv[1], overrides=json.loads(sys.argv[2]))
simulate(vary(scenario, {"finance": None}))
start = time.perf_counter()
summary = simulate(scenario).summary
print(time.perf_counter() - start)
assert summary["simulated_years"] == scenario.finance.years
"""


def lived(years: int) -> Process:
    """The time of `simulate`, and the peak memory of its process."""
    overrides = FOUR_UNITS | AGEING | {"finance.years": years}
    run = run_python("-c", _LIVE, SCENARIO, json.dumps(overrides))
    return Process(float(run.output), run.peak_mb, "")


def main() -> int:
    point = partial(tespy_cycle.seconds_a_point, points=3)
    short, long = lived(5).peak_mb, lived(100).peak_mb
    measures = [
        against("20 hourly years, in TESPy points", lambda: lived(20).seconds, point, 2),
        Measure(
            "Peak memory of 100 years, in that of 5",
            f"{long:.0f} MB against {short:.0f} MB",
            long / short,
            at_most=1.05,
        ),
    ]
    return report("A life with four physical units that wear and fail", measures)


if __name__ == "__main__":
    sys.exit(main())
