"""What a strategy may know before the run: never a failure, never a grid outage."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plantsim.accounting.tariffs.tariff import Prices
from plantsim.common.arrays import Bools, Floats
from plantsim.common.timeline import Timeline
from plantsim.machines.envelope import Envelope
from plantsim.plant.balance import Balance
from plantsim.plant.equipment import Loads, Plant

Progress = Callable[[int, int], None]
"""Called with the work done and the whole."""


@dataclass(frozen=True, eq=False)
class Outlook:
    timeline: Timeline
    plant: Plant
    loads: Loads
    envelopes: tuple[Envelope, ...]
    """One for each of the plant's groups."""
    prices: Prices
    chp_fuel_price_lhv: Floats
    """Per kWh in each step, the carbon price included; the boiler's likewise."""
    boiler_fuel_price_lhv: Floats
    progress: Progress | None = None

    @cached_property
    def balance(self) -> Balance:
        return Balance(self.plant, self.loads, self.timeline.step_hours, self.prices.import_price)

    @cached_property
    def planned(self) -> tuple[Bools, ...]:
        """For each group, (units, steps): whether weather and calendar let the unit run."""
        tables = []
        for group, envelope in zip(self.plant.groups, self.envelopes, strict=True):
            table = np.tile(envelope.can_run, (group.count, 1))
            for unit, spans in enumerate(group.maintenance):
                for first, end in spans:
                    table[unit, first:end] = False
            tables.append(table)
        return tuple(tables)

    @cached_property
    def startable(self) -> tuple[Bools, ...]:
        """Like `planned`: whether a unit started in the step could serve its minimum time."""
        steps = np.arange(self.timeline.steps)
        tables = []
        for group, planned in zip(self.plant.groups, self.planned, strict=True):
            hold = min(max(self.timeline.steps_in(group.hold_hours), 1), len(steps))
            blocked = np.pad(np.cumsum(~planned, axis=1), ((0, 0), (1, 0)))
            tables.append(blocked[:, np.minimum(steps + hold, len(steps))] == blocked[:, :-1])
        return tuple(tables)

    @cached_property
    def min_kw(self) -> tuple[Floats, ...]:
        """For each group, a unit's least power in each step."""
        return tuple(each.power_kw[each.row_of_step, 0] for each in self.envelopes)

    @cached_property
    def capacity_kw(self) -> Floats:
        """The most that the units can make in each step, if none fails or wears."""
        total = np.zeros(self.timeline.steps)
        for envelope, planned in zip(self.envelopes, self.planned, strict=True):
            total += envelope.power_kw[envelope.row_of_step, -1] * planned.sum(axis=0)
        return total
