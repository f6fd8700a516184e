"""A search for a root, one trial at a time, as a kernel cannot pass a function."""

from typing import NamedTuple

from plantsim.common.compiled import kernel

ROOT_TOLERANCE = 1e-10
MOST_TRIALS = 100


class Search(NamedTuple):
    """For the largest fraction from 0 to 1 at which a rising excess is not above zero; else 0.

    The Illinois method lands exactly on the root of a straight piece.
    """

    fraction: float
    """To try next; once the search is over, the last that was tried."""
    trials: int
    """Negative once it is over."""
    low: float
    below: float
    high: float
    above: float
    side: int


@kernel
def new_search() -> Search:
    return Search(1.0, 0, 0.0, 0.0, 1.0, 0.0, 0)


@kernel
def narrowed(search: Search, excess: float) -> Search:
    fraction, trials, low, below, high, above, side = search
    if abs(excess) <= ROOT_TOLERANCE or trials in (0 if excess < 0 else 1, MOST_TRIALS + 1):
        return Search(fraction, -1, low, below, high, above, side)
    if excess > 0:
        high, above, below = fraction, excess, below / 2 if side > 0 else below
    else:
        low, below, above = fraction, excess, above / 2 if side < 0 else above
    is_bracketed = 0 < trials < MOST_TRIALS
    fraction = (low * above - high * below) / (above - below) if is_bracketed else low
    side = 0 if trials < 2 else 1 if excess > 0 else -1
    return Search(fraction, trials + 1, low, below, high, above, side)
