"""Two stages in place of one: how they share the pressure ratio, and their efficiency."""

from collections.abc import Callable

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.components.compressor import Compression
from plantsim.components.turbine import Expansion
from plantsim.cycles.models.gas_design import Split
from plantsim.cycles.models.stream import Record
from plantsim.thermo.gas import Values

Stage = Callable[[Values, Values, Values], Compression | Expansion]
"""A compression or expansion, from inlet temperature, pressure ratio and efficiency."""

_MOST_STEPS = 12
_TOLERANCE = 1e-6


def first_stage_ratio(
    record: Record, key: str, split: Split, share: Values, overall_ratio: Values
) -> Values:
    """The ratio that the user fixed, or else a `share` of the overall ratio's logarithm."""
    if isinstance(split, str):
        return overall_ratio**share
    record.require(
        split < overall_ratio,
        f"{key} = {split:g} leaves nothing for the second stage: the two have a pressure ratio "
        "of {overall:.4g} between them. Lower it, or raise pressure_ratio.",
        overall=overall_ratio,
    )
    return split


def matched_efficiency(
    stage: Stage, inlet_k: Values, first_ratio: Values, second_ratio: Values, efficiency: float
) -> Floats:
    """The isentropic efficiency at which two equal stages in a row do one stage's work.

    Without it, merely dividing a compressor would make it worse and a turbine better, and that
    would be credited to the intercooler or reheater. Source: NACA TN 1497, Appendix E.
    """
    single = stage(inlet_k, first_ratio * second_ratio, efficiency)
    # The secant method on logarithms, in which the work goes nearly as the efficiency or 1 over it.
    slope: Values = -1.0 if isinstance(single, Compression) else 1.0
    matched, step, excess = np.asarray(efficiency), np.zeros(()), np.zeros(())
    for _ in range(_MOST_STEPS):
        first = stage(inlet_k, first_ratio, matched)
        second = stage(first.outlet_k, second_ratio, matched)
        before, excess = excess, np.log((first.work_j_kg + second.work_j_kg) / single.work_j_kg)
        slope = np.where(np.abs(step) > _TOLERANCE, (excess - before) / step, slope)
        step = -excess / slope
        matched = matched * np.exp(step)
        if not (np.abs(step) > _TOLERANCE).any():
            break
    return matched
