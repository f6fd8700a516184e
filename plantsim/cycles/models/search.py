"""Many one-dimensional searches at once."""

from collections.abc import Callable

import numpy as np

from plantsim.common.arrays import Floats

_GRID = np.linspace(0, 1, 17)


def highest(score: Callable[[Floats], Floats], low: Floats, high: Floats, rounds: int) -> Floats:
    """Where each search scores highest between its bounds; their middle if it has only NaN.

    `score` takes candidates along a new last axis. Each round narrows the range eight times.

    >>> highest(lambda x: -((x - 0.25) ** 2), np.zeros(1), np.ones(1), rounds=2)
    array([0.25])
    """
    for _ in range(rounds):
        candidates = low[..., None] + (high - low)[..., None] * _GRID
        scores = np.nan_to_num(score(candidates), nan=-np.inf, neginf=-np.inf)
        position = np.where(np.isfinite(scores).any(-1), scores.argmax(-1), len(_GRID) // 2)
        around = np.clip(position[..., None] + [-1, 0, 1], 0, len(_GRID) - 1)
        low, best, high = np.moveaxis(np.take_along_axis(candidates, around, -1), -1, 0)
    return best
