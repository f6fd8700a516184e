"""The plant with the best NPV."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from plantsim.dispatch.strategies import Strategy
from plantsim.simulation.scenario import Scenario
from plantsim.studies import cases
from plantsim.studies.execution.runner import Outcome, Runner
from plantsim.studies.results import Sizing
from plantsim.studies.sizing.candidates import Shortlist
from plantsim.studies.sizing.search import Candidate
from plantsim.studies.strategy_choice import best_run, has_strategy, usual_strategies

RUNNERS_UP = 5
FIGURES = (
    "capital_cost",
    "annual_saving",
    "mean_annual_saving",
    "npv",
    "irr",
    "payback_years",
    "co2_avoided_kg",
)


class _Trial(NamedTuple):
    """The choices are a part of the case, so that a checkpoint tells the two kinds apart."""

    case: cases.Case
    choices: tuple[str, ...]
    """The strategies to choose from. With none, the case's own holds."""


def size(scenario: Scenario, strategy: Strategy | None, **execution: Any) -> Sizing:
    base = cases.base_case(scenario, strategy)
    finance = cases.required_finance(scenario, "size")
    shortlist = Shortlist(base.scenario, finance.capital, slow=base.optimises)

    is_open = strategy is None and not has_strategy(scenario)
    choices = usual_strategies(scenario) if is_open else ()

    def resolve(candidate: Candidate) -> _Trial:
        return _Trial(base.varied(shortlist.overrides(candidate)).bare(), choices)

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
        plant | {key: outcome.summary[key] for key in ("strategy", *FIGURES)}
        for plant, outcome in zip(plants[: RUNNERS_UP + 1], outcomes, strict=False)
        if outcome.error is None
    ]
    top = outcomes[0].summary
    build_nothing = top["npv"] <= 0
    best = shortlist.overrides(ranked[0])
    if is_open:
        best["dispatch.strategy"] = top["strategy"]
    summary |= {
        "strategy": top["strategy"],
        "strategies_tried": list(choices) or [top["strategy"]],
        "build_nothing": build_nothing,
        "best": None if build_nothing else leaders[0],
        "runners_up": leaders[:RUNNERS_UP] if build_nothing else leaders[1:],
        "notes": [*_strategy_notes(choices), *shortlist.notes, *top["notes"]],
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
        base.varied(best),
    )


def _strategy_notes(choices: Sequence[str]) -> Iterator[str]:
    if choices:
        yield (
            f"No strategy is set, so each plant is judged under the best of {', '.join(choices)}. "
            "Set dispatch.strategy to judge all under one."
        )


def _appraised(trial: _Trial) -> Mapping[str, Any]:
    case, choices = trial
    run = best_run(case.scenario, choices) if choices else case.run()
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
