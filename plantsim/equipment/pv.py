"""Solar power."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from plantsim.common.formats import amount
from plantsim.common.style import FLOW_COLOURS
from plantsim.equipment.device import Device, Site
from plantsim.network.parts import POWER, Part, Source
from plantsim.readers.series_spec import Kind, SeriesSpec


class Pv(Device):
    table, title = "pv", "PV array"
    series_kinds: ClassVar[Mapping[str, Kind]] = {"power": "load"}

    power: SeriesSpec

    def parts(self, site: Site) -> Iterator[Part]:
        yield Source(
            name="pv_power",
            label="PV",
            colour=FLOW_COLOURS["pv"],
            bus=POWER,
            most_kw=site.series["pv.power"],
            unused_name="pv_curtailed",
        )

    def description(self, site: Site) -> str:
        return f"a given series of up to {amount(site.series['pv.power'].max())} kW AC"
