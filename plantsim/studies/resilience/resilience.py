"""An outage from each hour of a run: the hours that are carried, and the chance of lasting."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from plantsim.common.arrays import Floats, Ints
from plantsim.common.errors import InputError
from plantsim.network.network import is_dump
from plantsim.simulation.life import carried_years
from plantsim.simulation.scenario import Scenario
from plantsim.simulation.service_queue import LONGEST_WAIT_FOR_GRID_HOURS
from plantsim.simulation.summary import BilledRun
from plantsim.studies.resilience.failures import Failures, chances_of_failing
from plantsim.studies.resilience.island import Island

DURATIONS_HOURS = (4, 24, 72)
LONGEST_HOURS = LONGEST_WAIT_FOR_GRID_HOURS  # after which services would go on
STANDARD_ERROR, LEAST_DRAWS = 0.001, 3
UNIT_DRAWS = 400_000
"""The most draws for a duration, times the units."""
_STREAM = 2  # after those of the units and the grid


def check_has_grid(scenario: Scenario) -> None:
    if scenario.is_off_grid:
        raise InputError(
            f"{scenario.source}: resilience is about grid outages, and the site has no grid. Its "
            "unserved_kwh shows what is lost: give the units failures, and run a risk study."
        )


def with_resilience(run: BilledRun) -> BilledRun:
    timeline, island = run.scenario.timeline, Island(run)
    hour = np.arange(timeline.steps) * timeline.step_minutes // 60
    starts = np.flatnonzero(np.diff(hour, prepend=-1))
    carried = island.steps_carried(starts, timeline.steps_in(LONGEST_HOURS))
    hours = np.minimum(carried * timeline.step_hours, LONGEST_HOURS)
    random = np.random.default_rng((run.scenario.seed, _STREAM))
    chances = {
        f"chance_of_lasting_{each}_hours": _chance(run, island, starts, carried, each, random)
        for each in DURATIONS_HOURS
    }
    figures = {
        "carried_hours_least": float(hours.min()),
        "carried_hours_median": float(np.median(hours)),
        "carried_hours_mean": float(hours.mean()),
        **{key: float(values.mean()) for key, values in chances.items()},
    }
    summary = dict(run.summary)
    notes, warnings = summary.pop("notes"), summary.pop("warnings")
    summary |= figures | {
        "notes": [*notes, *_notes(run, island)],
        "warnings": [*warnings, *_warnings(run, island)],
    }
    table = pd.DataFrame({"time": timeline.index[starts], "carried_hours": hours, **chances})
    return replace(run, summary=summary, resilience=table)


def _chance(
    run: BilledRun,
    island: Island,
    starts: Ints,
    carried: Ints,
    hours: float,
    random: np.random.Generator,
) -> Floats:
    """chance = 1 - P(a unit fails) x P(load is shed, if one does), where it lasts with none."""
    timeline, units = run.scenario.timeline, island.units
    steps = timeline.steps_in(hours)
    chance = (carried >= steps).astype(float)
    lasting = np.flatnonzero(chance)
    fails = 1 - np.prod(1 - chances_of_failing(units, starts, hours), axis=0)
    if not fails[lasting].any():
        return chance
    # The mean's standard error is at most P(a unit fails) / (2 sqrt(draws)).
    wanted = max((fails.max() / 2 / STANDARD_ERROR) ** 2, LEAST_DRAWS * len(starts))
    affordable = UNIT_DRAWS * min(timeline.step_hours, 1) / len(units)
    each = math.ceil(min(wanted, affordable) / len(starts))
    drawn = np.repeat(starts[lasting], each)
    failures = Failures(units, drawn, steps, timeline.step_hours, random)
    is_shed = island.steps_carried(drawn, steps, failures) < steps
    chance[lasting] -= (failures.chance * is_shed).reshape(-1, each).mean(axis=1)
    return chance


def _notes(run: BilledRun, island: Island) -> Iterator[str]:
    scenario, network = run.scenario, run.trace.network
    if np.array_equal(scenario.loads.critical_kw, scenario.loads.electric_kw):
        yield (
            "For resilience, the whole electric load is critical. Set loads.critical_fraction or "
            "loads.critical if less is."
        )
    if island.units and not any(map(is_dump, network.parts)):
        yield (
            "For resilience, a load bank takes what the units make beyond the load. Set "
            "load_bank.capacity_kw, or 0 for none."
        )
    if network.free_power_kw.any():
        yield "For resilience, PV is taken to work without the grid. Check that its inverter can."


def _warnings(run: BilledRun, island: Island) -> Iterator[str]:
    network = run.trace.network
    if not (island.units or island.batteries):
        yield (
            "Neither a unit nor a battery can carry load in a grid outage. Set can_island = true "
            "on units that can, or add a [battery]."
        )
    able = {unit.group for unit in island.units}
    for place, group in enumerate(network.groups):
        if group in able and not group.mean_hours_between_failures:
            yield (
                f"units.{place} never fails once it runs, so the chances of lasting are too high. "
                "Set its mean_hours_between_failures and mean_repair_hours."
            )
    if not carried_years(network.timeline):
        yield (
            "The run is not a whole year, so its resilience ignores the seasons, and an outage "
            "that passes its end goes on at its start."
        )
