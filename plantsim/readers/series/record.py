"""What the stages of reading hand to one another."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import Any, Literal

import numpy as np
import pandas as pd

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.common.errors import InputError
from plantsim.common.timeline import Timeline
from plantsim.readers.series_spec import FileOptions, named_zone
from plantsim.readers.tables.parts import LINES_PER_PART, Part, place

DAY = 1440  # Minutes, the unit of every time that is held as an integer here.

# The end of its step that a stamp marks. "range" is a start that comes with its end.
Mark = Literal["start", "end", "range"] | None


def option(name: str) -> str:
    """An option as a scenario and a command spell it."""
    return f"{name} (--{name.replace('_', '-')})"


def moment(minutes: int | np.integer) -> pd.Timestamp:
    return pd.Timestamp(int(minutes) * 60, unit="s")


def minutes_of(stamp: pd.Timestamp) -> int:
    """Minutes since 1970: in UTC if the stamp has a zone, else on its own clock."""
    return int(stamp.timestamp() // 60)


def spell(minutes: int | np.integer, *, dated: bool = True) -> str:
    return f"{moment(minutes):%Y-%m-%d %H:%M}" if dated else f"{moment(minutes):%d %b %H:%M}"


def duration(minutes: float) -> str:
    if minutes >= 2 * DAY:
        return (
            f"{minutes / DAY:,.4g} days" if minutes < 1000 * DAY else f"{minutes / DAY:,.0f} days"
        )
    if minutes >= 60:
        return f"{minutes / 60:.4g} h"
    return f"{60 * minutes:.2g} s" if 0 < minutes < 1 else f"{minutes:.3g} min"


def gaps_between(times: Ints) -> Ints:
    """From each distinct time to the next."""
    gaps = np.diff(np.sort(times, kind="stable")).astype(np.intp)  # np.unique is far slower.
    return gaps[gaps > 0]


def counted(count: int | np.integer, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


@dataclass(frozen=True)
class Reading:
    """One reading of one source: the user's options, and the notes that it gathers."""

    source: str
    options: FileOptions
    site_zone: tzinfo | None = None
    row_word: str = "line"
    notes: list[str] = field(default_factory=list)
    parts: tuple[Part, ...] = ()

    @property
    def zone(self) -> tzinfo | None:
        return named_zone(self.options.timezone) if self.options.timezone else self.site_zone

    def error(self, problem: str, line: int | np.integer | None = None) -> InputError:
        where = self.source if line is None else place(self.source, self.parts, self.row_word, line)
        return InputError(f"{where}: {problem}")

    def row(self, line: int | np.integer) -> str:
        """A row within a sentence. Its file and sheet are named only if there are several."""
        if len(set(map(str, self.parts))) > 1:
            return place(self.source, self.parts, self.row_word, line)
        return f"{self.row_word} {line % LINES_PER_PART}"


_BY_ROW = ("days", "minutes", "lines", "utc_offsets", "repeated", "seconds", "lengths")


@dataclass(frozen=True)
class Stamps:
    """Each row's time as the source gives it. `minutes` reaches a whole day at 24:00.

    `seconds` is what rounding to the minute took off. `lengths` are the minutes that rows say
    they last, or 0.
    """

    days: Ints
    minutes: Ints
    lines: Ints
    utc_offsets: Ints | None = None
    dated: bool = True
    monthly: bool = False
    mark: Mark = None
    step_minutes: int | None = None
    local_zone: tzinfo | None = None
    repeated: Bools | None = None
    seconds: Ints | None = None
    lengths: Ints | None = None

    @property
    def wall(self) -> Ints:
        return self.days * DAY + self.minutes

    @property
    def exact(self) -> Ints:
        """The wall time in seconds."""
        return 60 * self.wall + (0 if self.seconds is None else self.seconds)

    def take(self, rows: Ints) -> "Stamps":
        columns = {name: getattr(self, name) for name in _BY_ROW}
        return replace(self, **{k: v[rows] for k, v in columns.items() if v is not None})

    def moved_to(self, exact: Ints | Floats) -> "Stamps":
        wall, seconds = np.divmod(np.rint(exact).astype(np.intp) + 30, 60)
        days = np.where(wall == self.wall, self.days, wall // DAY)
        return replace(self, days=days, minutes=wall - days * DAY, seconds=seconds - 30)

    @staticmethod
    def joined(parts: Sequence["Stamps"]) -> "Stamps":
        """One after another. Parts that differ in their step keep it as their rows' lengths."""
        if len({part.step_minutes for part in parts}) > 1:
            parts = [
                replace(part, step_minutes=None, lengths=np.full_like(part.days, part.step_minutes))
                if part.step_minutes
                else part
                for part in parts
            ]
        columns: dict[str, Any] = {}
        for name in _BY_ROW:
            arrays = [getattr(part, name) for part in parts]
            if known := [each for each in arrays if each is not None]:
                columns[name] = np.concatenate(
                    [
                        np.zeros(len(part.days), known[0].dtype) if each is None else each
                        for part, each in zip(parts, arrays, strict=True)
                    ]
                )
        return replace(parts[0], **columns)


@dataclass(frozen=True)
class Shares:
    """The fraction of a step that a row covers, for every step and row that overlap.

    If `is_mean`, a step that is partly covered takes the mean of that part.
    """

    steps: Ints
    rows: Ints
    fractions: Floats
    is_mean: bool

    def spread(self, values: Floats, count: int) -> Floats:
        own, fractions = values[self.rows], self.fractions
        if self.is_mean:
            own, fractions = np.nan_to_num(own), fractions * ~np.isnan(own)
        covered = np.bincount(self.steps, fractions, count)
        total = np.bincount(self.steps, fractions * own, count)
        divisor = covered if self.is_mean else 1.0
        return np.divide(total, divisor, out=np.full(count, np.nan), where=covered > 0)


@dataclass(frozen=True)
class Grid:
    """Equal steps, each with a row that covers it or -1, and each row's length in minutes.

    `local_zone` is the site's clock as far as the source tells it: None for plain local time,
    and for UTC, which says nothing of the site. A grid that is not `dated` is on a spare year.
    It has `shares` if its rows do not keep to its steps. It `was_uneven` also if they were moved
    to them.
    """

    timeline: Timeline
    rows: Ints
    row_minutes: Ints | Floats
    lines: Ints
    dated: bool
    local_zone: tzinfo | None = None
    shares: Shares | None = None
    was_uneven: bool = False

    def spread(self, values: Floats) -> Floats:
        """A value for each row as a value for each step, with NaN in the gaps."""
        if self.shares:
            return self.shares.spread(values, len(self.rows))
        return np.where(self.rows >= 0, values[self.rows], np.nan)

    def cut(self, first: int, last: int) -> "Grid":
        start = self.timeline.start + pd.Timedelta(minutes=first * self.timeline.step_minutes)
        timeline, shares = replace(self.timeline, start=start, steps=last - first), self.shares
        if shares:
            kept = (shares.steps >= first) & (shares.steps < last)
            steps, rows = shares.steps[kept] - first, shares.rows[kept]
            shares = Shares(steps, rows, shares.fractions[kept], shares.is_mean)
        return replace(self, timeline=timeline, rows=self.rows[first:last], shares=shares)

    def line_near(self, step: int) -> int:
        later = self.rows[step:]
        return int(self.lines[later[np.argmax(later >= 0)]])

    def when(self, step: int | np.integer) -> str:
        stamp = self.timeline.start + pd.Timedelta(minutes=int(step) * self.timeline.step_minutes)
        return spell(minutes_of(stamp.tz_localize(None)), dated=self.dated)


@dataclass(frozen=True)
class Record:
    """A source read to the end: columns without gaps, on the source's own timeline."""

    timeline: Timeline
    columns: dict[str, Floats]
    dated: bool
    local_zone: tzinfo | None
    notes: tuple[str, ...]
    details: dict[str, str | float | None]
