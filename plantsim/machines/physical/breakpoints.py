"""Where to put an envelope's breakpoints, so that straight lines between them are accurate."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plantsim.common.arrays import Floats, Ints

TOLERANCE = 7.5e-4
"""Of each quantity's value. With the error of the fitted line it stays under 0.1%."""
MOST_INTERVALS = 96
PROBE_FRACTIONS = np.linspace(0, 1, 129) ** 1.5
"""Closer together at low load, where the curves bend most."""

_HALVINGS = 7
_MOST_KINKS = 4


class Tables(NamedTuple):
    """Arrays of the shape (rows, points)."""

    values: dict[str, Floats]
    regime: Ints


def spread_breakpoints(probed: Tables, floors: Mapping[str, float]) -> Floats:
    """Fractions of the way along a row, from tables at `PROBE_FRACTIONS` in some sample rows.

    A chord's error goes as its length squared. So the error of each short chord says how many
    intervals its stretch needs, and the breakpoints share that need equally. Kinks are left to
    `with_kinks`. A value below its floor is held to the tolerance of the floor.
    """
    power, regime = probed.values["power_kw"], probed.regime
    before, after = np.diff(power)[:, :-1], np.diff(power)[:, 1:]
    smooth = (regime[:, :-2] == regime[:, 2:]) & (before > 0) & (after > 0)
    before, after = np.where(smooth, before, 1.0), np.where(smooth, after, 1.0)
    need = np.zeros(power.shape[1] - 2)
    for key, table in probed.values.items():
        slope_change = np.diff(table)[:, 1:] / after - np.diff(table)[:, :-1] / before
        size = np.maximum(np.abs(table[:, 1:-1]), floors.get(key, 0.0))
        error = np.abs(slope_change) * (before + after) / 16 / size
        need = np.maximum(need, np.sqrt(error / TOLERANCE).max(axis=0, where=smooth, initial=0))
    need = np.pad(need, 1, mode="edge")
    total = np.cumsum([0, *np.maximum(need[:-1], need[1:]) + 1e-9])
    intervals = min(int(np.ceil(total[-1])), MOST_INTERVALS)
    return np.interp(np.linspace(0, total[-1], intervals + 1), total, PROBE_FRACTIONS)


def with_kinks(evaluate: Callable[[Ints, Floats], Tables], positions: Floats) -> dict[str, Floats]:
    """The tables at `positions`, and at each change of regime between them.

    A row with fewer kinks than the others repeats its last breakpoint.
    """
    every_row = np.arange(len(positions))
    values, regime = evaluate(every_row, positions)
    # The breakpoint at a kink lies just past it, and `arriving` is the regime that leads up to it.
    arriving = regime
    for _ in range(_MOST_KINKS):
        changes = regime[:, :-1] != arriving[:, 1:]
        rows = np.flatnonzero(changes.any(axis=1))
        if not len(rows):
            break
        first = changes[rows].argmax(axis=1)
        left = regime[rows, first]
        kink = _bisect(evaluate, rows, positions[rows, first], positions[rows, first + 1], left)
        added = evaluate(rows, kink[:, None])
        place = np.full(len(positions), positions.shape[1])
        place[rows] = first + 1
        columns = np.arange(positions.shape[1] + 1)
        source = every_row[:, None] * positions.shape[1] + columns - (columns >= place[:, None])
        values = {
            key: _inserted(table, source, rows, first, added.values[key][:, 0])
            for key, table in values.items()
        }
        positions = _inserted(positions, source, rows, first, kink)
        arriving = _inserted(arriving, source, rows, first, left)
        regime = _inserted(regime, source, rows, first, added.regime[:, 0])
        arriving[place == columns[-1], -1] = regime[place == columns[-1], -1]
    return values


def _inserted(
    table: NDArray[Any], source: Ints, rows: Ints, after: Ints, new: NDArray[Any]
) -> NDArray[Any]:
    wider = table.take(source)
    wider[rows, after + 1] = new
    return wider


def _bisect(
    evaluate: Callable[[Ints, Floats], Tables], rows: Ints, low: Floats, high: Floats, regime: Ints
) -> Floats:
    """Just past the end of the regime that holds at `low`."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        holds = evaluate(rows, middle[:, None]).regime[:, 0] == regime
        low, high = np.where(holds, middle, low), np.where(holds, high, middle)
    return high
