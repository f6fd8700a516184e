"""What the plant did, or lacked, to carry the critical load."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from plantsim.common.arrays import Bools
from plantsim.dispatch import reasons
from plantsim.equipment.load_bank import LoadBank
from plantsim.simulation.engine import Trace
from plantsim.simulation.scenario import Scenario
from plantsim.simulation.stepping import STATE_COUNT, STATUS


def outage_notes(trace: Trace, summary: Mapping[str, Any]) -> Iterator[str]:
    if trace.network.is_off_grid:
        if kwh := summary.get("load_bank_kwh"):
            yield f"Units made {kwh:,.1f} kWh more than the site could take, for a load bank."
        return
    uses = {
        "served {:,.1f} kWh of other load": summary.get("noncritical_served_kwh"),
        "burnt {:,.1f} kWh in a load bank": summary.get("load_bank_kwh"),
    }
    if done := [words.format(kwh) for words, kwh in uses.items() if kwh]:
        cause = "the units' minimum, so they"
        if trace.network.free_power_kw.any():
            cause = "what PV and the units' minimum gave, so the plant"
        yield f"In grid outages the critical load was at times below {cause} {' and '.join(done)}."


def load_bank_warnings(
    scenario: Scenario, trace: Trace, totals: Mapping[str, float]
) -> Iterator[str]:
    if "load_bank_kwh" not in totals:
        return
    capacity_kw = scenario.plant.device(LoadBank).capacity_kw
    load = "load" if trace.network.is_off_grid else "critical load"
    if capacity_kw is None and totals["load_bank_kwh"]:
        yield (
            f"To carry the {load}, the plant needs a load bank of "
            f"{trace.flows['load_bank_kw'].max():,.1f} kW, which is assumed and not priced. Set "
            "load_bank.capacity_kw, or 0 for none, and count its cost in the capital."
        )
    elif capacity_kw is not None and totals["unserved_critical_kwh"]:
        why = trace.recording.unit_codes[STATUS] // STATE_COUNT
        is_too_large = np.isin(why, [reasons.BELOW_MIN_POWER, reasons.EXPORT_LIMIT]).any(axis=0)
        is_short = trace.flows["unserved_critical_kw"] > 0
        if (is_too_large & is_short & is_islanded(trace)).any():
            yield (
                f"{load.capitalize()} went unserved{' in an outage' * bool(trace.outages)} because "
                "nothing could take a unit's minimum power. Raise load_bank.capacity_kw."
            )


def is_islanded(trace: Trace) -> Bools:
    is_down = np.full(trace.network.timeline.steps, trace.network.is_off_grid)
    for first, end in trace.outages:
        is_down[first:end] = True
    return is_down
