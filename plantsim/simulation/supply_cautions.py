"""What a user should be told of the reserve, the battery and a limited gas."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from plantsim.common.arrays import Ints
from plantsim.network.network import BACKUP
from plantsim.network.parts import GAS, Converter, Storage
from plantsim.simulation.engine import Trace

SHORTEST_JUDGED_HOURS = 24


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
    if totals.get("reserve_shortfall_kwh"):
        short_kw = trace.flows["reserve_shortfall_kw"]
        yield (
            f"The operating reserve fell short {when(trace, np.flatnonzero(short_kw))}, by up to "
            f"{short_kw.max():,.1f} kW. Add units or a battery, or ask for less in [reserve]."
        )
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
