"""A run's accounts as its monthly table and summary, with what the user should be told."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from plantsim.accounting.accounts import Accountant, Accounts, as_operation
from plantsim.accounting.finance.cash_flow import appraise
from plantsim.accounting.indicators import indicators
from plantsim.common.arrays import Floats
from plantsim.common.version import __version__
from plantsim.dispatch.outlook import Outlook
from plantsim.simulation.engine import Trace
from plantsim.simulation.result import RESULT_FORMAT, Run
from plantsim.simulation.scenario import Scenario
from plantsim.simulation.tables import RunTables

HEADLINE_KEYS = ("operating_cost", "baseline_cost", "saving")


def summarise(
    scenario: Scenario,
    strategy: str,
    outlook: Outlook,
    trace: Trace,
    accountant: Accountant,
    baseline: Accounts,
) -> Run:
    timeline = scenario.timeline
    tables = RunTables(outlook, trace)
    accounts = accountant.accounts(scenario.plant, tables.flows, tables.activity)
    months = accountant.against_baseline(accounts, baseline)
    sums = months.to_numpy().sum(axis=0).tolist()
    totals: dict[str, float] = dict(zip(months.columns, sums, strict=True))
    operation = as_operation(totals, timeline.hours, tables.activity)
    appraisal = scenario.finance and appraise(scenario.finance, scenario.plant_size, operation)
    units = tables.units()
    peaks = {
        "peak_import_kw": accounts.bill.usage["peak_kw"],
        "baseline_peak_import_kw": baseline.bill.usage["peak_kw"],
    }

    notes = [*scenario.notes, *accounts.bill.notes, *trace.notes]
    warnings = [*scenario.warnings, *accounts.bill.warnings]
    for group, envelope in zip(scenario.plant.groups, outlook.envelopes, strict=True):
        warnings += envelope.notes if group.count else ()
    warnings += _operating_warnings(scenario, trace, tables.flows, totals)
    warnings += appraisal.warnings if appraisal else []
    summary = {
        "format": RESULT_FORMAT,
        "version": __version__,
        "name": scenario.name,
        "strategy": strategy,
        "start": timeline.start.isoformat(),
        "steps": timeline.steps,
        "step_minutes": timeline.step_minutes,
        **dict.fromkeys(HEADLINE_KEYS),
        **(appraisal.summary if appraisal else {}),
        **totals,
        "starts": round(totals["starts"]),
        **_indicators(scenario, totals),
        **{key: float(values.max()) for key, values in peaks.items()},
        "availability": float(units["availability"].mean()) if len(units) else None,
        "failures": sum(event.event == "failure start" for event in trace.events),
        "grid_outage_hours": trace.outage_steps * timeline.step_hours,
        **trace.findings,
        "notes": list(dict.fromkeys(notes)),
        "warnings": list(dict.fromkeys(warnings)),
    }
    return Run(
        scenario=scenario,
        summary={key: _known(value) for key, value in summary.items()},
        timeseries=tables.timeseries(scenario.conditions),
        monthly=_monthly(scenario, months, peaks),
        events=tables.events(),
        units=units,
        cashflow=appraisal.cashflow if appraisal else None,
        operation=operation,
    )


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value


def _indicators(scenario: Scenario, totals: Mapping[Any, float]) -> dict[str, float]:
    return indicators(totals, scenario.plant.boiler.efficiency_lhv, scenario.separate_production)


def _monthly(
    scenario: Scenario, months: pd.DataFrame, peaks: Mapping[str, pd.Series]
) -> pd.DataFrame:
    keys = list(months.columns)
    rows = [dict(zip(keys, values, strict=True)) for values in months.to_numpy().tolist()]
    table = pd.DataFrame(
        {"month": str(month), **dict.fromkeys(HEADLINE_KEYS), **row, **_indicators(scenario, row)}
        for month, row in zip(months.index, rows, strict=True)
    )
    table["starts"] = table["starts"].round().astype(int)
    return table.assign(**{key: values.to_numpy() for key, values in peaks.items()})


def _operating_warnings(
    scenario: Scenario, trace: Trace, flows: Mapping[str, Floats], totals: Mapping[str, float]
) -> Iterator[str]:
    def when(steps: Any) -> str:
        first = f"{scenario.timeline.wall_clock[steps[0]]:%Y-%m-%d %H:%M}"
        return f"at {first}" if len(steps) == 1 else f"in {len(steps):,} steps, first at {first}"

    for load in ("electric", "heat", "cooling"):
        if len(steps := np.flatnonzero(flows[f"unserved_{load}_kw"])):
            kwh = totals[f"unserved_{load}_kwh"]
            yield f"{kwh:,.1f} kWh of the {load} load went unserved {when(steps)}."
    if abs(totals["unserved_kwh"] - totals["baseline_unserved_kwh"]) > 1e-3:
        yield (
            f"The baseline leaves {totals['baseline_unserved_kwh']:,.1f} kWh unserved, and the "
            f"plant {totals['unserved_kwh']:,.1f}. The saving puts no price on the difference."
        )
    for interlock, overruled in trace.overruled.items():
        yield f"The plant departed from the strategy {when(overruled)}: {interlock}."
