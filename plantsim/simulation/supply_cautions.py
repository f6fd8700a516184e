"""What a user should be told of the reserve, the battery and a limited gas."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from plantsim.common.arrays import Ints
from plantsim.network.network import BACKUP
from plantsim.network.parts import GAS, Converter, Storage
from plantsim.simulation.engine import Trace
from plantsim.simulation.stepping import STATE_COUNT, STATUS
from plantsim.simulation.tables import OUT_OF_USE

SHORTEST_JUDGED_HOURS = 24
# A smaller miss of a reserve or a threshold is within what any load is known to.
LEAST_MISS_KW, LEAST_MISS_OF_PEAK = 0.1, 0.001


def when(trace: Trace, steps: Ints) -> str:
    first = f"{trace.network.timeline.wall_clock[steps[0]]:%Y-%m-%d %H:%M}"
    return f"at {first}" if len(steps) == 1 else f"in {len(steps):,} steps, first at {first}"


def reserve_figures(trace: Trace) -> dict[str, float]:
    if not trace.network.reserve:
        return {}
    short_kw, hours = trace.flows["reserve_shortfall_kw"], trace.network.timeline.step_hours
    return {"reserve_shortfall_hours": hours * np.count_nonzero(short_kw)}


def supply_warnings(trace: Trace, totals: Mapping[str, Any]) -> Iterator[str]:
    network = trace.network
    if network.reserve:
        yield from _short_reserve(trace)
    if network.has_limited_gas and not network.parts_on(GAS, BACKUP):
        has_boiler = any(
            isinstance(each, Converter) and each.draws == GAS for each in network.parts
        )
        is_dry = trace.flows["flared_lhv_kw"] == 0
        if has_boiler and (is_dry & (trace.flows["unserved_heat_kw"] > 0)).any():
            yield (
                "The boiler burns the limited gas, and heat went unserved while none was to "
                "spare. Give [boiler] a fuel price of its own, or add a [fuel.backup]."
            )
    yield from _idle_battery(trace, totals)


def _noticeable_kw(trace: Trace) -> float:
    return max(LEAST_MISS_KW, LEAST_MISS_OF_PEAK * float(trace.flows["electric_load_kw"].max()))


def _short_reserve(trace: Trace) -> Iterator[str]:
    short_kw = trace.flows["reserve_shortfall_kw"]
    steps = np.flatnonzero(short_kw >= _noticeable_kw(trace))
    if not len(steps):
        return
    why = trace.recording.unit_codes[STATUS][:, steps] // STATE_COUNT
    is_idle = ~trace.is_on[:, steps] & ~np.isin(why, OUT_OF_USE)
    fix = "Add units or a battery"
    if is_idle.any():
        share = f" in {is_idle.any(axis=0).sum():,} of them" if len(steps) > 1 else ""
        reason = trace.reasons[int(np.bincount(why[is_idle]).argmax())]
        fix = f"A unit stood idle{share} ({reason}). Try another strategy or more battery"
    yield (
        f"The operating reserve fell short {when(trace, steps)}, by up to "
        f"{short_kw.max():,.1f} kW. {fix}, or ask for less in [reserve]."
    )


def _idle_battery(trace: Trace, totals: Mapping[str, Any]) -> Iterator[str]:
    network = trace.network
    battery = next((each for each in network.active_parts if each.name == "battery"), None)
    if not isinstance(battery, Storage) or network.timeline.hours < SHORTEST_JUDGED_HOURS:
        return
    is_standby = battery.reserve_kwh or network.reserve
    if not (totals["battery_discharge_kwh"] or is_standby):
        yield (
            "The battery never gave anything. Under a rule it takes only a surplus, unless "
            "battery.peak_kw has it shave peaks. Only rolling and optimal charge it when power "
            "is cheap."
        )
