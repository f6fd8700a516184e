"""The `economic` strategy: the cheapest way to run each step, with no thought for the next."""

import numpy as np

from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.optimise.commitments import Commitments
from plantsim.dispatch.optimise.policies import base_policy
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.protocol import BY_POLICY, Unchanging, orders

# A share of the dearest price: just enough that a surplus is stored rather than dumped.
STORED_SHARE = 1e-7


class Economic(Unchanging):
    """A step pays in full for a new peak, and for a share of a start.

    A start's cost is spread over the minimum up time, or over an hour if that is longer.
    """

    def __init__(self, inputs: DispatchInputs) -> None:
        problem = Problem.of(inputs)
        spread = [problem.steps_in(max(group.hold_hours, 1.0)) for group in problem.groups]
        meter = problem.charges.meter(problem.step_hours)
        policy = base_policy(problem, Commitments.of(problem), meter)._replace(
            start_cost=problem.full_start_cost / spread,
            level_kwh=np.array([[store.capacity_kwh for store in problem.stores]], dtype=float),
        )
        policy.model.settings["level_price"] = STORED_SHARE * problem.fixed.dearest_price
        super().__init__(orders(BY_POLICY, policy))
