"""What a user should be told about a run, before trusting its figures."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from plantsim.simulation.engine import Trace
from plantsim.simulation.interlocks import DEPARTURES
from plantsim.simulation.scenario import Scenario
from plantsim.simulation.tables import RunTables


def run_warnings(
    scenario: Scenario, trace: Trace, tables: RunTables, summary: Mapping[str, Any]
) -> Iterator[str]:
    """`summary` is the run's, with all but its notes and warnings."""
    yield from _operating_warnings(trace, summary)


def _operating_warnings(trace: Trace, totals: Mapping[str, float]) -> Iterator[str]:
    def when(steps: Any) -> str:
        first = f"{trace.network.timeline.wall_clock[steps[0]]:%Y-%m-%d %H:%M}"
        return f"at {first}" if len(steps) == 1 else f"in {len(steps):,} steps, first at {first}"

    for load in (bus.name for bus in trace.network.buses):
        if kwh := totals[f"unserved_{load}_kwh"]:
            steps = np.flatnonzero(trace.flows[f"unserved_{load}_kw"])
            yield f"{kwh:,.1f} kWh of the {load} load went unserved {when(steps)}."
    if abs(totals["unserved_kwh"] - totals["baseline_unserved_kwh"]) > 1e-3:
        yield (
            f"The baseline leaves {totals['baseline_unserved_kwh']:,.1f} kWh unserved, and the "
            f"plant {totals['unserved_kwh']:,.1f}. The saving puts no price on the difference."
        )
    for bit, departure in DEPARTURES.items():
        if len(steps := np.flatnonzero(trace.recording.departures & bit)):
            yield f"The plant departed from the strategy {when(steps)}: {departure}."
