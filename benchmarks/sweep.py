"""A sweep of hourly years: against PyPSA's one year, on two cores, and as the cases grow.

Each sweep is the whole `plantsim sweep` command, from start-up to the written table.
"""

import argparse
import json
import sys
import tempfile

import numpy as np

from benchmarks.harness import ROOT, Measure, Process, duration, report, run_python
from benchmarks.pypsa_peer import pypsa_year

SCENARIO = ROOT / "scenarios" / "hotel.toml"
COUNTS = (1, 2, 3, 4)


def run_sweep(cases: int, jobs: int, years: int = 1) -> Process:
    """The hotel, with its physical machines, store and demand charge, under `follow-heat`.

    A case simulates at most `years` of its life.
    """
    prices = np.linspace(5, 12, cases // len(COUNTS)).round(5)
    values = {"units.0.count": COUNTS, "fuel.price_per_mmbtu": prices}
    vary = [f"--vary={key}={','.join(map(str, each))}" for key, each in values.items()]
    with tempfile.TemporaryDirectory() as folder:
        options = ["--strategy=follow-heat", f"--jobs={jobs}", f"--out={folder}", "--json"]
        options.append(f"--set=finance.simulated_years={years}")
        process = run_python("-m", "plantsim", "sweep", SCENARIO, *vary, *options)
    summary = json.loads(process.output)
    if (summary["cases"], summary["failed"], summary["reused"]) != (cases, 0, 0):
        sys.exit(f"The sweep did not run {cases} cases afresh: {summary['warnings']}")
    return process


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=5000, help="a multiple of 40")
    parser.add_argument("--peer-hours", type=int, default=8760, help="fewer for a quick trial")
    arguments = parser.parse_args()
    cases, tenth = arguments.cases, arguments.cases // 10
    two, one, few = run_sweep(cases, jobs=2), run_sweep(cases, jobs=1), run_sweep(tenth, jobs=2)
    if json.loads(two.output) != json.loads(one.output):
        sys.exit("One process and two gave different results.")
    lives = run_sweep(cases, jobs=2, years=20)
    peer = pypsa_year(arguments.peer_hours)
    measures = [
        Measure(
            f"{cases} hourly years against PyPSA's {arguments.peer_hours} hours",
            f"{duration(two.seconds)} against {duration(peer.seconds)}",
            two.seconds / peer.seconds,
            at_most=1,
        ),
        Measure(
            "The same cases, each with its whole life",
            f"{duration(lives.seconds)} against {duration(peer.seconds)}",
            lives.seconds / peer.seconds,
        ),
        Measure(
            "Two cores against one",
            f"{duration(two.seconds)} against {duration(one.seconds)}",
            one.seconds / two.seconds,
            at_least=1.7,
        ),
        Measure(
            f"Peak memory, {cases} cases against {tenth}",
            f"{two.peak_mb:.0f} MB against {few.peak_mb:.0f} MB",
            two.peak_mb / few.peak_mb,
            at_most=1.15,
        ),
    ]
    return report("Sweeps", measures)


if __name__ == "__main__":
    sys.exit(main())
