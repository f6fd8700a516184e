"""What a user should be told about a run, before trusting its figures."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from plantsim.common.arrays import Bools
from plantsim.dispatch import reasons
from plantsim.equipment.load_bank import LoadBank
from plantsim.network.parts import POWER
from plantsim.simulation.engine import Trace
from plantsim.simulation.interlocks import DEPARTURES
from plantsim.simulation.scenario import Scenario
from plantsim.simulation.stepping import STATE_COUNT, STATUS
from plantsim.simulation.tables import RunTables


def run_warnings(
    scenario: Scenario, trace: Trace, tables: RunTables, summary: Mapping[str, Any]
) -> Iterator[str]:
    """`summary` is the run's, with all but its notes and warnings."""
    yield from _operating_warnings(trace, summary)
    yield from _load_bank_warnings(scenario, trace, summary)


def run_notes(summary: Mapping[str, Any]) -> Iterator[str]:
    uses = {
        "served {:,.1f} kWh of other load": summary.get("noncritical_served_kwh"),
        "burnt {:,.1f} kWh in a load bank": summary.get("load_bank_kwh"),
    }
    if done := [words.format(kwh) for words, kwh in uses.items() if kwh]:
        yield (
            "In grid outages the critical load was at times below the units' minimum, so they "
            f"{' and '.join(done)}."
        )


def _load_bank_warnings(
    scenario: Scenario, trace: Trace, totals: Mapping[str, float]
) -> Iterator[str]:
    if "load_bank_kwh" not in totals:
        return
    capacity_kw = scenario.plant.device(LoadBank).capacity_kw
    if capacity_kw is None and totals["load_bank_kwh"]:
        yield (
            "To carry the critical load, the plant needs a load bank of "
            f"{trace.flows['load_bank_kw'].max():,.1f} kW, which is assumed and not priced. Set "
            "load_bank.capacity_kw, or 0 for none, and count its cost in the capital."
        )
    elif capacity_kw is not None and totals["unserved_critical_kwh"]:
        why = trace.recording.unit_codes[STATUS] // STATE_COUNT
        is_too_large = np.isin(why, [reasons.BELOW_MIN_POWER, reasons.EXPORT_LIMIT]).any(axis=0)
        is_short = trace.flows["unserved_critical_kw"] > 0
        if (is_too_large & is_short & _is_islanded(trace)).any():
            yield (
                "Critical load went unserved in an outage because nothing could take a unit's "
                "minimum power. Raise load_bank.capacity_kw."
            )


def _is_islanded(trace: Trace) -> Bools:
    is_islanded = np.zeros(trace.network.timeline.steps, bool)
    for first, end in trace.outages:
        is_islanded[first:end] = True
    return is_islanded


def _operating_warnings(trace: Trace, totals: Mapping[str, float]) -> Iterator[str]:
    def when(steps: Any) -> str:
        first = f"{trace.network.timeline.wall_clock[steps[0]]:%Y-%m-%d %H:%M}"
        return f"at {first}" if len(steps) == 1 else f"in {len(steps):,} steps, first at {first}"

    for load in (bus.name for bus in trace.network.buses):
        if kwh := totals[f"unserved_{load}_kwh"]:
            steps = np.flatnonzero(trace.flows[f"unserved_{load}_kw"])
            text = f"{kwh:,.1f} kWh of the {load} load went unserved {when(steps)}."
            if load == POWER and (critical_kwh := totals["unserved_critical_kwh"]) < kwh - 1e-3:
                text += f" Of that, {critical_kwh:,.1f} kWh was critical."
            yield text
    if abs(totals["unserved_kwh"] - totals["baseline_unserved_kwh"]) > 1e-3:
        yield (
            f"The baseline leaves {totals['baseline_unserved_kwh']:,.1f} kWh unserved, and the "
            f"plant {totals['unserved_kwh']:,.1f}. The saving puts no price on the difference."
        )
    for bit, departure in DEPARTURES.items():
        if len(steps := np.flatnonzero(trace.recording.departures & bit)):
            yield f"The plant departed from the strategy {when(steps)}: {departure}."
