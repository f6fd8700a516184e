"""The plant with the best NPV."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from plantsim.dispatch.strategies import Strategy
from plantsim.simulation.scenario import Scenario
from plantsim.studies import cases
from plantsim.studies.execution.runner import Outcome, Runner
from plantsim.studies.results import Sizing
from plantsim.studies.sizing.candidates import Shortlist
from plantsim.studies.sizing.search import Candidate

RUNNERS_UP = 5
FIGURES = ("capital_cost", "annual_saving", "npv", "irr", "payback_years", "co2_avoided_kg")


def size(scenario: Scenario, strategy: Strategy | None, **execution: Any) -> Sizing:
    base = cases.base_case(scenario, strategy)
    finance = cases.required_finance(scenario, "size")
    shortlist = Shortlist(base.scenario, finance.capital, slow=base.optimises)

    def resolve(candidate: Candidate) -> cases.Case:
        return base.varied(shortlist.overrides(candidate)).bare()

    tried: dict[Candidate, Outcome] = {}
    waiting = shortlist.first()
    with Runner(_appraised, **execution) as runner:
        while waiting:
            tried.update(zip(waiting, runner.run(waiting, resolve), strict=True))
            waiting = shortlist.further(
                {key: each.summary.get("npv") for key, each in tried.items()}
            )
    summary = cases.overview(scenario, list(tried.values()))
    ranked = sorted(tried, key=lambda candidate: _rank(tried[candidate]))
    outcomes = [tried[candidate] for candidate in ranked]
    cashflows = [outcome.summary.pop("cashflow", None) for outcome in outcomes]
    plants = [_described(candidate, shortlist) for candidate in ranked]
    leaders = [
        plant | {key: outcome.summary[key] for key in FIGURES}
        for plant, outcome in zip(plants[: RUNNERS_UP + 1], outcomes, strict=False)
        if outcome.error is None
    ]
    top = outcomes[0].summary
    build_nothing = top["npv"] <= 0
    summary |= {
        "build_nothing": build_nothing,
        "best": None if build_nothing else leaders[0],
        "runners_up": leaders[:RUNNERS_UP] if build_nothing else leaders[1:],
        "notes": [*shortlist.notes, *top["notes"]],
        "warnings": [
            *top["warnings"],
            *([] if build_nothing else shortlist.edge_warnings(ranked[0])),
            *cases.failure_warnings(outcomes),
        ],
    }
    return Sizing(
        base.scenario,
        summary,
        pd.DataFrame(cases.rows(plants, outcomes)),
        pd.DataFrame(cashflows[0]),
        base.varied(shortlist.overrides(ranked[0])),
    )


def _appraised(case: cases.Case) -> Mapping[str, Any]:
    run = case.run()
    assert run.appraisal
    return {**run.summary, "cashflow": run.appraisal.cashflow.to_dict("list")}


def _rank(outcome: Outcome) -> tuple[float, ...]:
    """Best NPV first, the cheaper of equals before the dearer, and failures last."""
    if outcome.error is not None:
        return (1,)
    return (0, -round(outcome.summary["npv"], 6), outcome.summary["capital_cost"])


def _described(candidate: Candidate, shortlist: Shortlist) -> dict[str, Any]:
    return {
        "machine": candidate.machine,
        "count": candidate.units,
        "installed_kw": shortlist.installed_kw(candidate),
        **dict(zip(shortlist.size_names, candidate.sizes, strict=True)),
        "in_scenario": candidate == shortlist.own,
    }
