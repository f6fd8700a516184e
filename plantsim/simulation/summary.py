"""A run's accounts as its monthly table and summary, with what the user should be told."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from plantsim.accounting.accounts import Accountant, Accounts, as_operation
from plantsim.accounting.finance.cash_flow import Appraisal, Operation, appraise
from plantsim.accounting.indicators import indicators
from plantsim.common.arrays import Floats
from plantsim.common.version import __version__
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.equipment.boiler import Boiler
from plantsim.simulation.engine import Trace
from plantsim.simulation.interlocks import DEPARTURES
from plantsim.simulation.result import RESULT_FORMAT, Run
from plantsim.simulation.scenario import Scenario
from plantsim.simulation.tables import RunTables

HEADLINE_KEYS = ("operating_cost", "baseline_cost", "saving")


@dataclass(frozen=True, eq=False)
class BilledRun:
    """A run with its summary, which is all that a study needs. `with_tables` adds the rest."""

    scenario: Scenario
    summary: Mapping[str, Any]
    trace: Trace
    tables: RunTables
    months: Mapping[str, Floats]
    peaks: Mapping[str, Floats]
    operation: Operation
    appraisal: Appraisal | None

    def with_tables(self, inputs: DispatchInputs) -> Run:
        return Run(
            scenario=self.scenario,
            summary=self.summary,
            timeseries=self.tables.timeseries(inputs, self.scenario.conditions),
            monthly=_monthly(self.scenario, self.months, self.peaks),
            events=self.tables.events(),
            units=self.tables.units(),
            cashflow=self.appraisal.cashflow if self.appraisal else None,
            operation=self.operation,
        )


def bill_run(
    scenario: Scenario, strategy: str, trace: Trace, accountant: Accountant, baseline: Accounts
) -> BilledRun:
    timeline, network, tables = scenario.timeline, trace.network, RunTables(trace)
    accounts = accountant.accounts(network, tables.flows, tables.activity)
    months = accountant.against_baseline(accounts, baseline)
    totals = dict(zip(months, np.sum(list(months.values()), axis=1).tolist(), strict=True))
    operation = as_operation(totals, baseline, timeline.hours, tables.activity)
    finance = scenario.finance
    appraisal = appraise(finance, scenario.plant_size, operation) if finance else None
    peaks = {
        "peak_import_kw": accounts.bill.usage["peak_kw"].to_numpy(),
        "baseline_peak_import_kw": baseline.bill.usage["peak_kw"].to_numpy(),
    }

    notes = [*scenario.notes, *accounts.bill.notes, *trace.notes]
    warnings = [*scenario.warnings, *accounts.bill.warnings]
    for group, envelope in zip(network.groups, network.envelopes, strict=True):
        warnings += envelope.notes if group.count else ()
    warnings += _operating_warnings(trace, totals)
    warnings += appraisal.warnings if appraisal else []
    outage_steps = sum(min(end, timeline.steps) - first for first, end in trace.outages)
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
        "availability": float(tables.availability.mean()) if tables.activity.groups else None,
        "failures": sum(event.event == "failure start" for event in trace.clock_events),
        "grid_outage_hours": outage_steps * timeline.step_hours,
        "notes": list(dict.fromkeys(notes)),
        "warnings": list(dict.fromkeys(warnings)),
    }
    summary = {key: _known(value) for key, value in summary.items()}
    return BilledRun(scenario, summary, trace, tables, months, peaks, operation, appraisal)


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value


def _indicators(scenario: Scenario, totals: Mapping[Any, float]) -> dict[str, float]:
    boiler_efficiency = scenario.plant.device(Boiler).efficiency_on_lhv(scenario.site)
    return indicators(totals, boiler_efficiency, scenario.separate_production)


def _monthly(
    scenario: Scenario, months: Mapping[str, Floats], peaks: Mapping[str, Floats]
) -> pd.DataFrame:
    by_month = np.transpose(list(months.values())).tolist()
    ratios = [_indicators(scenario, dict(zip(months, row, strict=True))) for row in by_month]
    columns = {
        "month": [str(month) for month in scenario.timeline.months],
        **dict.fromkeys(HEADLINE_KEYS),
        **months,
        "starts": months["starts"].round().astype(int),
        **{key: [row[key] for row in ratios] for key in ratios[0]},
        **peaks,
    }
    return pd.DataFrame(columns)


def _operating_warnings(trace: Trace, totals: Mapping[str, float]) -> Iterator[str]:
    def when(steps: Any) -> str:
        first = f"{trace.network.timeline.wall_clock[steps[0]]:%Y-%m-%d %H:%M}"
        return f"at {first}" if len(steps) == 1 else f"in {len(steps):,} steps, first at {first}"

    for load in (bus.name for bus in trace.network.buses):
        if kwh := totals[f"unserved_{load}_kwh"]:
            steps = np.flatnonzero(trace.flows[f"unserved_{load}_kw"])
            yield f"{kwh:,.1f} kWh of the {load} load went unserved {when(steps)}."
    if abs(totals["unserved_kwh"] - totals["baseline_unserved_kwh"]) > 1e-3:
        yield (
            f"The baseline leaves {totals['baseline_unserved_kwh']:,.1f} kWh unserved, and the "
            f"plant {totals['unserved_kwh']:,.1f}. The saving puts no price on the difference."
        )
    for bit, departure in DEPARTURES.items():
        if len(steps := np.flatnonzero(trace.recording.departures & bit)):
            yield f"The plant departed from the strategy {when(steps)}: {departure}."
