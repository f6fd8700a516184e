"""Cumulative meter registers, whose differences are the energy of each step."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from plantsim.common.arrays import Floats, Ints
from plantsim.common.timeline import Timeline
from plantsim.readers.series.gaps import SHORT_GAP_MINUTES, fill_gaps
from plantsim.readers.series.record import Grid, Reading, counted, duration, option
from plantsim.readers.tables.table import words

_EVEN_STEPS = (5, 10, 15, 30, 60)
_REGISTER_NAME = re.compile(r"regist|cumul|kumul|stand\b|counter|\bindex\b|meter read|totali")


def refuse_if_register(values: Floats, name: str, reading: Reading, *, is_energy: bool) -> None:
    """A load that never falls is more likely a register that the user did not declare."""
    rises = np.diff(values[~np.isnan(values)])
    rollovers = (len(rises) >= 48) + len(rises) // 500
    if len(rises) < 6 or (rises < 0).sum() > rollovers or (rises > 0).mean() < 0.3:
        return
    is_ramp = np.ptp(rises[rises >= 0]) < 1e-9 * rises.max()
    if _REGISTER_NAME.search(words(name)) or (len(rises) >= 20 and is_energy and not is_ramp):
        raise reading.error(
            f"'{name}' only ever rises, like a meter's register. Set cumulative = true "
            "(--cumulative) if it is one, or false (--no-cumulative) if it is not."
        )
    if len(rises) >= 20:
        reading.notes.append(f"'{name}' only ever rises. If it is a register, set cumulative.")


def differences(register: Floats, grid: Grid, name: str, reading: Reading) -> tuple[Floats, Grid]:
    """The energy of each step, from the register at each step's start."""
    known = np.flatnonzero(~np.isnan(register))
    if len(known) < 2:
        raise reading.error(f"'{name}' has fewer than two readings. A register needs two or more.")
    rises = _unwound(register[known], known, grid, reading)
    spans = np.diff(known)
    energy = np.full(len(register) - 1, np.nan)
    energy[known[0] : known[-1]] = np.repeat(rises / spans, spans)
    grid = replace(grid, timeline=replace(grid.timeline, steps=len(energy)))
    step, longest = grid.timeline.step_minutes, int(np.argmax(spans))
    usual, when = int(np.median(spans)), grid.when(int(known[longest]) + 1)
    if (spans[longest] - usual) * step > SHORT_GAP_MINUTES and not reading.options.fill:
        raise reading.error(
            f"'{name}' has a gap of {duration((spans[longest] - 1) * step)} from {when}. "
            f"Supply the readings, or set {option('fill')} to interpolate.",
            grid.line_near(int(known[longest]) + 1),
        )
    energy = fill_gaps(energy, grid, reading, name, held=False)
    if step == 1 and usual > 1:
        return _on_even_steps(energy, grid, usual, reading)
    if missing := int((spans - 1).sum()):
        reading.notes.append(
            f"{counted(missing, 'missing reading')} of '{name}' filled by spreading the energy "
            f"evenly (the longest gap at {when})."
        )
    return energy, grid


def _on_even_steps(energy: Floats, grid: Grid, usual: int, reading: Reading) -> tuple[Floats, Grid]:
    """Each minute's energy, summed over the whole steps between the first and last readings."""
    step = min(_EVEN_STEPS, key=lambda minutes: abs(minutes - usual))
    skipped = -grid.timeline.start.minute % step
    steps = (len(energy) - skipped) // step
    if steps < 1:
        raise reading.error("its readings span no whole step. Give a longer period.")
    kept = slice(skipped, skipped + steps * step)
    timeline = Timeline(grid.timeline.start + pd.Timedelta(minutes=skipped), steps, step)
    reading.notes.append(
        f"unevenly spaced readings are interpolated to whole steps of {duration(step)}."
    )
    grid = replace(grid, timeline=timeline, rows=grid.rows[kept][::step])
    return energy[kept].reshape(steps, step).sum(axis=1), grid


def _unwound(readings: Floats, steps: Ints, grid: Grid, reading: Reading) -> Floats:
    """Rises between readings. A dial that rolls over is unwound; a reset leaves a gap."""
    rises = np.diff(readings)
    usual = np.abs(rises[rises >= 0]).max(initial=0)
    for fall in np.flatnonzero(rises < 0):
        when = grid.when(steps[fall + 1])
        dial = 10 ** np.ceil(np.log10(max(readings[fall], 1e-9)))
        if 0 <= rises[fall] + dial <= 2 * usual and readings[fall] > 0.9 * dial:
            rises[fall] += dial
            reading.notes.append(f"the register rolls over at {dial:,.0f} on {when}.")
        elif reading.options.fill and np.sum(rises < 0) <= max(1, len(rises) // 100):
            rises[fall] = np.nan
        else:
            raise reading.error(
                f"the register falls from {readings[fall]:.10g} to {readings[fall + 1]:.10g} at "
                f"{when}. If the meter was reset, set {option('fill')}; if these are not "
                "register readings, remove cumulative.",
                grid.line_near(steps[fall + 1]),
            )
    return rises
