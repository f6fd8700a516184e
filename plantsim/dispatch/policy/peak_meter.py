"""The peaks of the demand charges, kept up as the run goes on."""

import math
from typing import NamedTuple, Self

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.common.compiled import Records, kernel, records

NO_CHARGE = -1


class Peak:
    surcharge: float
    """On each kWh above the peak, in a window that sets it."""
    billed_kw: float
    """What will be billed, whatever the plant does from now on."""
    aimed_kw: float
    """What the plan has decided to pay for."""
    steps_to_come: int


class PeakMeter(NamedTuple):
    """The fields are those of `Charges`."""

    peaks: Records
    ratchets: Floats
    of_step: Ints
    window: Ints
    swing_kw: Floats
    steps_read: Ints
    """One number."""

    @classmethod
    def blank(cls) -> Self:
        no_steps, one = np.zeros(0, np.intp), np.zeros(1, np.intp)
        of_step = no_steps.reshape(0, 0)
        return cls(records(Peak, 0), np.zeros((0, 0)), of_step, no_steps, np.zeros(0), one)


@kernel
def read_meter(meter: PeakMeter, import_kw: Floats, step: int) -> None:
    """Take in the windows that have closed before a step."""
    if not meter.of_step.size or step >= len(meter.window):
        return
    while meter.window[meter.steps_read[0]] < meter.window[step]:
        first = end = meter.steps_read[0]
        total_kw = 0.0
        while meter.window[end] == meter.window[first]:
            total_kw, end = total_kw + import_kw[end], end + 1
        meter.steps_read[0], mean_kw = end, total_kw / (end - first)
        for passed in range(first, end):
            for charge in meter.of_step[passed]:
                peak = meter.peaks[charge]
                peak.steps_to_come -= 1
                if charge != NO_CHARGE and mean_kw > peak.billed_kw:
                    for other, each in enumerate(meter.peaks):
                        share = 1.0 if other == charge else meter.ratchets[other, charge]
                        each.billed_kw = max(each.billed_kw, share * mean_kw)


@kernel
def cap_kw(meter: PeakMeter, step: int, layer: int) -> float:
    """The import that keeps to a peak, with the units at steady power over the window."""
    charge = meter.of_step[step, layer]
    if charge == NO_CHARGE:
        return math.inf
    peak = meter.peaks[charge]
    return max(max(peak.billed_kw, peak.aimed_kw) + meter.swing_kw[step], 0.0)
