"""The pieces whose mistakes a whole run could hide, because a later stage makes up for them."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import Bounds, LinearConstraint, milp

from plantsim.dispatch.optimise.commitments import Commitments
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.step_tables import cost_table
from plantsim.dispatch.optimise.timers import EveryTimer, MinimumTimes, SharedTimer
from plantsim.dispatch.policy.simplex import solve
from plantsim.dispatch.policy.step_model import StepModel
from plantsim.simulation.simulator import Simulator
from tests.optimise.cases import CONVEX, Case, unit
from tests.optimise.references import solve_milp


def paths(graph, commitments, steps):
    """Every sequence of commitments that a graph allows."""
    ends = {((), 0)}
    for _ in range(steps):
        ends = {
            ((*path, commitments[graph.commitment_of_state[after]]), after)
            for path, state in ends
            for after in graph.moves[state]
            if after >= 0
        }
    return {path for path, _ in ends}


def unit_patterns(up, down, steps):
    def keeps_times(pattern):
        spells = [(on, len(list(run))) for on, run in itertools.groupby((0,) * down + pattern)]
        return all(length >= (up if on else down) for on, length in spells[:-1])

    return list(filter(keeps_times, itertools.product((0, 1), repeat=steps)))


def test_the_graphs_allow_what_the_units_do():
    rules, steps = MinimumTimes(sizes=(2, 1), holds=(3, 1), rests=(2, 3)), 6
    commitments = tuple(itertools.product(range(3), range(2)))
    large, small = unit_patterns(3, 2, steps), unit_patterns(1, 3, steps)
    feasible = {
        tuple((a + b, c) for a, b, c in zip(*patterns, strict=True))
        for patterns in itertools.product(large, large, small)
    }
    exact, shared = EveryTimer(rules, commitments), SharedTimer(rules, commitments)
    assert paths(exact, commitments, steps) == feasible
    assert paths(shared, commitments, steps) < feasible
    for graph in (exact, shared):
        assert graph.size(rules, len(commitments)) == len(graph.moves)


@pytest.mark.parametrize("given_kwh", [0, 30, 70, 150])
def test_a_step_costs_what_the_milp_says_for_any_draw_on_the_store(given_kwh):
    one = np.ones(2)
    store = {"capacity_kwh": 300, "power_kw": 150, "initial_kwh": given_kwh}
    units = [unit(CONVEX, 2, start_cost=0)]
    case = Case(
        90 * one,
        80 * one,
        0.2 * one,
        0.03 * one,
        units,
        cooling=160 * one,
        absorption_kw=120,
        store=store,
    )
    problem = Problem.of(Simulator(case.scenario()).inputs)
    ways, flows_kw = Commitments.of(problem), np.array([-150.0, given_kwh, 150.0])
    table = cost_table(problem, ways.model, ways.counts, ways.options, flows_kw)
    case.electric = case.electric[:1]
    assert table[0, :, 1].min() == approx(solve_milp(case)[0], abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_the_simplex_method_agrees_with_highs_as_the_bounds_change(seed):
    """Small whole numbers make ties and degenerate corners common."""
    random, rows, columns = np.random.default_rng(seed), 4, 9
    model = StepModel.blank(columns=columns, rows=rows)
    matrix, cost = random.integers(-2, 3, (rows, columns)), random.integers(-2, 3, columns)
    model.tableau[:], model.order[:] = np.vstack([matrix, cost]), range(rows + columns)
    model.variables["cost"][:columns] = cost
    for _ in range(5):
        low = random.integers(-2, 2, rows + columns)
        high = low + random.integers(0, 4, rows + columns)
        model.variables["low"], model.variables["high"] = low, high
        limits = LinearConstraint(matrix, low[columns:], high[columns:])
        peer = milp(cost, constraints=limits, bounds=Bounds(low[:columns], high[:columns]))
        found = solve(model.tableau, model.variables, model.order)
        assert found == approx(peer.fun if peer.success else np.inf, abs=1e-7)
