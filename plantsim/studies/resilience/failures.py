"""Failures and repairs of the units within many outages at once.

Up and down times are exponential, as in a run, so a unit is down at a random moment with the
chance repair / (between failures + repair). Most outages see no failure. Their share is known
exactly, and only outages with at least one are drawn.
"""

from collections.abc import Sequence

import numpy as np

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.studies.resilience.starts import Unit


def _chances_at_start(units: Sequence[Unit], starts: Ints) -> Floats:
    """(units, starts): that a unit is under repair, or is standing and will not start."""
    rows = []
    for unit in units:
        group, up_hours = unit.group, unit.group.mean_hours_between_failures
        available = up_hours / (up_hours + group.mean_repair_hours) if up_hours else 1.0
        rows.append(1 - available * (1 - group.start_failure_chance * ~unit.is_on[starts]))
    return np.reshape(rows, (len(units), len(starts)))


def chances_of_failing(units: Sequence[Unit], starts: Ints, hours: float) -> Floats:
    """(units, starts): that a unit is down at some time in an outage."""
    up_hours = np.array([unit.group.mean_hours_between_failures or np.inf for unit in units])
    return np.asarray(
        1 - (1 - _chances_at_start(units, starts)) * np.exp(-hours / up_hours[:, None])
    )


class Failures:
    """Times are in steps from the outage's start. Arrays have the shape (units, outages)."""

    def __init__(
        self,
        units: Sequence[Unit],
        starts: Ints,
        steps: int,
        step_hours: float,
        random: np.random.Generator,
    ) -> None:
        """Draw outages of `steps`, in each of which a unit fails."""
        groups, self._random = [unit.group for unit in units], random
        hours = [
            (g.mean_hours_between_failures or np.inf, g.mean_repair_hours or np.inf, g.start_hours)
            for g in groups
        ]
        self._up, self._repair, self._restart = np.transpose(hours) / step_hours
        at_start = _chances_at_start(units, starts)
        fails = chances_of_failing(units, starts, steps * step_hours)
        any_so_far = 1 - np.cumprod(1 - fails, axis=0)
        self.chance: Floats = any_so_far[-1]
        """That an outage has a failure at all."""

        # Draw the first unit of the list that fails. Those before it do not, and those after may.
        first = (any_so_far <= random.random(len(starts)) * self.chance).sum(axis=0)
        place, draw = np.arange(len(units))[:, None], random.random(fails.shape)
        quantile = np.where(place > first, draw, fails * draw)
        quantile = np.where(place < first, fails + (1 - fails) * draw, quantile)
        is_later = quantile >= at_start
        with np.errstate(divide="ignore", invalid="ignore"):
            lives = -np.log((1 - quantile) / (1 - at_start)) * self._up[:, None]
        self._fails_at = np.where(is_later, np.nan_to_num(lives, nan=np.inf), 0.0)
        self._back_at = np.zeros(fails.shape)

    def is_down(self, step: int) -> Bools:
        """At any moment of a step. Call it for each in turn."""
        while len((due := np.nonzero(self._fails_at < step + 1))[0]):
            unit = due[0]
            repair, life = self._random.exponential(size=(2, len(unit)))
            back_at = self._fails_at[due] + repair * self._repair[unit]
            self._back_at[due] = back_at + self._restart[unit]
            self._fails_at[due] = back_at + life * self._up[unit]
        return self._back_at > step

    def keep(self, outages: Bools) -> None:
        self._fails_at = self._fails_at.compress(outages, axis=1)
        self._back_at = self._back_at.compress(outages, axis=1)
