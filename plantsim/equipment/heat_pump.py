"""The electric heat pump."""

from collections.abc import Iterator

from plantsim.common.style import FLOW_COLOURS
from plantsim.equipment.chiller_keys import Cop
from plantsim.equipment.device import Device, Site, Size
from plantsim.network.parts import HEAT, POWER, Converter, Part
from plantsim.readers.checking import Amount


class HeatPump(Device):
    table, title = "heat_pump", "heat pump"
    size = Size("capacity_kw", "heat_pump_kw", "heat_pump_per_kw", "kW", "Heat pump", "heat pump")

    capacity_kw: Amount
    cop: Cop

    def parts(self, site: Site) -> Iterator[Part]:
        yield Converter(
            name="heat_pump_heat",
            label="Heat pump",
            colour=FLOW_COLOURS["heat_pump"],
            bus=HEAT,
            draws=POWER,
            input_name="heat_pump_power",
            most_kw=self.capacity_kw,
            efficiency=self.cop,
        )
