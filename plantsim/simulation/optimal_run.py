"""The `optimal` run, against which all other strategies are measured.

Its plans are simulated and billed like any rule. Unless one is proven the best, the rules and
`economic` are run too, and the cheapest schedule of all is kept.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plantsim.dispatch.optimise.optimal import Optimal
from plantsim.dispatch.optimise.plan import Plan
from plantsim.dispatch.optimise.planner import DYNAMIC, Planner
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.policy.choice import Policy
from plantsim.dispatch.protocol import BY_POLICY, Unchanging, orders
from plantsim.dispatch.strategies import STRATEGIES
from plantsim.equipment.grid import Grid
from plantsim.network.columns import output_name
from plantsim.network.units import UnitGroup
from plantsim.simulation.engine import Trace, play
from plantsim.simulation.simulator import Simulator
from plantsim.simulation.summary import BilledRun

RIVALS = tuple(name for name in STRATEGIES if name not in ("optimal", "rolling"))
EXACT_GAP = 1e-7
# The parts of the bill that no schedule changes, and that the linear prices leave out.
CONSTANT_COSTS = ("fixed_cost", "standby_cost", "fuel_fixed_cost")
# The planner's penalty would let a trace of unserved energy outweigh any saving.
LOST_LOAD_SHARE = 0.01

CUT_SHORT = (
    "The optimiser's search was ended by dispatch.time_limit_seconds, so the result depends on "
    "the computer's speed. Raise the limit for a result that does not."
)


class _Candidate(NamedTuple):
    method: str
    result: BilledRun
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


def run_optimal(simulator: Simulator, follow: Callable[[str], BilledRun]) -> BilledRun:
    """`follow` runs a rival."""
    grid, groups = simulator.scenario.plant.device(Grid), simulator.scenario.plant.groups
    is_calm = not (grid.outages or grid.mean_hours_between_outages or any(map(_surprises, groups)))
    inputs, settings = simulator.inputs, simulator.scenario.dispatch
    planner = Planner(inputs, settings, wants_bound=is_calm and inputs.prices.exact)
    best: _Candidate | None = None
    for method, result in _runs(simulator, planner, follow, is_calm):
        found = _Candidate(method, result, _penalty(result.trace, planner.problem))
        ranked = [best, found] if best else [found]
        best = min(ranked, key=lambda each: (each.excess(planner.bound) != 0, each.score))
        if best.excess(planner.bound) == 0:
            break
    assert best
    planner.finish()
    return _with_findings(best, planner.bound, [CUT_SHORT] * planner.is_cut_short)


def _runs(
    simulator: Simulator, planner: Planner, follow: Callable[[str], BilledRun], is_calm: bool
) -> Iterator[tuple[str, BilledRun]]:
    """One at a time, so that only the best stays in memory."""
    inputs, problem = simulator.inputs, planner.problem
    if not is_calm:
        calm = tuple(map(_without_surprises, inputs.network.groups))
        inputs = replace(inputs, network=replace(inputs.network, groups=calm))
    rehearsals: list[Trace] = []

    def rehearse(policy: Policy) -> Plan:
        rehearsals.append(play(inputs, Unchanging(orders(BY_POLICY, policy)), (), 0))
        return _plan_of(rehearsals[-1], problem)

    for plan, method in planner.proposals(rehearse):
        if is_calm and method == DYNAMIC:
            yield method, simulator.bill("optimal", rehearsals.pop())
        else:
            rehearsals.clear()
            controller = Optimal(problem, planner.resolution, simulator.scenario.dispatch, plan)
            trace = play(simulator.inputs, controller, simulator.outages, simulator.scenario.seed)
            yield method, simulator.bill("optimal", trace)
    for name in RIVALS:
        yield name, follow(name)


def _plan_of(trace: Trace, problem: Problem) -> Plan:
    flows, network, is_on = trace.flows, trace.network, trace.is_on
    ends = np.cumsum([0, *(group.count for group in network.groups)])
    counts = np.diff(np.pad(is_on.cumsum(axis=0), ((1, 0), (0, 0)))[ends], axis=0)
    levels = [flows[f"{store.name}_level_kwh"] for store in problem.stores]
    return Plan(
        counts.T.copy(),
        np.reshape(levels, (len(levels), problem.steps)).T.copy(),
        np.column_stack([flows[output_name(part)] for part in network.active_parts]),
        flows["grid_import_kw"] - flows["grid_export_kw"],
    )


def _with_findings(best: _Candidate, bound: float, notes: list[str]) -> BilledRun:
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


def _surprises(group: UnitGroup) -> bool:
    return bool(group.mean_hours_between_failures or group.services or group.degrades)


def _without_surprises(group: UnitGroup) -> UnitGroup:
    group = replace(group, power_loss_per_1000_hours=0.0, fuel_rise_per_1000_hours=0.0)
    return replace(group, mean_hours_between_failures=None, services=())


def _penalty(trace: Trace, problem: Problem) -> float:
    """What goes unserved in a grid outage is left out: no strategy has a say in it."""
    unserved_kw = [trace.flows[f"unserved_{bus.name}_kw"] for bus in trace.network.active_buses]
    per_hour = problem.fixed.unserved_price @ unserved_kw
    for first, end in trace.outages:
        per_hour[first:end] = 0.0
    return float(per_hour.sum() * problem.step_hours)
