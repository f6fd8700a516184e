"""Every combination of some values of a scenario's keys."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from plantsim.accounting.finance.capital import PlantSize
from plantsim.common.errors import InputError
from plantsim.dispatch.strategies import Strategy
from plantsim.equipment.plant import DEVICES, sized_devices
from plantsim.readers.checking import apply_overrides
from plantsim.readers.variations import checked_variations
from plantsim.simulation.scenario import Scenario
from plantsim.studies import cases
from plantsim.studies.execution.runner import Runner
from plantsim.studies.results import Sweep


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    strategy: Strategy | None,
    **execution: Any,
) -> Sweep:
    base = cases.base_case(scenario, strategy)
    values = checked_variations(vary)
    if strategy is not None and "dispatch.strategy" in values:
        raise InputError("dispatch.strategy is varied, and a strategy is given too. Keep one.")
    combinations = [dict(zip(values, each, strict=True)) for each in product(*values.values())]
    _check_keys(base, combinations[0])
    sizes_at_price: dict[float, set[PlantSize]] = {}

    def resolve(overrides: Mapping[str, Any]) -> cases.Case:
        case = base.varied(overrides)
        finance, size = case.scenario.finance, case.scenario.plant_size
        if finance and finance.capital.lump_sum:
            sizes_at_price.setdefault(finance.capital.cost(size), set()).add(size)
        return case.bare()

    # Another process could not note lump sums here, nor know a device that a script has added.
    finance = base.scenario.finance
    may_have_lump_sum = "finance" in values or "finance.capital_cost" in values
    may_have_lump_sum |= bool(finance and finance.capital.lump_sum)
    has_own_devices = not all(kind.__module__.startswith("plantsim.") for kind in DEVICES)
    is_portable = not (may_have_lump_sum or has_own_devices)
    with Runner(cases.summarise, **execution) as runner:
        outcomes = runner.run(combinations, resolve, is_portable=is_portable)
    warnings = cases.failure_warnings(outcomes) + cases.case_warnings(outcomes)
    if any(len(sizes) > 1 for sizes in sizes_at_price.values()):
        warnings.append(
            "Plants of different size share one finance.capital_cost, so their NPVs do not "
            f"compare. Use capital_per_kw, {', '.join(s.price_key for _, s in sized_devices())}."
        )
    summary = cases.overview(scenario, outcomes)
    rows = cases.rows(map(_labelled, combinations), outcomes)
    summary |= {"varied": list(values), "rows": rows, "notes": list(scenario.notes)}
    return Sweep(base.scenario, summary | {"warnings": warnings}, pd.DataFrame(rows))


def _check_keys(base: cases.Case, overrides: Mapping[str, Any]) -> None:
    """A wrong key spoils every case, so it stops the sweep. A wrong value spoils only its own."""
    apply_overrides(base.scenario.settings, overrides)
    try:
        base.varied(overrides)
    except InputError as error:
        if "unknown key" in str(error):
            raise


def _labelled(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The values as cells of a table, in which a whole series has no room."""
    return {
        key: str(getattr(value, "name", None) or type(value).__name__)
        if isinstance(value, pd.Series | pd.DataFrame | np.ndarray)
        else value
        for key, value in overrides.items()
    }
