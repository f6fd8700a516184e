"""What a sweep, a sizing and a risk study give back."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from plantsim.simulation.result import Run
from plantsim.simulation.run import simulate
from plantsim.simulation.scenario import Scenario
from plantsim.studies.cases import Case

PERCENTILES_DEFINED = (
    "One draw in ten is below P10 and one in ten above P90, for each figure on its own, so a "
    "column is not one case: the poor end is P10 for the NPV, and P90 for the payback. Lenders "
    "call the NPV's P10 its P90."
)
COST_PERCENTILES_DEFINED = (
    "One draw in ten is below P10 and one in ten above P90, for each figure on its own, so a "
    "column is not one case. The poor end is P90."
)


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """`summary` holds plain values, among them `notes` (what was assumed) and `warnings`."""

    scenario: Scenario
    summary: dict[str, Any]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.scenario.name!r}: {self.summary['cases']} cases>"


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Study):
    """`cases` has a row for each combination: the varied keys, the run's summary, and `error`."""

    cases: pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Sizing(Study):
    """`candidates` has a row for each plant, best NPV first: `machine`, `count`, `installed_kw`,
    `store_kwh`, `absorption_kw`, `in_scenario`, the run's summary, and `error`.

    `cashflow` and `result` are the first row's, even where building nothing beats it.
    """

    candidates: pd.DataFrame
    cashflow: pd.DataFrame
    _best: Case

    @cached_property
    def result(self) -> Run:
        """The best plant's run in full, simulated when it is first asked for."""
        return simulate(*self._best)


@dataclass(frozen=True, eq=False, repr=False)
class Risk(Study):
    """`tornado` has a row for each input, widest first: `input`, `low` and `high` (its two ends,
    as text), `npv_at_low`, `npv_at_high` and `swing`. Where there is no saving, the summary's
    `judged_by` is `present_cost`, which takes the place of `npv` in these names.

    `samples` has a row for each draw: the inputs, the run's summary, and `error`.
    """

    tornado: pd.DataFrame
    samples: pd.DataFrame
    _planned: Case

    @cached_property
    def result(self) -> Run:
        """The run with no input changed, simulated when it is first asked for."""
        return simulate(*self._planned)
