"""A lower bound on the cost under the true bill.

At any shadow prices, the plant's cost plus its totals at those prices is at least what a relaxation
gives. The bound is the least bill plus cost that keeps to all such cuts (Kelley's method).
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.dispatch.optimise.bill_rows import BillRows, Totals, margins_at
from plantsim.dispatch.optimise.budget import Budget
from plantsim.dispatch.optimise.dynamic_programme import cost_to_go, is_exact
from plantsim.dispatch.optimise.highs import Model
from plantsim.dispatch.optimise.relaxation import months, relax_run
from plantsim.dispatch.optimise.resolution import Resolution
from plantsim.network.parts import POWER

FURTHER_CUTS = 3
WORTH_A_CUT = 1e-3


def bill_bound(
    budget: Budget, resolution: Resolution, prices: list[Floats], on_steps: Callable[[int], None]
) -> float:
    """`prices` are those of the first cuts. Minus infinity if the bill has no form below it."""
    totals, bill = budget.totals, budget.totals.bill
    if bill.least_blocks is None:
        return -math.inf
    totals = replace(totals, bill=replace(bill, blocks=bill.least_blocks))
    cuts: list[tuple[Floats, Floats, float]] = []
    bound = -math.inf
    for _ in range(FURTHER_CUTS + 1):
        known = len(cuts)
        for each in prices:
            if not any(np.allclose(each, cut[0]) for cut in cuts):
                cuts.append((each, *_least_costs(totals, resolution, each, on_steps)))
        if len(cuts) == known:
            break
        before, (bound, metered) = bound, _within(totals, cuts)
        if bound - before <= WORTH_A_CUT * abs(bound) or budget.cost - bound <= WORTH_A_CUT * abs(
            bound
        ):
            break
        prices = [margins_at(totals, metered)[0]]
    return bound


def _least_costs(
    totals: Totals, resolution: Resolution, prices: Floats, on_steps: Callable[[int], None]
) -> tuple[Floats, float]:
    """Of each month, and of the run. The shadow prices stand in for ratchets too."""
    problem = totals.priced(prices)
    if is_exact(problem, resolution):
        parts = months(problem.timeline.month_of_step)
        by_month = [cost_to_go(problem.take(part), resolution).estimate for part in parts]
        return np.array(by_month), cost_to_go(problem, resolution, on_steps=on_steps).least_cost
    charges = problem.charges
    metered = replace(charges, ratchets=0 * charges.ratchets, floor_kw=0 * charges.floor_kw)
    bounds = relax_run(replace(problem, charges=metered), on_steps, by_month=True).bounds
    return bounds, float(bounds.sum())


def _within(totals: Totals, cuts: list[tuple[Floats, Floats, float]]) -> tuple[float, Floats]:
    """The least cost that the cuts allow, and its totals."""
    problem, model = totals.problem, Model()
    network, rows = problem.fixed.inputs.network, BillRows(model, totals)
    least_kw = problem.demand_kw[:, network.bus_number[POWER]] - totals.most_given_kw
    ends = totals.of(least_kw), totals.of(np.full(problem.steps, totals.most_kw))
    low, high = np.minimum(*ends), np.maximum(*ends)
    totals.split(low)[2][:], totals.split(high)[2][:] = -math.inf, math.inf
    if network.needs_plant:  # load may go unserved
        low = low.clip(max=0.0)
    metered = model.variables(len(low), low, high)
    model.add(rows.links, metered, -1)
    costs = model.variables(len(totals.bill.blocks), -math.inf, cost=1.0)
    for prices, by_month, in_all in cuts:
        monthly, whole = model.rows(len(costs), by_month), model.rows(1, in_all)
        model.add(monthly, costs)
        model.add(monthly[totals.month], metered, prices)
        model.add(whole, costs[None])
        model.add(whole, metered[None], prices)
    solution = rows.solve()
    return solution.bound, low if solution.values is None else solution.values[metered]
