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


def outage_notes(summary: Mapping[str, Any]) -> Iterator[str]:
    uses = {
        "served {:,.1f} kWh of other load": summary.get("noncritical_served_kwh"),
        "burnt {:,.1f} kWh in a load bank": summary.get("load_bank_kwh"),
    }
    if done := [words.format(kwh) for words, kwh in uses.items() if kwh]:
        yield (
            "In grid outages the critical load was at times below the units' minimum, so they "
            f"{' and '.join(done)}."
        )


def load_bank_warnings(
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
        if (is_too_large & is_short & is_islanded(trace)).any():
            yield (
                "Critical load went unserved in an outage because nothing could take a unit's "
                "minimum power. Raise load_bank.capacity_kw."
            )


def is_islanded(trace: Trace) -> Bools:
    is_down = np.zeros(trace.network.timeline.steps, bool)
    for first, end in trace.outages:
        is_down[first:end] = True
    return is_down
