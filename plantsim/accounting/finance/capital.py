"""What a plant of a given size costs to build."""

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class PlantSize:
    """What is bought: the rated power of each unit, the store and the absorption chiller."""

    unit_kw: tuple[float, ...]
    store_kwh: float = 0.0
    absorption_kw: float = 0.0

    @property
    def total_kw(self) -> float:
        return float(sum(self.unit_kw))


@dataclass(frozen=True)
class CostCurve:
    """Installed cost per kW at rising plant sizes."""

    kw: tuple[float, ...]
    per_kw: tuple[float, ...]

    def cost(self, kw: float) -> float:
        """The total runs straight between points; past an end, that end's cost per kW holds.

        >>> CostCurve(kw=(100, 300), per_kw=(3000, 2000)).cost(200)
        450000.0
        """
        inside = min(max(kw, self.kw[0]), self.kw[-1])
        totals = np.multiply(self.kw, self.per_kw)
        return float(np.interp(inside, self.kw, totals)) * kw / inside


@dataclass(frozen=True)
class Capital:
    """Installed prices. The lump sum covers the units and any part with no price of its own."""

    lump_sum: float | None = None
    per_kw: float = 0.0
    curve: CostCurve | None = None
    fixed: float = 0.0
    store_per_kwh: float | None = None
    absorption_per_kw: float | None = None
    factor: float = 1.0

    def scaled(self, factor: float) -> "Capital":
        return replace(self, factor=self.factor * factor)

    def cost(self, plant: PlantSize) -> float:
        return self.factor * (
            (self.lump_sum or 0.0)
            + self.fixed
            + self.per_kw * plant.total_kw
            + (self.curve.cost(plant.total_kw) if self.curve else 0.0)
            + (self.store_per_kwh or 0.0) * plant.store_kwh
            + (self.absorption_per_kw or 0.0) * plant.absorption_kw
        )

    def warnings(self, plant: PlantSize) -> list[str]:
        """What `cost` leaves out or extrapolates."""
        found = []
        if (
            self.curve
            and plant.total_kw
            and not (self.curve.kw[0] <= plant.total_kw <= self.curve.kw[-1])
        ):
            found.append(
                f"The plant's {plant.total_kw:,.0f} kW is outside finance.capital_curve, so the "
                "cost per kW at the curve's nearest end is used."
            )
        parts = (
            ("heat store", plant.store_kwh, self.store_per_kwh, "store_per_kwh"),
            (
                "absorption chiller",
                plant.absorption_kw,
                self.absorption_per_kw,
                "absorption_per_kw",
            ),
        )
        found += [
            f"The {part} is counted as free. Set finance.{key} to price it."
            for part, amount, price, key in parts
            if amount and price is None and self.lump_sum is None
        ]
        return found
