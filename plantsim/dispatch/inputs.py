"""What a strategy may know before the run: never a failure, never a grid outage."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from plantsim.accounting.tariffs.tariff import Prices, Tariff
from plantsim.common.arrays import Floats
from plantsim.dispatch.handover import Handover
from plantsim.network.flatten import flatten
from plantsim.network.network import EnergyPrices, Network
from plantsim.network.parts import Burns
from plantsim.network.state import State

Progress = Callable[[int, int], None]
"""Called with the work done and the whole."""


@dataclass(frozen=True, eq=False)
class DispatchInputs:
    network: Network
    tariff: Tariff
    prices: Prices
    """The tariff's, at the margin of the site's own use."""
    fuel_price_lhv: Mapping[Burns | str, Floats]
    """Per kWh in each step, the carbon price included. A limited gas has none, as its flare
    emits as much as its use. Units with a fuel of their own are under `UnitGroup.burns`."""
    overhaul_per_run_hour: tuple[float, ...]
    """For each group. It is in no bill of the run, but the optimisers weigh it as O&M."""
    progress: Progress | None = None
    handover: Handover | None = None
    """From the year before, in a later year of the project's life."""

    @property
    def elapsed_steps(self) -> int:
        """Of the life, before this run's step 0."""
        return self.handover.elapsed_steps if self.handover else 0

    @property
    def group_fuel_price_lhv(self) -> tuple[Floats, ...]:
        """For each group. It is zero for one that draws on the limited gas."""
        network = self.network
        return tuple(network.fuel_price_of(each, self.fuel_price_lhv) for each in network.groups)

    def from_handover(self, handover: Handover) -> "DispatchInputs":
        later = replace(self, handover=handover)
        vars(later)["_new_state"] = self._new_state  # spares flattening the network again
        return later

    def first_state(self) -> State:
        """The plant as a run begins. Each call gives a copy."""
        state = self._new_state.copy()
        if self.handover:
            self.handover.restore(state)
        return state

    @cached_property
    def _new_state(self) -> State:
        grid, timeline = self.prices, self.network.timeline
        demand = np.zeros(timeline.steps)
        for charge in grid.demand:
            demand[charge.steps] += (
                charge.rate_per_kw / timeline.step_hours / max(len(charge.steps), 1)
            )
        prices = EnergyPrices(
            grid.import_price, grid.generation_bonus, self.fuel_price_lhv, grid.export_price, demand
        )
        state = flatten(self.network, prices)
        state.groups["om_per_run_hour"] += self.overhaul_per_run_hour
        return state
