"""What all chillers share: a COP that follows the load and the air."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from plantsim.common.arrays import Floats
from plantsim.common.formats import span
from plantsim.equipment.device import Device, Site, limit_words, unlimited_if_absent
from plantsim.network.parts import COOLING, Converter
from plantsim.readers.checking import Amount, Efficiency, Number

Cop = Annotated[Number, Field(ge=0.1, le=30)]
Factors = Annotated[list[Annotated[Number, Field(ge=0.05, le=10)]], Field(min_length=1)]


class ChillerKeys(Device):
    cop: Cop = 4.0
    capacity_kw: Amount | None = None
    part_load: list[Efficiency] | None = None
    part_load_cop_factor: Factors | None = None
    ambient_c: list[Annotated[Number, Field(ge=-70, le=65)]] | None = None
    ambient_cop_factor: Factors | None = None

    @model_validator(mode="after")
    def _has_usable_curves(self) -> Self:
        for x_key, y_key in (
            ("part_load", "part_load_cop_factor"),
            ("ambient_c", "ambient_cop_factor"),
        ):
            self.both_or_neither(x_key, y_key)
            xs, ys = getattr(self, x_key) or [], getattr(self, y_key) or []
            if len(xs) != len(ys) or not _rises(xs):
                raise ValueError(f"list {x_key} in rising order, with one {y_key} for each")
        if self.part_load and self.part_load_cop_factor:
            if self.capacity_kw is None:
                raise ValueError("part_load is a share of the capacity. Set capacity_kw")
            if self.part_load[-1] != 1:
                raise ValueError("part_load stops short of full load. End it at 1")
            if not _rises(np.divide(self.part_load, self.part_load_cop_factor).tolist()):
                raise ValueError(
                    "by part_load_cop_factor, more cooling would take less input. Check the factors"
                )
        return self

    def converter(self, site: Site, **details: Any) -> Converter:
        curve = None
        if self.part_load and self.part_load_cop_factor and self.capacity_kw:
            cooling_kw = self.capacity_kw * np.array([0, *self.part_load])
            input_kw = cooling_kw / np.array([1, *self.part_load_cop_factor])
            curve = tuple(cooling_kw.tolist()), tuple(input_kw.tolist())
        return Converter(
            label=self.title.capitalize(),
            bus=COOLING,
            most_kw=unlimited_if_absent(self.capacity_kw),
            efficiency=self._full_load_cop(site),
            curve=curve,
            **details,
        )

    def notes(self, site: Site, *, is_given: bool) -> Iterator[str]:
        if self.ambient_c:
            air_c = site.conditions.ambient_c
            is_outside = (air_c < self.ambient_c[0]) | (air_c > self.ambient_c[-1])
            if steps := np.count_nonzero(is_outside & (site.loads.cooling_kw > 0)):
                yield (
                    f"{self.table}: {steps * site.timeline.step_hours:,.0f} h of cooling lie "
                    "outside ambient_c, and take the factor of its nearest end."
                )

    def description(self, site: Site) -> str:
        if self.capacity_kw == 0 or not site.loads.cooling_kw.any():
            return ""
        cop = span(np.asarray(self._full_load_cop(site)), "at full load")
        return f"cooling {limit_words(self.capacity_kw)}; COP {cop}"

    def _full_load_cop(self, site: Site) -> Floats | float:
        if not (self.ambient_c and self.ambient_cop_factor):
            return self.cop
        air_c = site.conditions.ambient_c
        return self.cop * np.interp(air_c, self.ambient_c, self.ambient_cop_factor)


def _rises(values: list[float]) -> bool:
    return all(low < high for low, high in pairwise(values))
