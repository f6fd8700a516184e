"""The result columns of a network, and the rows in which a kernel records them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.common.compiled import kernel
from plantsim.common.style import FLOW_COLOURS
from plantsim.network.balance import level_after
from plantsim.network.network import FREE, STORE, Network, is_dump, role_of
from plantsim.network.parts import (
    GAS,
    HEAT,
    POWER,
    Burns,
    Bus,
    Converter,
    Part,
    Sink,
    Source,
    Storage,
)
from plantsim.network.reserve import reserve_shortfall_kw
from plantsim.network.state import ROUNDING_KW, State, cleaned, value_at

SUPPLY, USE = 1, -1
_CHP_POWER, _CHP_HEAT, _AUXILIARY, _UNSERVED_CRITICAL, _PICKED_UP = range(5)
_RESERVE_SHORTFALL, IMPORT_ROW, _FIRST_BUS = range(5, 8)


class Column(NamedTuple):
    """A flow on a bus. Over all of them, sign x flow adds up to the load."""

    name: str
    """Without its unit."""
    sign: int
    label: str
    colour: str
    part: Part | None = None


def columns_on(network: Network, bus: Bus) -> Iterator[Column]:
    """The electricity of converters and dumps is in `auxiliary`, which is left to the caller."""
    if bus.name == GAS:
        yield from _gas_columns(network)
        return
    if bus.name in (POWER, HEAT):
        made = "power" if bus.name == POWER else "heat"
        yield Column(f"chp_{made}", SUPPLY, f"CHP {made}", FLOW_COLOURS[f"chp_{made}"])
    for part in sorted(network.parts, key=role_of):
        flows = []
        if part.bus == bus.name and isinstance(part, Storage):
            flows = [(f"{part.name}_discharge", SUPPLY), (f"{part.name}_charge", USE)]
        elif part.bus == bus.name and not is_dump(part):
            flows = [(part.name, USE if isinstance(part, Sink) else SUPPLY)]
        elif isinstance(part, Converter) and part.draws == bus.name != POWER:
            flows = [(part.input_name, USE)]
        for name, sign in flows:
            yield Column(name, sign, part.label, part.colour, part)
    if bus.spills:
        yield Column(f"{bus.name}_dumped", USE, f"Dumped {bus.name}", FLOW_COLOURS["dumped"])
    yield Column(f"unserved_{bus.name}", SUPPLY, "Unserved", FLOW_COLOURS["unserved"])


def _gas_columns(network: Network) -> Iterator[Column]:
    """They add up to what units and boilers burn."""
    for part in (each for each in network.parts if each.bus == GAS):
        if isinstance(part, Storage):
            flows = [(f"{part.name}_discharge", SUPPLY), (f"{part.name}_charge", USE)]
        else:
            flows = [("gas_supply_lhv" if isinstance(part, Source) else part.name, SUPPLY)]
        for name, sign in flows:
            yield Column(name, sign, part.label, part.colour, part)
    yield Column("flared_lhv", USE, "Flare", FLOW_COLOURS["flare"])


def blank_rows(network: Network) -> Floats:
    """Two for each bus and each part, after those of the site."""
    rows = _FIRST_BUS + 2 * (len(network.active_buses) + len(network.active_parts))
    return np.zeros((rows, network.timeline.steps))


def export_row(network: Network) -> int:
    is_export = [isinstance(part, Sink) and part.is_metered for part in network.active_parts]
    return _FIRST_BUS + 2 * (len(network.active_buses) + is_export.index(True))


@kernel
def close_step(state: State, rows: Floats) -> None:
    """Record the settled flows, move the stores on, and forget the step's orders."""
    site = state.site[0]
    step, row = site.step, _FIRST_BUS
    rows[_CHP_POWER, step], rows[_CHP_HEAT, step] = site.chp_power_kw, site.chp_heat_kw
    rows[_AUXILIARY, step], rows[IMPORT_ROW, step] = site.auxiliary_kw, site.import_kw
    power = state.buses[site.power_bus]
    spared_kw = power.demand_kw - value_at(state.data, power.critical_at, step)
    rows[_UNSERVED_CRITICAL, step] = cleaned(power.lack_kw - spared_kw)
    rows[_PICKED_UP, step] = power.picked_up_kw
    rows[_RESERVE_SHORTFALL, step] = reserve_shortfall_kw(state, False)
    for bus in state.buses:
        rows[row, step] = cleaned(bus.lack_kw) + cleaned(bus.dropped_kw - bus.picked_up_kw)
        rows[row + 1, step] = cleaned(-bus.lack_kw)
        row += 2
    for part in state.parts:
        rows[row, step], rows[row + 1, step] = part.output_kw, part.input_kw
        if part.role == STORE:
            part.level_kwh = cleaned(level_after(part, part.output_kw, site.step_hours))
            rows[row + 1, step] = part.level_kwh
        part.order_kw = np.nan
        row += 2


def named_flows(network: Network, rows: Floats) -> dict[str, Floats]:
    """The loads and the recorded flows, under the names and in the order of timeseries.csv."""
    active = [*network.active_buses, *network.active_parts]
    pairs = dict(zip(active, rows[_FIRST_BUS:].reshape(len(active), 2, -1), strict=True))
    nothing = np.zeros((2, network.timeline.steps))
    flows = {f"{bus.name}_load_kw": bus.demand_kw for bus in network.load_buses}
    for bus in network.load_buses:
        unserved_kw, dumped_kw = pairs.get(bus, nothing)
        if bus.name == POWER:
            flows |= {"chp_power_kw": rows[_CHP_POWER], "auxiliary_kw": rows[_AUXILIARY]}
        elif bus.name == HEAT:
            flows["chp_heat_kw"] = rows[_CHP_HEAT]
        for part in network.parts:
            flows |= _flows_on(bus, part, *pairs.get(part, nothing))
        if bus.spills:
            flows[f"{bus.name}_dumped_kw"] = dumped_kw
        flows[f"unserved_{bus.name}_kw"] = unserved_kw
        if bus.name == POWER:
            flows["unserved_critical_kw"] = rows[_UNSERVED_CRITICAL]
            has_surplus = any(map(is_dump, network.parts)) or network.parts_on(POWER, FREE)
            if has_surplus and not network.is_off_grid:
                flows["noncritical_served_kw"] = rows[_PICKED_UP]
            if network.reserve:
                flows["reserve_shortfall_kw"] = rows[_RESERVE_SHORTFALL]
    flows |= {
        f"{fuel.value}_fuel_lhv_kw": nothing[0] for fuel in (Burns.CHP_FUEL, Burns.BOILER_FUEL)
    }
    for part in network.parts:
        if isinstance(part, Converter) and (account := fuel_account(part)):
            name = f"{account.value}_fuel_lhv_kw"
            flows[name] = flows[name] + part.input_kw(flows[f"{part.name}_kw"])
    return flows | _gas_flows(network, pairs) if network.has_limited_gas else flows


def fuel_account(part: Converter) -> Burns | None:
    """The fuel column that counts its input. A back-up is counted where it is burnt."""
    if part.draws == GAS:
        return Burns.BOILER_FUEL
    return part.draws if isinstance(part.draws, Burns) and part.bus != GAS else None


def _gas_flows(network: Network, pairs: Mapping[Any, Floats]) -> dict[str, Floats]:
    """supply = used + flared + the holder's charge - its discharge"""
    bus, nothing = network.bus(GAS), np.zeros((2, network.timeline.steps))
    flows = {"gas_supply_lhv_kw": nothing[0], "gas_bought_lhv_kw": nothing[0]}
    used_kw = -pairs[bus][1]
    for part in (each for each in network.parts if each.bus == GAS):
        flows |= _flows_on(bus, part, *pairs.get(part, nothing))
        if not isinstance(part, Converter):
            used_kw += pairs.get(part, nothing)[0]
        if isinstance(part, Source):
            flows["gas_supply_lhv_kw"] = nothing[0] + part.most_kw
    flows["flared_lhv_kw"] += pairs[bus][1]
    return flows | {"gas_used_lhv_kw": np.where(used_kw > ROUNDING_KW, used_kw, 0.0)}


def _flows_on(bus: Bus, part: Part, output_kw: Floats, other: Floats) -> dict[str, Floats]:
    """`other` is a converter's input, or a store's level."""
    if isinstance(part, Storage) and part.bus == bus.name:
        return {
            f"{part.name}_discharge_kw": np.where(output_kw > ROUNDING_KW, output_kw, 0.0),
            f"{part.name}_charge_kw": np.where(output_kw < -ROUNDING_KW, -output_kw, 0.0),
            f"{part.name}_level_kwh": other,
        }
    flows = {f"{part.name}_kw": output_kw} if part.bus == bus.name else {}
    if flows and isinstance(part, Source) and part.unused_name:
        unused_kw = part.most_kw - output_kw
        flows[f"{part.unused_name}_kw"] = np.where(unused_kw > ROUNDING_KW, unused_kw, 0.0)
    # Electricity that is drawn is also a part of auxiliary_kw, and stands with what it made.
    if isinstance(part, Converter) and bus.name == (
        part.bus if part.draws == POWER else part.draws
    ):
        flows[f"{part.input_name}_kw"] = other
    return flows


def output_name(part: Part) -> str:
    """The column on which a part's O&M is charged."""
    return f"{part.name}_discharge_kw" if isinstance(part, Storage) else f"{part.name}_kw"
