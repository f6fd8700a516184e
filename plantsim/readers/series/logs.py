"""Logs whose stamps are late, uneven, or written only when the value changes."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.readers.series.clock_changes import is_usual_change
from plantsim.readers.series.gaps import SHORT_GAP_MINUTES
from plantsim.readers.series.record import (
    DAY,
    Reading,
    Shares,
    Stamps,
    counted,
    duration,
    gaps_between,
)

# What a row's value is: a rate, an amount for its own span, a count so far, or a state.
Measure = Literal["power", "energy", "register", "level"]

LEAST_RUN = 24  # So many equal steps in a row are a change of step, not a string of gaps.
EVEN_STEPS = (5, 10, 15, 30, 60)
_POLLING_STEPS = (1, 2, 3, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720)
_LEAST_ON_TIME = 0.85
_LATEST_MINUTES = 5


@dataclass(frozen=True)
class Pace:
    """How stamps that are not on equal steps follow one another.

    A `polled` log has a row for each `step`, `phase` minutes into it, and a few rows between.
    """

    step: int
    polled: bool = False
    phase: int = 0


def usual_gap(wall: Ints) -> tuple[int, float]:
    """The commonest time between stamps, and its share of them all."""
    lengths, counts = np.unique(gaps_between(wall), return_counts=True)
    return (int(lengths[counts.argmax()]), counts.max() / counts.sum()) if counts.size else (0, 1)


def long_runs(gaps: Ints) -> Ints:
    """Where each run of many equal gaps, of up to an hour, starts."""
    firsts = np.flatnonzero(np.diff(gaps, prepend=-1))
    return firsts[(np.diff(firsts, append=len(gaps)) >= LEAST_RUN) & (gaps[firsts] <= 60)]


def nearest_step(minutes: float, steps: tuple[int, ...] = EVEN_STEPS) -> int:
    return min(steps, key=lambda step: abs(step - minutes))


def rows_in_use(stamps: Stamps, values: Floats, measure: Measure, reading: Reading) -> Bools:
    """False for the blank rows of a column that is logged less often than its neighbours."""
    filled, everything = ~np.isnan(values), np.ones(len(values), dtype=bool)
    is_stated = stamps.step_minutes or stamps.mark == "range" or stamps.lengths is not None
    if filled.mean() > 0.8 or filled.sum() < 3 or is_stated:
        return everything
    if not _is_even(stamps, measure, reading):
        reading.notes.append(f"its {counted((~filled).sum(), 'row')} with no value are left out.")
        return filled
    step, share = usual_gap(stamps.wall[filled])
    if share < 0.9 or not usual_gap(stamps.wall)[0] < step <= DAY or reading.options.fill:
        return everything
    reading.notes.append(
        f"it has a value only every {duration(step)}, which is taken for its step. If the rows "
        "between are gaps, set fill."
    )
    return filled


def _is_even(stamps: Stamps, measure: Measure, reading: Reading) -> bool:
    """Whether the stamps lie on equal steps, with or without gaps."""
    gaps = gaps_between(stamps.wall)
    if not gaps.size:
        return True
    step, share = usual_gap(stamps.wall)
    if step >= DAY - 60 and np.median(gaps) >= DAY / 2:
        return True
    if stamps.seconds is not None and len(gaps_between(stamps.exact)) > len(gaps):
        return False
    finest = np.gcd.reduce(np.append(gaps[long_runs(gaps)], step))
    # A log of changes may keep to the clock of its scans, and then looks like a sieve.
    is_sieve = share < 0.5 and len(np.unique(gaps)) > 3 and not reading.options.fill
    off = gaps % finest
    # A clock change shifts steps of several hours by one.
    is_change = np.isin(off[off > 0], (60, finest - 60)).all() and finest > 60
    is_change &= np.count_nonzero(off) <= 1 + gaps.sum() // (120 * DAY)
    return (not off.any() or bool(is_change)) and not (
        is_sieve and (finest < 5 or measure == "power")
    )


def on_steps(stamps: Stamps, measure: Measure, reading: Reading) -> tuple[Stamps, Pace | None]:
    """Stamps moved to the steps that they were meant for, and the pace of any that stay off."""
    if stamps.step_minutes:
        return stamps, None
    if _is_even(stamps, measure, reading):
        return _without_delay(stamps, measure, reading), None
    exact, wanted = stamps.exact, reading.options.step_minutes
    typical = float(np.median(gaps_between(exact))) / 60
    step, share = usual_gap(stamps.wall)
    step = wanted or (step if share > 0.5 else nearest_step(typical, _POLLING_STEPS))
    uneven = Pace(wanted or nearest_step(typical))
    if measure == "register" or stamps.lengths is not None:
        return stamps, uneven
    phase, meant = _phases(stamps, step)
    slots, errors = np.divmod(exact - 60 * phase + 30 * step, 60 * step)
    errors = np.abs(errors - 30 * step)
    is_main = _nearest_in_slot(slots, errors, exact, step)
    on_time, (apart, share) = is_main & (errors <= 20 * step), usual_gap(slots)
    if on_time.mean() < _LEAST_ON_TIME or share < 0.5 or apart > 1:
        # However late they are, rows that come one to a step belong to those steps.
        slots, is_main, phase, meant = exact // (60 * step), np.ones_like(is_main), 0, 0
        if len(slots) < LEAST_RUN or (np.diff(slots) != 1).any():
            return stamps, uneven
    moved = np.where(is_main, 60 * (slots * step + meant), exact + 60 * (meant - phase))
    if (off := np.abs(moved - exact)[is_main]).any():
        first = stamps.lines[is_main][np.argmax(off)]
        reading.notes.append(
            f"{counted(np.count_nonzero(off), 'stamp')} moved onto steps of "
            f"{duration(step)}, by up to {duration(off.max() / 60)} ({reading.row(first)})."
        )
    return stamps.moved_to(moved), None if is_main.all() else Pace(step, True, meant % step)


def _without_delay(stamps: Stamps, measure: Measure, reading: Reading) -> Stamps:
    """Even stamps on whole minutes. A load that is always logged a little late is moved back."""
    step, first = usual_gap(stamps.wall)[0], int(stamps.wall[0])
    if stamps.seconds is not None and np.isin(stamps.seconds, (-1, 0), invert=True).any():
        reading.notes.append("stamps are rounded to the minute.")
    stamps = replace(stamps, seconds=None)
    late = first % step if 0 < step <= 60 and 60 % step == 0 else 0
    if measure == "level" or stamps.mark or not _is_delay(late, step):
        return stamps
    reading.notes.append(f"each stamp is {duration(late)} late, and is moved back to its step.")
    return stamps.moved_to(stamps.exact - 60 * late)


def _is_delay(minutes: int, step: int) -> bool:
    return 0 < minutes <= min(step / 5, _LATEST_MINUTES)


def _phases(stamps: Stamps, step: int) -> tuple[float, int]:
    """How many minutes into a step the stamps usually are, and how many they were meant to be."""
    counts = np.bincount(stamps.wall % step)
    if 2 * counts.max() > len(stamps.wall):
        usual = int(counts.argmax())
        return usual, 0 if _is_delay(usual, step) else usual
    turns = np.exp(2j * np.pi * (stamps.exact % (60 * step)) / (60 * step))
    mean = float(np.angle(turns.mean())) / (2 * np.pi) * step
    return round(60 * (mean + step * (mean < -step / 4))) / 60, 0


def _nearest_in_slot(slots: Ints, errors: Ints, exact: Ints, step: int) -> Bools:
    """Of neighbouring rows in one slot, the one nearest to it, and any copies of that row."""
    is_new = np.diff(slots, prepend=slots[0] - 1) != 0
    if step == 60:  # An hourly log has two rows for the hour that the clocks repeat.
        for row in np.flatnonzero(~is_new & (errors <= 20 * step))[:1000]:
            is_new[row] = is_usual_change(int(slots[row]) * step, forward=False)
    runs = np.cumsum(is_new) - 1
    order = np.lexsort((errors, runs))
    best = order[np.flatnonzero(is_new)]
    return np.asarray(exact == exact[best][runs])


def spans(
    times: Ints, values: Floats, pace: Pace, measure: Measure, reading: Reading
) -> tuple[Ints, Ints]:
    """Starts and ends in seconds, from a step's start, of rows that last until the next one.

    Where the next row is too far off, a row lasts to the end of its step, and a gap follows.
    """
    step = 60 * pace.step
    step_ends = (times // step + 1) * step
    nexts = np.append(times[1:], step_ends[-1])
    minutes = (nexts - times) / 60
    if pace.polled:
        return times, np.minimum(nexts, step_ends)
    short, long = np.percentile(minutes[:-1], (10, 90)) if len(times) > 1 else (1, 1)
    is_steady = long <= 4 * short and len(times) > LEAST_RUN
    longest = max(SHORT_GAP_MINUTES, 2 * long) if is_steady else DAY
    is_gap = minutes > (SHORT_GAP_MINUTES if reading.options.fill else longest)
    is_gap &= (reading.options.fill != "previous") & ((values != 0) | (measure == "level"))
    return times, np.where(is_gap, step_ends, nexts)


def shares_of_steps(starts: Ints, ends: Ints, rows: Ints, step: int, measure: Measure) -> Shares:
    """How much of each step each row covers. Times are in seconds from the first step's start."""
    seconds = 60 * step
    firsts = starts // seconds
    counts = (ends - 1) // seconds - firsts + 1
    owner = np.repeat(np.arange(len(rows)), counts)
    steps = firsts[owner] + np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)
    overlap = np.minimum(ends[owner], (steps + 1) * seconds)
    overlap -= np.maximum(starts[owner], steps * seconds)
    return Shares(steps, rows[owner], overlap / seconds, is_mean=measure != "energy")


def describe(pace: Pace, measure: Measure, marks_end: bool, longest_minutes: float) -> str:
    way = "from the stamp before" if marks_end else "until the next stamp"
    if measure == "energy":
        how = f"each is the energy {way}, and the total is kept"
    else:
        how = f"each value holds {way}"
    if pace.polled:
        return f"some rows lie between its steps of {duration(pace.step)}; {how}."
    return (
        f"its uneven rows are resampled to steps of {duration(pace.step)}: {how} "
        f"({duration(longest_minutes)} at most). To change that, set stamps or step_minutes."
    )
