"""The share of an asset's cost that is set against tax in each year."""

from typing import Literal

import numpy as np

from plantsim.common.arrays import Floats

Method = Literal["straight-line", "macrs", "none"]

# The recovery periods of US MACRS, each with the multiple of straight line at which it declines.
MACRS_MULTIPLES = {3: 2.0, 5: 2.0, 7: 2.0, 10: 2.0, 15: 1.5, 20: 1.5}


def macrs_shares(period: int) -> Floats:
    """Declining balance, then straight line once that is more, with half a year at each end.

    >>> macrs_shares(5).round(4).tolist()
    [0.2, 0.32, 0.192, 0.1152, 0.1152, 0.0576]
    """
    rate = MACRS_MULTIPLES[period] / period
    shares = [rate / 2]
    for year in range(period):
        years_left = max(period - 0.5 - year, 1.0)
        shares.append((1 - sum(shares)) * max(rate, 1 / years_left))
    return np.array(shares)


def depreciation_shares(method: Method, period: int, *, bonus: float, years: int) -> Floats:
    """The shares for years 0 to `years`. What is left at the end is written off then."""
    shares = np.zeros(years + 1)
    if method == "none":
        return shares
    schedule = macrs_shares(period) if method == "macrs" else np.full(period, 1 / period)
    np.add.at(shares, np.minimum(np.arange(len(schedule)) + 1, years), (1 - bonus) * schedule)
    shares[1] += bonus
    return shares
