"""The bill for a load on its own, without a scenario."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from plantsim.accounting.tariffs.file import load_tariff
from plantsim.accounting.tariffs.periods import Amount
from plantsim.accounting.tariffs.series import on_timeline, place
from plantsim.accounting.tariffs.tariff import Bill, Tariff
from plantsim.common.arrays import Floats
from plantsim.common.errors import InputError
from plantsim.common.timeline import Timeline
from plantsim.readers.checking import Section, check
from plantsim.readers.series.read import load_series
from plantsim.readers.series_spec import ClockSection, NetSource, SeriesSource, SeriesSpec
from plantsim.readers.site_series import resolve_series

Load = str | os.PathLike[str] | pd.Series | np.ndarray | float | Mapping[str, Any]


class _Flows(Section):
    load: SeriesSpec
    export: SeriesSpec | None
    generation: SeriesSpec | None
    installed_kw: Amount


def bill(
    tariff: Tariff | str | os.PathLike[str] | Mapping[str, Any],
    load: Load,
    *,
    export: Load | None = None,
    generation: Load | None = None,
    installed_kw: float = 0.0,
    **options: Any,
) -> Bill:
    """The electricity bill for importing `load`, under a Tariff or what `load_tariff` takes.

    `load`, `export` and `generation` are series as a scenario takes them: a path, a pandas Series
    in kW, a number, or a mapping with `file`. Other keywords are the series options of `load`,
    such as `column` and `year`. Without `export`, a negative load is export.
    `installed_kw` is the generator size for a standby charge.

    >>> bill({"import_price": 0.25, "fixed_per_month": 10}, 100).total
    219120.0
    """
    rules = tariff if isinstance(tariff, Tariff) else load_tariff(tariff)
    given = {"load": load, "export": export, "generation": generation, "installed_kw": installed_kw}
    flows = check(_Flows, given, "bill")
    stated = {key: getattr(flows.load, key) for key in flows.load.model_fields_set}
    meter = SeriesSource if flows.export else NetSource
    timeline, net_kw, notes = _metered(check(meter, stated | options, "bill"))
    others = {}
    if (exporting := net_kw < 0).any():
        others["export"] = np.maximum(-net_kw, 0.0)
        notes.append(f"The load is negative in {exporting.mean():.1%} of steps: billed as export.")
    for key, source in (("export", flows.export), ("generation", flows.generation)):
        if source is not None:
            site = place(key, source, "load", timeline, Path())
            others[key] = site.values[key]
            notes += site.notes
    if rules.metering == "buy-all-sell-all" and others.keys() == {"export"}:
        raise InputError(
            "This tariff buys all generation, so export is not enough. Give generation."
        )
    if rules.standby_per_kw_month and not flows.installed_kw:
        notes.append("The standby charge is not billed without installed_kw (--installed-kw).")
    if rules.generation_bonus_per_kwh and "generation" not in others:
        notes.append("The generation bonus is not paid without generation (--generation-column).")
    result = on_timeline(rules, timeline).bill(
        timeline,
        np.maximum(net_kw, 0.0),
        others.get("export"),
        generation_kw=others.get("generation"),
        installed_kw=flows.installed_kw,
    )
    return replace(result, notes=tuple(dict.fromkeys([*notes, *result.notes])))


def _metered(source: SeriesSource) -> tuple[Timeline, Floats, list[str]]:
    if source.file is None:
        clock = ClockSection()
        if source.value is not None:
            clock = ClockSection(year=source.year)
            source = source.model_copy(update={"year": None})
        site = resolve_series({"load": (source, "load")}, None, clock, Path())
        return site.timeline, site.values["load"], site.notes
    options = {key: getattr(source, key) for key in source.model_fields_set - {"file"}}
    timeline, net_kw, notes = load_series(
        source.file, "load", options, "electric", signed=source.signed
    )
    if timeline.step_minutes > 60:
        step = int(np.gcd(timeline.step_minutes, 60))
        net_kw = np.repeat(net_kw, timeline.step_minutes // step)
        notes.append(
            f"The load is flat within each {timeline.step_hours:g} hours, so time-of-use and "
            "demand charges are rough."
        )
        timeline = Timeline(timeline.start, len(net_kw), step)
    return timeline, net_kw, notes
