"""A run's accounts as its monthly table and summary."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from plantsim.accounting.accounts import Accountant, Accounts, UnitActivity, summed
from plantsim.accounting.finance.cash_flow import Appraisal, appraise
from plantsim.accounting.finance.operation import Operation
from plantsim.accounting.indicators import indicators
from plantsim.common.arrays import Floats
from plantsim.common.version import __version__
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.equipment.boiler import Boiler
from plantsim.simulation.cautions import run_warnings
from plantsim.simulation.engine import Trace
from plantsim.simulation.life import Played, Year
from plantsim.simulation.life_appraisal import appraise_life
from plantsim.simulation.outage_cautions import outage_notes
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
    scenario: Scenario,
    strategy: str,
    played: Played,
    accountant: Accountant,
    baseline: Accounts,
    life: tuple[Sequence[Year], Sequence[Year]] | None = None,
) -> BilledRun:
    """`life` has the years of the plant, and those of the baseline."""
    trace, tables, accounts, _ = played
    timeline, network = scenario.timeline, trace.network
    months = accountant.against_baseline(accounts, baseline)
    totals, failures = summed(months), int(tables.count_by_month("failure start").sum())
    run_hours = tables.activity.run_hours.sum(axis=1)
    operation = accountant.operation(
        totals | {"failures": failures}, baseline.totals, timeline.hours, run_hours
    )
    appraisal: Appraisal | None
    if life:
        appraisal = appraise_life(scenario, accountant, operation, *life)
    else:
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
        "overhaul_accrual": _overhaul_accrual(scenario, tables.activity),
        "availability": float(tables.availability.mean()) if tables.activity.groups else None,
        "failures": failures,
        "grid_outage_hours": outage_steps * timeline.step_hours,
    }
    summary = {key: _known(value) for key, value in summary.items()}
    notes += outage_notes(summary)
    warnings += run_warnings(scenario, trace, tables, summary)
    if appraisal:
        notes, warnings = notes + appraisal.notes, warnings + appraisal.warnings
    summary |= {"notes": list(dict.fromkeys(notes)), "warnings": list(dict.fromkeys(warnings))}
    return BilledRun(scenario, summary, trace, tables, months, peaks, operation, appraisal)


def saving_after_overhauls(summary: Mapping[str, Any]) -> float:
    """What strategies are ranked by: one that runs more brings the next overhaul nearer."""
    return float(summary["saving"] - summary.get("overhaul_accrual", 0.0))


def _overhaul_accrual(scenario: Scenario, units: UnitActivity) -> float:
    if not (finance := scenario.finance):
        return 0.0
    per_hour = [finance.overhaul_per_run_hour(group.machine.rated_kw) for group in units.groups]
    return float(units.run_hours.sum(axis=1) @ per_hour)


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
