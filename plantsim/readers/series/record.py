"""What the stages of reading hand to one another."""

from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Literal

import numpy as np
import pandas as pd

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.common.errors import InputError
from plantsim.common.timeline import Timeline
from plantsim.readers.series_spec import FileOptions, named_zone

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
    return f"{minutes / 60:.4g} h" if minutes >= 60 else f"{minutes:g} min"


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

    @property
    def zone(self) -> tzinfo | None:
        return named_zone(self.options.timezone) if self.options.timezone else self.site_zone

    def error(self, problem: str, line: int | np.integer | None = None) -> InputError:
        place = self.source if line is None else f"{self.source}, {self.row_word} {line}"
        return InputError(f"{place}: {problem}")


@dataclass(frozen=True)
class Stamps:
    """Each row's time as the source gives it. `minutes` reaches a whole day at 24:00."""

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

    @property
    def wall(self) -> Ints:
        return self.days * DAY + self.minutes


@dataclass(frozen=True)
class Grid:
    """Equal steps, each with the row that covers it or -1, and each row's length in minutes.

    `local_zone` is the site's clock as far as the source tells it: None for plain local time,
    and for UTC, which says nothing of the site. A grid that is not `dated` is on a spare year.
    """

    timeline: Timeline
    rows: Ints
    row_minutes: Ints
    lines: Ints
    dated: bool
    local_zone: tzinfo | None = None

    def spread(self, values: Floats) -> Floats:
        """A value for each row as a value for each step, with NaN in the gaps."""
        return np.where(self.rows >= 0, values[self.rows], np.nan)

    def line_near(self, step: int) -> int:
        later = self.rows[step:]
        return int(self.lines[later[np.argmax(later >= 0)]])

    def when(self, step: int) -> str:
        stamp = self.timeline.start + pd.Timedelta(minutes=step * self.timeline.step_minutes)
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
