"""The plant around the generating units, and the loads that it serves."""

import math
from dataclasses import dataclass

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.common.timeline import Span
from plantsim.plant.units import UnitGroup


@dataclass(frozen=True, eq=False)
class Loads:
    """kW in each step. `critical_kw` is the part of the electric load served in an outage."""

    electric_kw: Floats
    heat_kw: Floats
    cooling_kw: Floats
    critical_kw: Floats


@dataclass(frozen=True)
class Boiler:
    """It serves the heat load alone: never the store or the absorption chiller."""

    efficiency_lhv: float
    capacity_kw: float = math.inf
    nox_g_per_mwh: float | None = None


@dataclass(frozen=True)
class HeatStore:
    """level = previous level x retention + (charge - discharge) x step."""

    capacity_kwh: float = 0.0
    power_kw: float = 0.0
    loss_per_hour: float = 0.0
    initial_kwh: float = 0.0

    def retention(self, hours: float) -> float:
        """The share of the content that is left after a time."""
        return float((1 - self.loss_per_hour) ** hours)


@dataclass(frozen=True, eq=False)
class Chiller:
    """Its input is electricity or heat: `input = effort(cooling) / cop[step]`.

    `effort` is straight between the knots, which start at zero. It equals the cooling at full
    load, and everywhere for a chiller with no part-load curve.
    """

    capacity_kw: float
    cop: Floats
    cooling_knots_kw: tuple[float, ...]
    effort_knots_kw: tuple[float, ...]
    auxiliary_per_kw: float = 0.0
    """Electricity for pumps and the cooling tower, for each kW of cooling."""

    @classmethod
    def absent(cls, steps: int) -> "Chiller":
        return cls(0.0, np.ones(steps), (0.0, 1.0), (0.0, 1.0))

    def input_kw(self, cooling_kw: Floats) -> Floats:
        """The input in each step, for as much of `cooling_kw` as the chiller can give."""
        served = np.minimum(cooling_kw, self.capacity_kw)
        return np.interp(served, self.cooling_knots_kw, self.effort_knots_kw) / self.cop


@dataclass(frozen=True)
class GridConnection:
    import_limit_kw: float = math.inf
    export_limit_kw: float = math.inf
    outages: tuple[Span, ...] = ()
    mean_hours_between_outages: float | None = None
    mean_outage_hours: float = 0.0


@dataclass(frozen=True, eq=False)
class Plant:
    """A part that the plant lacks has no capacity."""

    groups: tuple[UnitGroup, ...]
    boiler: Boiler
    grid: GridConnection
    store: HeatStore
    chiller: Chiller
    absorption_chiller: Chiller

    @property
    def unit_kw(self) -> tuple[float, ...]:
        """The rated power of each unit."""
        return tuple(group.machine.rated_kw for group in self.groups for _ in range(group.count))

    def by_unit(self, key: str) -> Floats:
        """A setting of the groups, once for each unit. None becomes NaN."""
        values = np.array([getattr(group, key) for group in self.groups], dtype=float)
        return np.repeat(values, np.array([group.count for group in self.groups], dtype=int))

    def without_chp(self) -> "Plant":
        """The baseline: the same site with no units, store or absorption chiller."""
        none = Chiller.absent(len(self.chiller.cop))
        return Plant((), self.boiler, self.grid, HeatStore(), self.chiller, none)
