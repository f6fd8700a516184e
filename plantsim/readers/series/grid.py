"""Rows with stamps, laid on equal steps of elapsed time."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np

from plantsim.common.arrays import Bools, Floats, Ints
from plantsim.common.limits import MAX_STEPS
from plantsim.common.timeline import Timeline
from plantsim.readers.series.calendars import mixes_years, on_spare_year
from plantsim.readers.series.clock_changes import LocalRows, is_usual_change, to_instants
from plantsim.readers.series.dates import date_parts, days_from_parts
from plantsim.readers.series.record import (
    DAY,
    Grid,
    Reading,
    Stamps,
    counted,
    duration,
    moment,
    option,
    spell,
)
from plantsim.readers.series.zones import ZoneRules, fixed_zone, is_utc, zone_showing

_LEAST_RUN = 24  # So many equal steps in a row are a change of step, not a string of gaps.
_LATEST_EVENING_MINUTES = 6 * 60  # The longest step that may lead up to a closing midnight.

Explain = Callable[[int, int], str | None]


def lay_out(
    stamps: Stamps,
    values: Floats,
    reading: Reading,
    *,
    instants: bool = False,
    explain: Explain | None = None,
) -> Grid:
    """`explain(row, other)` may say why two rows share a stamp. `instants` have no start or end."""
    order = np.arange(len(values))
    forward = np.sign(np.diff(stamps.wall))
    if forward.sum() < 0 and (stamps.dated or len(order) > 2):
        order = order[::-1]
        reading.notes.append("the rows run newest first, and are read in reverse.")
    rows = _Rows(_reordered(stamps, order, reading), order, values, reading, explain)
    grid = rows.by_day() if rows.step >= DAY - 60 else rows.by_step(instants)
    return replace(grid, lines=stamps.lines)


def _reordered(stamps: Stamps, order: Ints, reading: Reading) -> Stamps:
    stamps = replace(
        stamps,
        days=stamps.days[order],
        minutes=stamps.minutes[order],
        lines=stamps.lines[order],
        utc_offsets=None if stamps.utc_offsets is None else stamps.utc_offsets[order],
        repeated=None if stamps.repeated is None else stamps.repeated[order],
    )
    stamps = _with_closing_midnights(stamps, reading)
    is_laid_out = stamps.mark == "start" and stamps.step_minutes and not stamps.dated
    if not is_laid_out and (not stamps.dated or mixes_years(stamps)):
        return on_spare_year(stamps)
    return stamps


def _with_closing_midnights(stamps: Stamps, reading: Reading) -> Stamps:
    """Programs that cannot write 24:00 close each date with 00:00 or 23:59."""
    minutes, same_date = stamps.minutes, np.diff(stamps.days) == 0
    for written in (0, DAY - 1):
        found = minutes == written
        closes = found[1:] & same_date & (minutes[:-1] >= DAY - _LATEST_EVENING_MINUTES)
        opens = found[:-1] & same_date & ~found[1:]
        is_the_rule = 2 * closes.sum() > found.sum() and not opens.any()
        if is_the_rule and not (written and (minutes[~found] % 5).any()):
            reading.notes.append(
                f"each date ends with a row at {spell(written)[-5:]}, which is read as 24:00."
            )
            return replace(stamps, minutes=np.where(found, DAY, minutes))
    return stamps


class _Rows:
    def __init__(
        self, stamps: Stamps, order: Ints, values: Floats, reading: Reading, explain: Explain | None
    ) -> None:
        self.stamps, self.order, self.reading, self.explain = stamps, order, reading, explain
        self.values = values[order]
        self.step = self._usual_step()

    def _usual_step(self) -> int:
        stamps = self.stamps
        gaps = np.diff(np.unique(stamps.wall))
        if stamps.step_minutes or not gaps.size:
            step = stamps.step_minutes or self.reading.options.step_minutes
            if step is None and stamps.monthly:
                return DAY
            if step is None and len(stamps.days) == 1:
                self.reading.notes.append("the only row is taken to last an hour.")
            return step or 60
        lengths, counts = np.unique(gaps, return_counts=True)
        step = int(lengths[np.argmax(counts)])
        if self.reading.options.step_minutes not in (None, step):
            raise self.reading.error(
                f"its stamps are {duration(step)} apart. Remove step_minutes, which is for "
                "values without times; [site] step_minutes sets the step of a run."
            )
        return step

    def by_step(self, instants: bool) -> Grid:
        stamps, step = self.stamps, self.step
        wall = stamps.wall
        may_end = not instants and self.reading.options.stamps != "start"
        stops_short = may_end and step > 1 and ((wall + 1) % step == 0).all()  # 00:14, 00:29, ...
        marks_end = may_end and (stops_short or self._marks_end())
        wall = wall + stops_short - step * marks_end
        starts, keep, zone, local_zone = self._instants(wall, marks_end)
        rows = self._distinct(starts, np.flatnonzero(keep), wall, on_local_clock=zone is None)
        starts, lengths = self._lengths(starts[rows], marks_end)
        if instants and (np.diff(starts) % lengths[:-1]).any():
            lengths = np.ones_like(lengths)  # A register may be read at any minute.
        step = int(np.gcd.reduce(lengths))
        self._check_even(starts, lengths, step, rows)
        first = moment(starts[0])
        start = first if zone is None else first.tz_localize(UTC).tz_convert(zone)
        grid = self._grid(Timeline(start, 0, step), starts, lengths, rows)
        if zone is None and stamps.dated and not self.reading.options.fill:
            self._refuse_skipped_hour(starts, lengths, rows)
        return replace(grid, local_zone=local_zone)

    def _marks_end(self) -> bool:
        stamps, notes = self.stamps, self.reading.notes
        if stamps.mark == "range":
            return False
        if given := self.reading.options.stamps or stamps.mark:
            return given == "end"
        if (stamps.minutes == DAY).any() and stamps.minutes.min() > 0:
            return True
        first, last = stamps.wall.min() % DAY, stamps.wall.max() % DAY
        if first == self.step and last == 0:
            notes.append(
                f"stamps are read as the end of each step, as the days run from "
                f"{spell(first)[-5:]} to midnight. If they are starts, set stamps."
            )
            return True
        if first == self.step:
            notes.append("stamps are read as the start of each step. If they are ends, set stamps.")
        return False

    def _instants(
        self, wall: Ints, marks_end: bool
    ) -> tuple[Ints, Bools, tzinfo | None, tzinfo | None]:
        """Starts, the rows to keep, the zone to hold them in, and the site's zone if known."""
        stamps, reading = self.stamps, self.reading
        keep = np.ones(len(wall), dtype=bool)
        zone = reading.zone
        if stamps.utc_offsets is not None:
            utc = wall - stamps.utc_offsets
            own = zone_showing(utc + self.step * marks_end, stamps.utc_offsets)
            if reading.options.timezone and is_utc(own) and not is_utc(zone):
                reading.notes.append(f"the stamps are in UTC, and are converted to {zone}.")
            local = _unless_utc(zone) or stamps.local_zone or _unless_utc(own)
            if local is own and own.utcoffset(None) is not None and np.ptp(stamps.utc_offsets):
                reading.notes.append(
                    f"its offset from UTC changes, but times are shown in {own} throughout. "
                    "To follow the clock changes, set timezone."
                )
            return utc, keep, own, local
        if not reading.options.timezone:
            zone = stamps.local_zone or zone
        if zone is None:
            return wall, keep, None, None
        if not stamps.dated:
            rules = ZoneRules(zone, wall)
            if rules.changes.size:
                reading.notes.append(f"its times are read as standard time in {zone}.")
            standard = fixed_zone(rules.standard_offset)
            return wall - rules.standard_offset, keep, standard, _unless_utc(zone)
        rows = LocalRows(
            wall, stamps.days, self.values, stamps.lines, self.step, marks_end, stamps.repeated
        )
        return *to_instants(rows, zone, reading), zone, _unless_utc(zone)

    def _distinct(self, starts: Ints, rows: Ints, wall: Ints, *, on_local_clock: bool) -> Ints:
        """The rows in order of time, without exact repeats. Any other shared stamp is refused."""
        if not rows.size:
            raise self.reading.error("no row has a time that exists. Check the timezone.")
        if (np.diff(starts[rows]) > 0).all():
            return rows
        ordered = rows[np.argsort(starts[rows], kind="stable")]
        again = np.flatnonzero(np.diff(starts[ordered]) == 0)
        if not again.size:
            if (np.abs(np.diff(starts[rows])[np.diff(starts[rows]) < 0]) > 120).any():
                self.reading.notes.append("the rows are out of order, and are sorted by time.")
            return ordered
        firsts, seconds = ordered[again], ordered[again + 1]
        lines, one, other = self.stamps.lines, self.values[firsts], self.values[seconds]
        differs = (one != other) & ~(np.isnan(one) & np.isnan(other))
        at = int(np.argmax(differs))
        problem = (
            f"{spell(self.stamps.wall[seconds[at]], dated=self.stamps.dated)} is also on "
            f"{self.reading.row_word} {lines[firsts[at]]}"
        )
        reason = self.explain and self.explain(self.order[firsts[at]], self.order[seconds[at]])
        is_an_hour = len(again) * self.step <= 60 * (1 + np.ptp(starts) // (360 * DAY))
        if is_an_hour and is_usual_change(int(wall[seconds[0]]), forward=False):
            if on_local_clock or differs.any():
                raise self.reading.error(
                    f"{problem}, as when the clocks go back. Set {option('timezone')} to the "
                    "zone of its clock, such as Europe/Berlin or America/Chicago.",
                    lines[seconds[at]],
                )
        elif reason:
            raise self.reading.error(f"{problem}. {reason}", lines[seconds[at]])
        if 2 * len(again) > len(rows):
            problem += ", and most rows repeat a time. Give each row its own time of day."
            raise self.reading.error(problem, lines[seconds[at]])
        if differs.any():
            raise self.reading.error(
                f"{problem}, with another value. Remove the duplicate, or, if the clocks went "
                f"back, set {option('timezone')}.",
                lines[seconds[at]],
            )
        self.reading.notes.append(
            f"{counted(len(again), 'duplicate row')} left out, with the same time and value as "
            f"another (first at {self.reading.row_word} {lines[seconds[0]]})."
        )
        return np.delete(ordered, again + 1)

    def _lengths(self, starts: Ints, marks_end: bool) -> tuple[Ints, Ints]:
        """Starts and lengths, where the step may change part of the way through."""
        lengths = np.full(len(starts), self.step)
        gaps = np.diff(starts)
        firsts = np.flatnonzero(np.diff(gaps, prepend=-1))
        is_long = (np.diff(firsts, append=len(gaps)) >= _LEAST_RUN) & (gaps[firsts] <= 60)
        firsts = firsts[is_long]
        if not firsts.size or (gaps[firsts] == self.step).all():
            return starts, lengths
        runs = np.searchsorted(firsts + marks_end, np.arange(len(starts)), "right")
        lengths = gaps[firsts][np.maximum(runs - 1, 0)]
        found = " and ".join(duration(length) for length in np.unique(lengths))
        self.reading.notes.append(f"steps of {found} are mixed; each row holds for its own step.")
        return starts + marks_end * (self.step - lengths), lengths

    def _check_even(self, starts: Ints, lengths: Ints, step: int, rows: Ints) -> None:
        gaps = np.diff(starts)
        wrong = np.flatnonzero((gaps % step != 0) | (gaps < lengths[:-1]))
        if wrong.size:
            raise self.reading.error(
                f"this row is {duration(gaps[wrong[0]])} after the one before, but the usual step "
                f"is {duration(self.step)}. Correct its time, or average the file to equal steps.",
                self.stamps.lines[rows[wrong[0] + 1]],
            )

    def _refuse_skipped_hour(self, starts: Ints, lengths: Ints, rows: Ints) -> None:
        known = ~np.isnan(self.values[rows])
        ends, rows = (starts + lengths)[known], rows[known]
        for gap in np.flatnonzero(starts[known][1:] - ends[:-1] == 60)[:1000]:
            if is_usual_change(int(ends[gap]), forward=True):
                raise self.reading.error(
                    f"the hour from {spell(ends[gap])} is missing, as when the clocks go forward. "
                    f"Set {option('timezone')} to the zone of its clock, such as Europe/Berlin or "
                    f"America/Chicago, or set {option('fill')} if it is a gap.",
                    self.stamps.lines[rows[gap + 1]],
                )

    def by_day(self) -> Grid:
        """Daily, weekly or monthly rows."""
        stamps = self.stamps
        days, zone = stamps.days, self.reading.zone or stamps.local_zone
        if zone and stamps.utc_offsets is not None and stamps.minutes.any():
            utc = stamps.wall - stamps.utc_offsets
            days = (utc + ZoneRules(zone, utc).offset_at(utc)) // DAY
        rows = self._distinct(days * DAY, np.arange(len(days)), days * 0, on_local_clock=False)
        days, period = days[rows], round(self.step / DAY)
        if stamps.monthly or period >= 28:
            years, months, _ = date_parts(days)
            days = days_from_parts(years, months, 1)
            lengths = days_from_parts(years, months + max(1, round(period / 30.4)), 1) - days
        else:
            ends = self.reading.options.stamps == "end" and not stamps.minutes.any()
            days, lengths = (
                days - ends * (1 if period == 1 else period - 1),
                np.full(len(days), period),
            )
        lengths[:-1] = np.minimum(lengths[:-1], np.diff(days))
        if not lengths.all():
            raise self.reading.error(
                "most rows are a month or more apart, but this one shares its month with the "
                "next. Give one value a month, or one a day.",
                stamps.lines[rows[np.argmin(lengths)]],
            )
        timeline = Timeline(moment(days[0] * DAY), 0, DAY)
        return self._grid(timeline, days * DAY, lengths * DAY, rows)

    def _grid(self, frame: Timeline, starts: Ints, lengths: Ints, rows: Ints) -> Grid:
        step = frame.step_minutes
        firsts, counts = (starts - starts[0]) // step, lengths // step
        steps = int(firsts[-1] + counts[-1])
        if steps > MAX_STEPS:
            widest = int(np.argmax(np.diff(starts, prepend=starts[0])))
            raise self.reading.error(
                f"it spans {steps:,} steps, over the limit of {MAX_STEPS:,}. Check this date, "
                "or cut the file to the period that you need.",
                self.stamps.lines[rows[widest]],
            )
        within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        source = np.full(steps, -1, dtype=np.intp)
        source[np.repeat(firsts, counts) + within] = np.repeat(self.order[rows], counts)
        row_minutes = np.full(len(self.order), step, dtype=np.intp)
        row_minutes[self.order[rows]] = lengths
        timeline = replace(frame, steps=steps)
        return Grid(timeline, source, row_minutes, self.stamps.lines, self.stamps.dated)


def _unless_utc(zone: tzinfo | None) -> tzinfo | None:
    return None if is_utc(zone) else zone
