"""The `optimal` run, as the yardstick for all other strategies.

Its plans are simulated and billed like any rule. Unless one is proven the best, the other
strategies are run too, and the cheapest schedule of all is kept.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from plantsim.dispatch.strategies import STRATEGIES
from plantsim.plant.equipment import Plant
from plantsim.simulation.clock import Clock
from plantsim.simulation.disturbances import grid_outages
from plantsim.simulation.result import Run

if TYPE_CHECKING:
    from plantsim.dispatch.optimise.planner import Planner
    from plantsim.dispatch.optimise.problem import Problem

EXACT_GAP = 1e-7
# The parts of the bill that no schedule changes, and that the linear prices leave out.
CONSTANT_COSTS = ("fixed_cost", "standby_cost", "fuel_fixed_cost")
LONG_RUN_HOURS = 2400
CLOSE_GAP = 0.01
CHECK_MONTHS = 2
# The planner's penalty would let a trace of unserved energy outweigh any saving.
LOST_LOAD_SHARE = 0.01

CUT_SHORT = (
    "The optimiser's search was ended by dispatch.time_limit_seconds, so the result depends on "
    "the computer's speed. Raise the limit for a result that does not."
)


class _Candidate(NamedTuple):
    method: str
    result: Run
    penalty: float
    """On its unserved energy, as the planner prices it."""

    @property
    def score(self) -> float:
        return float(self.result.summary["operating_cost"] + LOST_LOAD_SHARE * self.penalty)

    def excess(self, bound: float) -> float | None:
        """The most that a better schedule could save, if that is known."""
        summary = self.result.summary
        constant = sum(summary[key] for key in CONSTANT_COSTS)
        excess = summary["operating_cost"] - constant + self.penalty - bound
        if abs(excess) <= EXACT_GAP * self.size:
            return 0.0
        return float(excess) if 0 < excess < math.inf and not self.penalty else None

    @property
    def size(self) -> float:
        """What a gap is a share of. A plant that earns as much as it spends costs near zero."""
        summary = self.result.summary
        return float(max(abs(summary["operating_cost"]), abs(summary["chp_fuel_cost"])) or 1.0)


def run_optimal(simulator: Any) -> Run:
    from plantsim.dispatch.optimise.optimal import Optimal
    from plantsim.dispatch.optimise.planner import Planner

    outlook, settings = simulator.outlook, simulator.scenario.dispatch
    is_modelled = outlook.prices.exact and _holds_no_surprise(outlook.plant)
    planner = Planner(outlook, settings, wants_bound=is_modelled)
    candidates = []
    rivals: Iterable[_Candidate] = ()
    for proposal in planner.proposals():
        result = simulator.play("optimal", Optimal(outlook, settings, planner, proposal))
        candidates.append(_Candidate(proposal.method, result, _penalty(result, planner.problem)))
        if any(each.excess(planner.bound) == 0 for each in candidates):
            break
    else:
        rivals = _rivals(simulator, planner, min(candidates, key=lambda each: each.score))
    best = min(
        chain(candidates, rivals), key=lambda each: (each.excess(planner.bound) != 0, each.score)
    )
    planner.finish()
    return _with_findings(best, planner.bound, [CUT_SHORT] * planner.is_cut_short)


def _rivals(simulator: Any, planner: "Planner", plan: _Candidate) -> Iterator[_Candidate]:
    """The other strategies' runs, one at a time, so that only the best stays in memory.

    A run is given up once its cost so far, with the least that the rest can cost, passes the plan.
    """
    timeline = simulator.scenario.timeline
    month_of_step = timeline.month_of_step
    month_starts = np.flatnonzero(np.diff(month_of_step)) + 1
    checks = [
        step
        for step in month_starts[CHECK_MONTHS - 1 :: CHECK_MONTHS].tolist()
        if step in planner.remainders and not plan.penalty
    ]

    def is_beaten(step: int, so_far: Run) -> bool:
        remainder, months = planner.remainders[step], so_far.monthly
        level_kwh = so_far.timeseries["store_level_kwh"].iloc[step - 1]
        past, to_come = months.iloc[: month_of_step[step]], months.iloc[month_of_step[step] :]
        spent = past["operating_cost"].sum() + to_come[list(CONSTANT_COSTS)].to_numpy().sum()
        return bool(spent + remainder.bound - remainder.heat_value * level_kwh > plan.score)

    # `rolling` plans as the optimiser does, on less knowledge, and costs as much again to run.
    excess = plan.excess(planner.bound)
    is_close = excess is not None and excess < CLOSE_GAP * plan.size
    spares_rolling = planner.only_rounds and is_close and timeline.hours > LONG_RUN_HOURS
    for name in STRATEGIES:
        if name == "optimal" or (name == "rolling" and spares_rolling):
            continue
        if result := simulator.run_unless(name, is_beaten, checks):
            yield _Candidate(name, result, _penalty(result, planner.problem))


def _with_findings(best: _Candidate, bound: float, notes: list[str]) -> Run:
    summary, excess, method = dict(best.result.summary), best.excess(bound), best.method
    if method in STRATEGIES:
        notes = [*notes, f"The schedule of {method} is kept: no plan came out cheaper."]
        method = f"schedule of {method}"
    notes, warnings = [*summary.pop("notes"), *notes], summary.pop("warnings")
    least_cost = None if excess is None else summary["operating_cost"] - excess
    summary |= {
        "strategy": "optimal",
        "optimality": "exact" if excess == 0 else "approximate",
        "optimality_gap": None if excess is None else excess / best.size,
        "optimality_method": method,
        "operating_cost_lower_bound": least_cost,
        "notes": notes,
        "warnings": warnings,
    }
    return replace(best.result, summary=summary)


def _holds_no_surprise(plant: Plant) -> bool:
    return not (
        plant.grid.outages
        or plant.grid.mean_hours_between_outages
        or any(g.mean_hours_between_failures or g.services or g.degrades for g in plant.groups)
    )


def _penalty(result: Run, problem: "Problem") -> float:
    """What goes unserved in a grid outage is left out: no strategy has a say in it."""
    table, scenario = result.timeseries, result.scenario
    unserved_kw = table["unserved_electric_kw"] + table["unserved_heat_kw"]
    uncooled_kw = table["unserved_cooling_kw"]
    per_hour = np.array(problem.penalty * unserved_kw + problem.cooling_penalty * uncooled_kw)
    for first, end in grid_outages(Clock(scenario.timeline), scenario.plant.grid, scenario.seed):
        per_hour[first:end] = 0.0
    return float(per_hour.sum() * problem.step_hours)
