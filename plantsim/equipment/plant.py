"""The table of all devices, and a plant made of some of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from plantsim.common.arrays import Floats
from plantsim.equipment.absorption_chiller import AbsorptionChiller
from plantsim.equipment.boiler import Boiler
from plantsim.equipment.chiller import Chiller
from plantsim.equipment.device import Device, Site, Size
from plantsim.equipment.grid import Grid
from plantsim.equipment.heat_pump import HeatPump
from plantsim.equipment.heat_store import HeatStore
from plantsim.equipment.load_bank import LoadBank
from plantsim.equipment.pv import Pv
from plantsim.machines.envelope import Envelope
from plantsim.network.network import Network
from plantsim.network.parts import COOLING, HEAT, POWER, Bus, Part
from plantsim.network.units import UnitGroup

DEVICES: list[type[Device]] = [
    Grid,
    Pv,
    Boiler,
    HeatPump,
    HeatStore,
    AbsorptionChiller,
    Chiller,
    LoadBank,
]
"""In the order of their result columns, which is also that of parts with the same role."""

Kind = TypeVar("Kind", bound=Device)


def sized_devices() -> list[tuple[type[Device], Size]]:
    return [(kind, kind.size) for kind in DEVICES if kind.size]


@dataclass(frozen=True, eq=False)
class Plant:
    groups: tuple[UnitGroup, ...]
    devices: tuple[Device, ...]
    series: Mapping[str, Floats] = field(default_factory=dict)
    """The devices' own series, by their dotted keys."""

    @property
    def unit_kw(self) -> tuple[float, ...]:
        """The rated power of each unit."""
        return tuple(group.machine.rated_kw for group in self.groups for _ in range(group.count))

    def device(self, kind: type[Kind]) -> Kind:
        return next(each for each in self.devices if isinstance(each, kind))

    def baseline(self) -> "Plant":
        """The same site with no units, and only the devices that it would have anyway."""
        return Plant((), tuple(each for each in self.devices if each.in_baseline), self.series)

    def network(self, site: Site, envelopes: Sequence[Envelope]) -> Network:
        loads = site.loads
        pieces = [
            Bus(POWER, "Electricity", loads.electric_kw, loads.critical_kw),
            Bus(HEAT, "Heat", loads.heat_kw, spills=True),
            Bus(COOLING, "Cooling", loads.cooling_kw),
            *(piece for device in self.devices for piece in device.parts(site)),
        ]
        return Network(
            site.timeline,
            tuple(piece for piece in pieces if isinstance(piece, Bus)),
            tuple(piece for piece in pieces if isinstance(piece, Part)),
            self.groups,
            tuple(envelopes),
        )
