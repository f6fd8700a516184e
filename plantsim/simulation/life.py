"""A project's life: the scenario's run again and again, with the plant carried on.

Each pass is billed at the scenario's prices, and the cash flow escalates it. Only its totals are
kept. A pass that begins as an earlier one did is not simulated again.
"""

from collections.abc import Callable, Hashable, Iterator, Set
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from plantsim.accounting.accounts import Accounts
from plantsim.accounting.finance.operation import YEAR_HOURS, years_in_run
from plantsim.accounting.tariffs.tariff import Tariff
from plantsim.common.arrays import Floats
from plantsim.common.timeline import Timeline
from plantsim.dispatch.handover import Handover
from plantsim.simulation.engine import Trace
from plantsim.simulation.repeats import likeness
from plantsim.simulation.scenario import Scenario
from plantsim.simulation.tables import RunTables
from plantsim.simulation.year_inputs import Setting, setting_of

# Meter data often lacks a few days. Its end still joins up with its start, season to season.
NEARLY_WHOLE_HOURS = 15 * 24


class Played(NamedTuple):
    """One pass, in full."""

    trace: Trace
    tables: RunTables
    accounts: Accounts
    reads: Set[str] = frozenset()
    """Its controller's."""


@dataclass(frozen=True, eq=False)
class Year:
    """One year of the life. The arrays have an entry for each unit."""

    number: int
    """From 1. In a year that is repeated, that of the year which was simulated."""
    totals: dict[str, float]
    """Of the monthly accounts, and `failures`."""
    run_hours: Floats
    overhauls: Floats
    worn_hours: Floats
    """Since the last overhaul, at the end of the pass."""


@dataclass(frozen=True, eq=False)
class _Pass:
    years: list[Year]
    end: Handover
    next_tariff: Tariff
    on_before: int
    on_at_first: int
    """The units that were on as it began, and in its first step."""


def carried_years(timeline: Timeline) -> int:
    """The years in a run whose end can be joined to its start; 0 if it cannot."""
    years = round(timeline.hours / YEAR_HOURS)
    return years if abs(timeline.hours - years * YEAR_HOURS) <= NEARLY_WHOLE_HOURS else 0


def live(
    scenario: Scenario,
    new: Handover,
    first: Played,
    play: Callable[[Setting, Tariff, Handover], Played],
    fade_years: int,
) -> Iterator[Year]:
    """The years, up to the project's end or to a new one past `finance.simulated_years`.

    `first` is the scenario's own run, from the `new` plant.
    """
    finance, is_carried = scenario.finance, bool(carried_years(scenario.timeline))
    assert finance
    tariffs, reads = [scenario.tariff], frozenset(first.reads)
    like, begun_from = cache(partial(likeness, scenario)), cache(_begun_from)

    def key(setting: Setting, tariff: Tariff, start: Handover) -> Hashable:
        if tariff not in tariffs:
            tariffs.append(tariff)
        return setting, tariffs.index(tariff), like(start, reads)

    own = _kept(first, new, 1)
    known = {key(Setting(), scenario.tariff, new): own}
    if not scenario.tariff.carries_over:
        known[key(Setting(), own.next_tariff, new)] = own
    start, tariff, number, made_kwh = new, scenario.tariff, 1, 0.0
    while number <= finance.years:
        setting = setting_of(scenario, number, made_kwh, fade_years)
        if (found := known.get(key(setting, tariff, start))) is None:
            if number > (finance.simulated_years or finance.years):
                return
            played = play(setting, tariff, start)
            reads |= played.reads
            found = known[key(setting, tariff, start)] = _kept(played, start, number)
        for year in begun_from(start, found)[: finance.years + 1 - number]:
            yield year
            number, made_kwh = number + 1, made_kwh + year.totals["chp_power_kwh"]
        if is_carried:
            start, tariff = found.end, found.next_tariff


def _begun_from(start: Handover, found: _Pass) -> list[Year]:
    """Where a start costs nothing, passes can be alike although some units are already on."""
    year, *others = found.years
    already_on = min(int(start.units["is_on"].sum()), found.on_at_first)
    spared = already_on - min(found.on_before, found.on_at_first)
    return [replace(year, totals=year.totals | {"starts": year.totals["starts"] - spared}), *others]


def _kept(played: Played, start: Handover, number: int) -> _Pass:
    trace, tables, accounts, _ = played
    timeline, end = trace.network.timeline, trace.end
    shares, monthly = _month_shares(timeline), accounts.monthly
    monthly = monthly | {"failures": tables.count_by_month("failure start").sum(axis=0)}
    totals = (np.array(list(monthly.values())) * shares[:, None]).sum(axis=2).tolist()
    by_month = [timeline.sum_by_month(each) for each in tables.activity.run_hours]
    run_hours = shares @ np.reshape(by_month, (-1, shares.shape[1])).T
    overhauls = shares @ tables.count_by_month("overhaul start").T
    worn_hours = end.units["run_hours"] - end.units["overhauled_at_hours"]
    years = [
        Year(
            number + at,
            dict(zip(monthly, row, strict=True)),
            run_hours[at],
            overhauls[at].round(),
            worn_hours,
        )
        for at, row in enumerate(totals)
    ]
    assert accounts.bill.next_tariff
    on_before, on_at_first = int(start.units["is_on"].sum()), int(trace.is_on[:, 0].sum())
    return _Pass(years, end, accounts.bill.next_tariff, on_before, on_at_first)


def _month_shares(timeline: Timeline) -> Floats:
    """[year of the run, month]: how much of the month's accounts the year takes."""
    count, coverage = carried_years(timeline) or 1, timeline.month_coverage
    scale = count / years_in_run(timeline.hours)
    if count == 1:
        return np.full((1, len(coverage)), scale)
    ends = np.cumsum(coverage)
    edges = np.linspace(0, ends[-1], count + 1)[:, None]
    overlap = np.minimum(ends, edges[1:]) - np.maximum(ends - coverage, edges[:-1])
    return np.asarray(scale * np.maximum(overlap, 0.0) / np.where(coverage > 0, coverage, 1.0))
