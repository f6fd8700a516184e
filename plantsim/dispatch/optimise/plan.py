"""A schedule for every step of a problem. The powers follow from it, step by step."""

from dataclasses import dataclass, fields
from typing import Self

from plantsim.common.arrays import Floats, Ints


@dataclass(eq=False)
class Plan:
    counts: Ints
    """(steps, groups): the units that are on."""
    level_kwh: Floats
    """(steps, stores), at the step's end."""
    output_kw: Floats
    """(steps, parts)"""
    net_import_kw: Floats

    @property
    def import_kw(self) -> Floats:
        return self.net_import_kw.clip(min=0.0)

    def __getitem__(self, steps: slice) -> Self:
        """A copy of some steps."""
        return type(self)(*(getattr(self, field.name)[steps].copy() for field in fields(self)))

    def __setitem__(self, steps: slice, part: Self) -> None:
        for field in fields(self):
            getattr(self, field.name)[steps] = getattr(part, field.name)
