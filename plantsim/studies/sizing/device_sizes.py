"""The devices that `size` may vary: their sizes, and the scenario keys that make each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from plantsim.common.errors import InputError
from plantsim.equipment.device import Device, Size
from plantsim.equipment.plant import sized_devices
from plantsim.scenario.study_sections import SizeSection
from plantsim.simulation.scenario import Scenario

# The fine sizes reach this factor beyond the usual ones, and each is this much above the last.
REACH, RATIO = 4, 1.1


@dataclass(frozen=True, eq=False)
class DeviceSizes:
    kind: type[Device]
    size: Size
    tables: Sequence[Mapping[str, Any]]
    """The scenario's, of this kind."""
    devices: Sequence[Device]
    """One for each table."""
    listed: Sequence[float] | None
    usual: Sequence[float]
    is_priced: bool

    @property
    def _place(self) -> int | None:
        """Of the table that is varied: the first that the site does not have yet."""
        return next((place for place, each in enumerate(self.devices) if not each.existing), None)

    @property
    def own(self) -> float:
        return 0.0 if self._place is None else self.devices[self._place].bought

    @property
    def coarse(self) -> list[float]:
        """A device with no price of its own stays as it is: a larger one would look free."""
        if not self.is_priced:
            return [self.own]
        return sorted(set(self.listed or [0.0, self.own, *map(_rounded, self.usual)]))

    @property
    def fine(self) -> list[float]:
        sizes = [each for each in self.coarse if each]
        if self.listed or not (self.is_priced and sizes):
            return self.coarse
        steps = np.arange(np.log(sizes[0] / REACH), np.log(sizes[-1] * REACH), np.log(RATIO))
        return sorted({*self.coarse, *map(_rounded, np.exp(steps))})

    @property
    def stands_alone(self) -> bool:
        """Whether its size is open, and it could pay with no new units."""
        return any(self.coarse) and self.is_priced and not self.kind.aids_units

    def overrides(self, size: float) -> dict[str, Any]:
        if size == self.own:
            return {}
        tables, place = list(self.tables), self._place
        if not tables:
            tables.append(self.kind.resized({}, size))
        elif place is None:  # more of what the site has
            keys = {key: value for key, value in tables[0].items() if key != "existing"}
            tables.append(self.devices[0].resized_from(keys, size))
        elif size:
            tables[place] = self.devices[place].resized_from(tables[place], size)
        else:
            del tables[place]
        return self._as_override(tables)

    def without_new(self) -> dict[str, Any]:
        pairs = zip(self.tables, self.devices, strict=True)
        return self._as_override([table for table, device in pairs if device.existing])

    def _as_override(self, tables: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
        listed = [dict(each) for each in tables]
        return {self.kind.table: listed if len(listed) > 1 else next(iter(listed), None)}

    def notes(self) -> Iterator[str]:
        kind, size = self.kind, self.size
        if not self.is_priced:
            if any(self.usual):
                state = "stays as it is" if self.own else "is not tried"
                yield f"The {kind.title} {state}, as it has no price. Set finance.{size.price_key}."
            return
        if self.devices and self._place is None:
            yield f"{size.name} is what is added to the existing {kind.title}, and is like it."
        elif any(self.coarse) and not self.own and kind.note_on_adding():
            yield from [kind.note_on_adding()] * (kind.aids_units or not self.tables)
        if sum(not each.existing for each in self.devices) > 1:
            yield f"{size.name} is that of {kind.table}.{self._place}. The others stay as they are."
        if not (self.listed or self.usual or kind.when_absent):
            yield f"List size.{size.name} to try other sizes of the {kind.title}."


def device_sizes(scenario: Scenario, section: SizeSection) -> Iterator[DeviceSizes]:
    """A device with neither a table nor a price is no part of the study, nor is one that exists."""
    assert scenario.finance
    for kind, size in sized_devices():
        given = scenario.settings.get(kind.table)
        tables = given if isinstance(given, list | tuple) else [] if given is None else [given]
        devices = [each for each in scenario.plant.devices if type(each) is kind][: len(tables)]
        listed = getattr(section, size.name, None)
        is_priced = size.price_key in scenario.finance.capital.device_prices
        is_there = bool(devices) and all(each.existing for each in devices)
        if is_there and not (kind.may_repeat and (is_priced or listed)):
            if listed:
                raise InputError(
                    f"size.{size.name} varies the {kind.title}, which the site already has. "
                    f"Remove it, or {kind.table}.existing."
                )
        elif tables or kind.when_absent is not None or is_priced or listed:
            usual = kind.usual_sizes(scenario.site)
            found = DeviceSizes(kind, size, tables, devices, listed, usual, is_priced)
            if listed and not is_priced and set(listed) != {found.own}:
                raise InputError(
                    f"size.{size.name} varies the {kind.title}, which has no price. "
                    f"Set finance.{size.price_key}."
                )
            yield found


def _rounded(size: float) -> float:
    return float(f"{size:.2g}")
