"""The outcome of one run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from plantsim.accounting.finance.operation import Operation
from plantsim.simulation.life_appraisal import differ_notably
from plantsim.simulation.scenario import Scenario

RESULT_FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """docs/results.md lists the keys and columns."""

    scenario: Scenario
    summary: Mapping[str, Any]
    timeseries: pd.DataFrame
    monthly: pd.DataFrame
    events: pd.DataFrame
    units: pd.DataFrame
    cashflow: pd.DataFrame | None
    operation: Operation

    @property
    def years_differ(self) -> bool:
        """Whether the first year's saving would mislead as that of every year."""
        return self.cashflow is not None and differ_notably(self.cashflow["saving"].to_numpy()[1:])

    def __repr__(self) -> str:
        summary = self.summary
        return (
            f"<Result {summary['name']!r}, {summary['strategy']}: saving {summary['saving']:,.0f}>"
        )
