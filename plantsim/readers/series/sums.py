"""One series from the terms of a sum, such as the day and night registers of a meter."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
import pandas as pd

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.readers.series.record import Stamps

_MOST_SHARED = 0.1  # Two registers may both count in the step in which the tariff changes.


def side_by_side(stamps: Stamps, terms: Ints) -> tuple[Ints, Ints]:
    """For rows of several terms: the first row of each time, and each row's place among those.

    A time that comes twice in one term, as when the clocks go back, keeps two places.
    """
    instants = stamps.wall if stamps.utc_offsets is None else stamps.wall - stamps.utc_offsets
    rows = pd.DataFrame({"time": instants, "term": terms})
    rows["repeat"] = rows.groupby(["time", "term"]).cumcount()
    places = rows.groupby(["time", "repeat"], sort=False).ngroup().to_numpy()
    return np.unique(places, return_index=True)[1], np.asarray(places, dtype=np.intp)


def take_turns(one: Floats, other: Floats) -> Bools:
    """Where `one` is blank only because it is the turn of `other`."""
    for is_on in (np.isfinite, lambda values: np.nan_to_num(values) != 0):
        first, second = is_on(one), is_on(other)
        if (first & second).sum() <= _MOST_SHARED * min(first.sum(), second.sum()):
            return np.asarray(np.isnan(one) & second)
    return np.zeros(len(one), dtype=bool)


def added(terms: Sequence[Floats]) -> tuple[Floats, int]:
    """The sum, and how many blanks counted as zero. Any other blank leaves the sum missing."""
    is_idle = np.zeros((len(terms), len(terms[0])), dtype=bool)
    for one, other in permutations(range(len(terms)), 2):
        is_idle[one] |= take_turns(terms[one], terms[other])
    return np.where(is_idle, 0.0, terms).sum(axis=0), int(is_idle.sum())
