"""Figures of merit for yearly cash flows. The first flow is today's; the rest fall at year ends."""

import numpy as np

from plantsim.common.arrays import Floats


def discounted(flows: Floats, rate: float) -> Floats:
    """Each flow's present value, F / (1 + rate)^year."""
    return flows / (1 + rate) ** np.arange(len(flows))


def present_value(flows: Floats, rate: float) -> float:
    """
    >>> round(present_value(np.array([-100.0, 60.0, 60.0]), 0.1), 2)
    4.13
    """
    return float(discounted(flows, rate).sum())


def break_even_rates(flows: Floats) -> list[float]:
    """Every discount rate at which an investment's present value is zero, highest first.

    With x = 1 + rate they are the positive roots of F0 x^n + F1 x^(n-1) + ... + Fn.

    >>> [round(rate, 4) for rate in break_even_rates(np.array([-100.0, 230.0, -132.0]))]
    [0.2, 0.1]
    """
    if flows[0] >= 0:
        return []
    roots = np.roots(flows)
    real = roots[(np.abs(roots.imag) <= 1e-9 * np.abs(roots)) & (roots.real > 0)].real
    return sorted((real - 1).tolist(), reverse=True)


def payback_years(flows: Floats) -> float | None:
    """When the running total turns positive for good, interpolated within the year.

    >>> payback_years(np.array([-100.0, 40.0, 40.0, 40.0]))
    2.5
    """
    total = np.cumsum(flows)
    owing = np.flatnonzero(total < -1e-12 * np.abs(flows).sum())
    if not owing.size:
        return 0.0
    year = int(owing[-1])
    if year == len(flows) - 1:
        return None
    return year + float(-total[year] / flows[year + 1])
