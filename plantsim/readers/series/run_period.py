"""The run's timeline, from its loads and the clock keys of [site]."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from math import gcd

import pandas as pd

from plantsim.common.errors import InputError
from plantsim.common.limits import MAX_STEPS
from plantsim.common.timeline import Timeline
from plantsim.readers.series.align import end_of, in_year, in_zone, localised, period_of
from plantsim.readers.series.read import own_timeline
from plantsim.readers.series.record import Record, duration, minutes_of
from plantsim.readers.series.zones import WIDEST_ZONE_MINUTES
from plantsim.readers.series_spec import DEFAULT_YEAR, ClockSection

_A_YEAR = Timeline(pd.Timestamp(DEFAULT_YEAR, 1, 1), 8760, 60)
_MOST_CUT_SHARE = 0.01


@dataclass(frozen=True)
class RunPeriod:
    """`whole` is the loads' period, before [site] start, end and step_minutes make it `run`."""

    whole: Timeline
    run: Timeline
    is_default_year: bool
    notes: list[str]


def run_period(
    loads: Mapping[str, Record],
    years: Mapping[str, int | None],
    prices: Sequence[Record],
    clock: ClockSection,
    zone: tzinfo | None,
) -> RunPeriod:
    """Dated loads lead. `years` holds each load's own `year` option."""
    notes: list[str] = []
    dated = {key: load for key, load in loads.items() if load.dated or years[key]}
    price = next((price.timeline for price in prices if price.dated), None)
    year = clock.year or (clock.start.year if clock.start else None)
    if dated:
        periods = {key: own_timeline(load, years[key]) for key, load in dated.items()}
        first = next(iter(periods.values())).start.year
        if clock.year not in (None, first):
            notes.append(f"year = {clock.year} is not used, as the loads have dates in {first}.")
    elif price and not loads and _sets_period(price, clock):
        periods = {"": price}
        notes.append(f"the loads are constant, so the run covers the prices: {period_of(price)}.")
    else:
        if year is None and price and 8750 <= price.hours <= 8790:
            year = (price.start + pd.Timedelta(days=1)).year
        periods = {key: own_timeline(load, year) for key, load in loads.items()}
        periods = periods or {"": _constant_period(year, clock)}
        periods = _longest_first(periods)
    periods = {key: in_zone(period, zone) for key, period in periods.items()}
    whole = next(iter(periods.values()))
    if not dated and not loads and whole.start.tz is not None and zone is None:
        whole = periods[""] = _on_price_clock(whole, prices)
    _refuse_mixed_clocks(periods)
    if whole.start.tz is not None and not clock.timezone:
        notes.append(
            f"the run keeps the clock of its data, {whole.start.tz}. "
            "For tariffs and schedules on another clock, set [site] timezone."
        )
    step = clock.step_minutes or gcd(60, *(load.timeline.step_minutes for load in loads.values()))
    if not dated:
        periods = dict(list(periods.items())[:1])
    periods = _shared_part(periods, clock, notes)
    run = _cut(periods, clock, step, notes, repeats=not dated)
    return RunPeriod(whole, run, not dated and year is None, notes)


def _sets_period(price: Timeline, clock: ClockSection) -> bool:
    """Whether prices cover part of a year, or a year that is no calendar year."""
    if clock.start or clock.end or clock.year not in (None, price.start.year):
        return False
    is_calendar_year = (price.start + pd.Timedelta(days=1)).day_of_year <= 3
    return price.hours < 8750 or (price.hours <= 8790 and not is_calendar_year and not clock.year)


def _shared_part(
    periods: dict[str, Timeline], clock: ClockSection, notes: list[str]
) -> dict[str, Timeline]:
    """Periods that differ by a few hours, as between two clocks, cut to what they share."""
    lead = next(iter(periods.values()))
    starts, ends = [each.start for each in periods.values()], list(map(end_of, periods.values()))
    spreads = [
        0 if is_set else minutes_of(max(stamps)) - minutes_of(min(stamps))
        for stamps, is_set in ((starts, clock.start), (ends, clock.end))
    ]
    if not 0 < max(spreads) <= min(WIDEST_ZONE_MINUTES, _MOST_CUT_SHARE * lead.hours * 60):
        return periods
    start = max(starts) if lead.start.tz is None else max(starts).tz_convert(lead.start.tz)
    shared = Timeline(start, minutes_of(min(ends)) - minutes_of(start), 1)
    covers = ", and ".join(f"{key} covers {period_of(each)}" for key, each in periods.items())
    notes.append(f"{covers}. The run keeps to the part that they share.")
    return dict.fromkeys(periods, shared)


def _constant_period(year: int | None, clock: ClockSection) -> Timeline:
    """A year from `start`, or else a calendar year."""
    if clock.start:
        start = pd.Timestamp(clock.start).floor("min")
        return Timeline(start, (start + pd.DateOffset(years=1) - start).days * 24, 60)
    if clock.end and not year:
        year = (clock.end - pd.Timedelta(minutes=1)).year
    return in_year(_A_YEAR, year or DEFAULT_YEAR)


def _longest_first(periods: dict[str, Timeline]) -> dict[str, Timeline]:
    return dict(sorted(periods.items(), key=lambda item: -item[1].hours))


def _on_price_clock(timeline: Timeline, prices: Sequence[Record]) -> Timeline:
    return in_zone(timeline, next(price.local_zone for price in prices if price.dated))


def _refuse_mixed_clocks(periods: Mapping[str, Timeline]) -> None:
    plain = [key for key, period in periods.items() if period.start.tz is None]
    in_utc = [key for key in periods if key not in plain]
    if plain and in_utc:
        raise InputError(
            f"{in_utc[0]} is in UTC, but {plain[0]} is in plain local time. "
            'Set [site] timezone, as in timezone = "Europe/Berlin".'
        )


def _cut(
    periods: Mapping[str, Timeline],
    clock: ClockSection,
    step: int,
    notes: list[str],
    *,
    repeats: bool,
) -> Timeline:
    """The period between start and end, which every load must cover unless it `repeats`."""
    lead_key, lead = next(iter(periods.items()))

    def on_clock(moment: datetime | None, default: pd.Timestamp) -> pd.Timestamp:
        if moment is None:
            return default
        stamp = pd.Timestamp(moment).floor("min")
        return stamp if lead.start.tz is None else localised(stamp, lead.start.tz)

    start, end = on_clock(clock.start, lead.start), on_clock(clock.end, end_of(lead))
    for key, period in periods.items():
        if (not clock.start and period.start != start) or (not clock.end and end_of(period) != end):
            raise InputError(
                f"{lead_key} covers {period_of(lead)}, but {key} covers {period_of(period)}. "
                "Give loads for one period, choose a part that both cover with [site] start and "
                "end, or move one to another year with its option year."
            )
        if end <= start or (not repeats and (start < period.start or end > end_of(period))):
            raise InputError(
                f"site: start and end must lie within {key or 'the year'}, which covers "
                f"{period_of(period)}. The run stops just before end."
            )
    steps, rest = divmod(minutes_of(end) - minutes_of(start), step)
    if not 0 < steps <= MAX_STEPS:
        raise InputError(
            f"site: the run would have {steps:,} steps of {duration(step)}; the limit is 1 to "
            f"{MAX_STEPS:,}. Change step_minutes, start or end."
        )
    if rest:
        notes.append(
            f"the last {duration(rest)} of the loads fill no whole step, and are left out."
        )
    return replace(lead, start=start, steps=steps, step_minutes=step)
