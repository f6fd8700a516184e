"""Series that a tariff file names, which can be placed only once the load's timeline is known."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from plantsim.accounting.tariffs.rates import StepPrices
from plantsim.accounting.tariffs.tariff import Tariff
from plantsim.common.arrays import Floats
from plantsim.common.errors import InputError
from plantsim.common.timeline import Timeline
from plantsim.readers.series_spec import ClockSection, Kind, SeriesSource
from plantsim.readers.site_series import SiteSeries, resolve_series

_CLOCK = "timeline"


def place(
    key: str, source: SeriesSource, kind: Kind, timeline: Timeline, base_dir: Path
) -> SiteSeries:
    """One series on a given timeline, aligned as a scenario's series are to its loads."""
    clock = SeriesSource(data=pd.Series(1.0, index=timeline.index))
    site = resolve_series(
        {_CLOCK: (clock, "load"), key: (source, kind)},
        None,
        ClockSection(step_minutes=timeline.step_minutes),
        base_dir,
    )
    if site.timeline != timeline:
        raise InputError(f"{key} does not cover the same period as the load. Give both in full.")
    return replace(
        site, notes=[note for note in site.notes if not note.startswith((_CLOCK, "site:"))]
    )


@dataclass(frozen=True, eq=False)
class UnplacedPrices:
    key: str
    source: SeriesSource
    base_dir: Path

    def place(self, timeline: Timeline) -> SiteSeries:
        return place(self.key, self.source, "price", timeline, self.base_dir)

    def on(self, timeline: Timeline) -> Floats:
        return self.place(timeline).values[self.key]


def unplaced_price(
    key: str, source: SeriesSource | None, base_dir: Path
) -> float | UnplacedPrices | None:
    if source is None:
        return None
    prices = UnplacedPrices(key, source, base_dir.absolute())
    if source.value is None:
        return prices
    # A number may have a unit and a scale, and is the same on any timeline.
    return float(prices.on(Timeline(pd.Timestamp("2025-01-01"), 24, 60))[0])


def on_timeline(tariff: Tariff, timeline: Timeline) -> Tariff:
    """The tariff with its series read and aligned, so that it needs no file."""
    for name in ("energy", "export"):
        rate = getattr(tariff, name)
        if isinstance(rate.series, UnplacedPrices):
            site = rate.series.place(timeline)
            placed = replace(rate, series=StepPrices(timeline, site.values[rate.series.key]))
            tariff = replace(
                tariff,
                notes=(*tariff.notes, *site.notes),
                source_files=(*tariff.source_files, *site.files),
                **{name: placed},
            )
    return tariff
