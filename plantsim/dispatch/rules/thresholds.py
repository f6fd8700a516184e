"""The import that `peak-shave` holds when it is given no threshold."""

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.network.network import STORE, Network
from plantsim.network.parts import POWER, Source, Storage

HALVINGS = 14


def lowest_peaks_kw(inputs: DispatchInputs) -> Floats:
    """For each step, the lowest peak that the plant can hold in the periods that charge it."""
    network = inputs.network
    beyond_plant = np.maximum(network.power_demand_kw - network.capacity_kw, 0.0)
    months = network.timeline.month_of_step
    in_months = [np.flatnonzero(months == month) for month in range(months[-1] + 1)]
    periods = [charge.steps for charge in inputs.prices.demand if charge.rate_per_kw > 0]
    thresholds = np.full(len(months), np.inf)
    for steps in periods or in_months:
        thresholds[steps] = np.minimum(thresholds[steps], beyond_plant[steps].max(initial=0.0))
    for store in network.parts_on(POWER, STORE)[:1]:
        if isinstance(store, Storage) and store.peak_kw is None:
            level_kwh = inputs.first_state().parts["level_kwh"][network.active_parts.index(store)]
            lacking_kwh = store.capacity_kwh - level_kwh
            for steps in in_months:
                thresholds[steps], lacking_kwh = _lowered(
                    network, store, steps, thresholds[steps], lacking_kwh
                )
    return thresholds


def _lowered(
    network: Network, store: Storage, steps: Ints, thresholds: Floats, lacking_kwh: float
) -> tuple[Floats, float]:
    """A month's thresholds, less the most that the battery can hold; and its room at the end.

    The battery gives what the units cannot, and charges from the grid under the threshold. So
    room = max(room before + drawn, 0), which is a cumulative sum less its running minimum.
    """
    hours, limit_kw = network.timeline.step_hours, network.meter_limit_kw(Source)
    standby_kw = sum(group.count * max(group.standby_kw, group.pump_kw) for group in network.groups)
    demand_kw, units_kw = network.power_demand_kw[steps] + standby_kw, network.capacity_kw[steps]
    leak_kwh = store.capacity_kwh * (1 - store.retention(hours))

    def tried(cut_kw: float) -> tuple[bool, float]:
        over_kw = demand_kw - np.clip(thresholds - cut_kw, 0.0, limit_kw)
        given_kw = np.maximum(over_kw - units_kw, 0.0)
        taken_kw = np.clip(-over_kw, 0.0, store.most_kw)
        drawn_kw = given_kw / store.discharge_efficiency - taken_kw * store.charge_efficiency
        total_kwh = lacking_kwh + np.cumsum(drawn_kw * hours + leak_kwh)
        room_kwh = total_kwh - np.minimum(np.minimum.accumulate(total_kwh), 0.0)
        usable_kwh = store.capacity_kwh - store.floor_kwh
        holds = room_kwh[given_kw > 0].max(initial=0.0) <= usable_kwh
        return holds and given_kw.max() <= store.most_kw, min(room_kwh[-1], store.capacity_kwh)

    low_kw, high_kw = 0.0, store.most_kw
    for _ in range(HALVINGS):
        middle_kw = (low_kw + high_kw) / 2
        low_kw, high_kw = (middle_kw, high_kw) if tried(middle_kw)[0] else (low_kw, middle_kw)
    return np.maximum(thresholds - low_kw, 0.0), tried(low_kw)[1]
