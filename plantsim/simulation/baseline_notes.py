"""Whether a baseline is a real alternative to the plant, and what a user should know of it."""

from collections.abc import Iterator, Mapping
from typing import Any

from plantsim.simulation.baseline import Baseline
from plantsim.simulation.scenario import Scenario

# The share of the electric load that an off-grid baseline must serve.
LEAST_SERVED, LEAST_SERVED_IF_PRICED = 0.5, 0.01


def is_an_alternative(scenario: Scenario, baseline: Mapping[str, float]) -> bool:
    """`baseline` has its totals. Against a site in the dark, a saving would say nothing."""
    if not scenario.is_off_grid:
        return True
    least = LEAST_SERVED_IF_PRICED if baseline["lost_load_cost"] else LEAST_SERVED
    return _share_served(baseline) >= least


def _share_served(totals: Mapping[str, float]) -> float:
    load_kwh = totals["electric_load_kwh"]
    return 1 - totals["unserved_electric_kwh"] / load_kwh if load_kwh else 1.0


def baseline_notes(
    scenario: Scenario, summary: Mapping[str, Any], baseline: Baseline
) -> Iterator[str]:
    if summary["saving"] is None:
        share = _share_served(baseline.run.accounts.totals)
        is_dark = share < LEAST_SERVED_IF_PRICED
        yield (
            f"Without the plant, {'none' if is_dark else f'only {share:.0%}'} of the electric load "
            "would be served, so costs are given and no saving, NPV or payback. To get those, add "
            "what the site would use instead, such as diesel sets, as [[units]] with existing = "
            f"true{'' if is_dark else ', or set loads.lost_load_per_kwh'}."
        )
    elif baseline.strategy and not scenario.dispatch.baseline_strategy:
        how = (
            "keeps its units off while the grid is up" if scenario.plant.baseline().unit_kw else ""
        )
        if baseline.strategy != "off":
            how = f"runs its equipment under {baseline.strategy}"
        if how:
            yield f"The baseline {how}. Set dispatch.baseline_strategy if the site does otherwise."
    finance, devices = scenario.finance, scenario.plant.devices
    if finance and baseline.fade_years > 1 and any(each.share_left(2) < 1 for each in devices):
        yield (
            f"So that the optimiser need not plan every year, fade moves in steps of "
            f"{baseline.fade_years} years after the first, each at its mean."
        )
