"""Imperfect forecasts of the loads."""

from dataclasses import replace

import numpy as np

from plantsim.dispatch.optimise.problem import Problem

MEMORY_HOURS = 6.0
# Failures and grid outages draw from the streams before this one.
_FORECAST_STREAM = 2


def forecast(problem: Problem, error: float, seed: int, step: int) -> Problem:
    """The loads as seen from the problem's first step, which is `step` of the run.

    Each load is off by a factor exp(x - variance / 2), of mean 1. x is an Ornstein-Uhlenbeck
    process: 0 now, and of standard deviation `error` far ahead. Prices and weather are known.
    """
    if not error:
        return problem
    random = np.random.default_rng((seed, _FORECAST_STREAM, step))
    kept = np.exp(-problem.step_hours / MEMORY_HOURS)
    buses = [bus.name for bus in problem.fixed.inputs.network.buses]
    x = random.normal(scale=error * np.sqrt(1 - kept**2), size=(problem.steps, len(buses)))
    x[0] = 0.0
    for ahead in range(1, problem.steps):
        x[ahead] += kept * x[ahead - 1]
    variance = error**2 * (1 - kept ** (2 * np.arange(problem.steps)))
    active = [buses.index(name) for name in problem.fixed.inputs.network.bus_number]
    factors = np.ascontiguousarray(np.exp(x[:, active] - variance[:, None] / 2))
    return replace(
        problem,
        demand_kw=problem.demand_kw * factors,
        power_demand_kw=problem.power_demand_kw * factors.max(axis=1),
    )
