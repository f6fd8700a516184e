"""How far the NPV could move: one input at a time, and all of them together."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from plantsim.accounting.finance.cash_flow import COST_FIGURES
from plantsim.common.errors import InputError, prefixed
from plantsim.dispatch.strategies import Strategy
from plantsim.readers.checking import check
from plantsim.scenario.study_sections import RiskSection
from plantsim.simulation.life import carried_years
from plantsim.simulation.life_appraisal import ONE_DRAW
from plantsim.simulation.scenario import Scenario
from plantsim.studies import cases
from plantsim.studies.execution.runner import Outcome, Runner
from plantsim.studies.results import COST_PERCENTILES_DEFINED, PERCENTILES_DEFINED, Risk
from plantsim.studies.risk.uncertainty import Draw, monte_carlo_draws, spreads

SAMPLES, SAMPLES_WHEN_OPTIMISING = 200, 40
TORNADO_SEEDS = 6
PERCENTILES = (10, 50, 90)
FIGURES = ("npv", "annual_saving", "mean_annual_saving", "payback_years", "irr", "co2_avoided_kg")
COSTS = (*COST_FIGURES, "unserved_kwh")
_NEVER = 1e300


class _Probe(NamedTuple):
    """A run of the tornado, with one input changed."""

    input: str
    label: str
    draw: Draw


def risk(
    scenario: Scenario,
    strategy: Strategy | None,
    samples: int | None,
    seed: int | None,
    **execution: Any,
) -> Risk:
    base = cases.base_case(scenario, strategy)
    finance = cases.required_finance(scenario, "risk")
    section = _section(scenario, samples=samples, seed=seed)
    ranges = spreads(section, scenario)
    labels, years = _weather_years(base, section)
    random = scenario.has_random_events
    is_carried = bool(carried_years(scenario.timeline))
    can_mix = is_carried and all(each.timeline == scenario.timeline for each in years)
    probes = _probes(ranges, labels, random)
    draws = monte_carlo_draws(
        ranges,
        samples=section.samples or (SAMPLES_WHEN_OPTIMISING if base.optimises else SAMPLES),
        seed=section.seed,
        price_correlation=section.price_correlation,
        weather_years=len(years),
        later_years=finance.years - 1 if can_mix and len(years) > 1 else 0,
        reseed=random,
    )

    def resolve(draw: Draw) -> cases.Case:
        return base._replace(scenario=draw.applied(years)).bare()

    with Runner(cases.summarise, **execution) as runner:
        outcomes = runner.run([Draw(), *(probe.draw for probe in probes), *draws], resolve)
    summary = cases.overview(scenario, outcomes)
    central, probed, sampled = outcomes[0], outcomes[1 : -len(draws)], outcomes[-len(draws) :]
    good = [outcome.summary for outcome in sampled if outcome.error is None]
    if central.error or not good:
        raise InputError(f"The study cannot be run: {central.error or sampled[0].error}")
    has_npv = all(each.summary["npv"] is not None for each in outcomes if each.error is None)
    figure = "npv" if has_npv else "present_cost"
    tornado = _tornado(probes, probed, ranges, figure)
    known = central.summary["warnings"]
    summary |= {
        "seed": section.seed,
        "samples": len(good),
        "judged_by": figure,
        **_spread(central.summary, good, has_npv=has_npv),
        "tornado": tornado,
        "notes": [
            *_assumptions(section, ranges),
            *_yearly_draws(len(years), random=random, is_carried=is_carried, can_mix=can_mix),
            *central.summary["notes"],
        ],
        "warnings": [
            *(text for text in known if ONE_DRAW not in text),
            *cases.failure_warnings(outcomes),
            *cases.case_warnings(outcomes, known=known),
        ],
    }
    inputs = [_inputs(number, draw, labels) for number, draw in enumerate(draws, 1)]
    return Risk(
        base.scenario,
        summary,
        pd.DataFrame(tornado, columns=_tornado_columns(figure)),
        pd.DataFrame(cases.rows(inputs, sampled)),
        base,
    )


def _section(scenario: Scenario, **arguments: int | None) -> RiskSection:
    given = {key: value for key, value in arguments.items() if value is not None}
    return check(RiskSection, {**(scenario.settings.get("risk") or {}), **given}, "risk")


def _weather_years(base: cases.Case, section: RiskSection) -> tuple[list[str], list[Scenario]]:
    labels, years = ["the scenario's"], [base.scenario]
    for number, weather in enumerate(section.weather_years):
        labels.append(weather.file or f"weather_years.{number}")
        overrides = {"site.weather": weather, "site.ambient_c": None}
        with prefixed(f"risk.weather_years.{number}: "):
            years.append(base.varied(overrides).scenario)
    return labels, years


def _probes(
    ranges: Mapping[str, tuple[float, float]], weather: Sequence[str], random: bool
) -> list[_Probe]:
    probes = [
        _Probe(name, f"{100 * change:+.3g}%", Draw({name: 1 + change}))
        for name, ends in ranges.items()
        for change in ends
    ]
    if len(weather) > 1:
        probes += [
            _Probe("weather_year", label, Draw(weather_year=year))
            for year, label in enumerate(weather)
        ]
    if random:
        probes += [
            _Probe("failures", f"seed {seed}", Draw(seed=seed)) for seed in range(TORNADO_SEEDS)
        ]
    return probes


def _tornado_columns(figure: str) -> list[str]:
    return ["input", "low", "high", f"{figure}_at_low", f"{figure}_at_high", "swing"]


def _tornado(
    probes: Sequence[_Probe], outcomes: Sequence[Outcome], ranges: Mapping[str, Any], figure: str
) -> list[dict[str, Any]]:
    """An input with no order of its own, as weather years have none, runs from least to most."""
    runs: dict[str, list[tuple[float, str]]] = {}
    for probe, outcome in zip(probes, outcomes, strict=True):
        if outcome.error is None:
            runs.setdefault(probe.input, []).append((outcome.summary[figure], probe.label))
    bars = []
    for name, ends in runs.items():
        if len(ends) > 1:
            (at_low, low), *_, (at_high, high) = ends if name in ranges else sorted(ends)
            bar = (name, low, high, at_low, at_high, abs(at_high - at_low))
            bars.append(dict(zip(_tornado_columns(figure), bar, strict=True)))
    return sorted(bars, key=lambda bar: bar["swing"], reverse=True)


def _spread(
    central: Mapping[str, Any], samples: Sequence[Mapping[str, Any]], *, has_npv: bool
) -> dict[str, Any]:
    npv = np.array([each["npv"] for each in samples])
    found = {
        "base_npv": central["npv"],
        "npv_mean": float(npv.mean()) if has_npv else None,
        "chance_of_loss": float((npv < 0).mean()) if has_npv else None,
        **_percentiles(samples, FIGURES),
    }
    if not has_npv:
        found = dict.fromkeys(found)
    if "present_cost" in central:
        found |= {"base_present_cost": central["present_cost"], **_percentiles(samples, COSTS)}
    return found | {"percentiles": PERCENTILES_DEFINED if has_npv else COST_PERCENTILES_DEFINED}


def _percentiles(
    summaries: Sequence[Mapping[str, Any]], figures: Sequence[str]
) -> dict[str, float | None]:
    """A draw that never pays back, or has no rate of return, counts as the worst of all."""
    found = {}
    for figure in figures:
        worst = _NEVER if figure == "payback_years" else -_NEVER
        values = [worst if each[figure] is None else each[figure] for each in summaries]
        for level, value in zip(PERCENTILES, np.percentile(values, PERCENTILES), strict=True):
            found[f"{figure}_p{level}"] = float(value) if abs(value) < _NEVER**0.5 else None
    return found


def _inputs(number: int, draw: Draw, weather: Sequence[str]) -> dict[str, Any]:
    later = " ".join(map(str, draw.later_weather))
    return {
        "sample": number,
        **{f"{name}_factor": factor for name, factor in draw.factors.items()},
        **({"weather_year": weather[draw.weather_year]} if len(weather) > 1 else {}),
        **({"later_weather_years": later} if later else {}),
        **({"failure_seed": draw.seed} if draw.seed is not None else {}),
    }


def _assumptions(section: RiskSection, ranges: Mapping[str, tuple[float, float]]) -> Iterator[str]:
    if ranges:
        yield (
            "A drawn price, load or cost holds for the project's whole life. It is triangular, "
            "with its peak at the scenario's value."
        )
    if assumed := [name for name in ranges if name not in section.model_fields_set]:
        names = ", ".join(assumed)
        yield f"The ranges of {names} are defaults, not forecasts. Set yours in [risk]."


def _yearly_draws(weathers: int, *, random: bool, is_carried: bool, can_mix: bool) -> Iterator[str]:
    held = "for the whole life, which overstates the spread"
    if weathers == 1:
        yield "The weather does not vary. List other years' files in risk.weather_years."
    elif can_mix:
        yield "Each year of a sample draws its own weather. The tornado holds one for all years."
    elif is_carried:
        yield (
            f"A sample keeps one weather year {held}, as the files give other steps or time "
            "zones. Set site.step_minutes and site.timezone to draw the weather for each year."
        )
    else:
        yield f"The run is not a whole year, so a sample keeps one weather {held}."
    if not random:
        yield "No unit fails. Set mean_hours_between_failures in [[units]] to add failures."
    elif is_carried:
        yield "Each year of a sample draws its own failures and outages."
    else:
        yield f"The run is not a whole year, so a sample keeps one draw of failures {held}."
