"""The optimisers' tables as policies for the kernel."""

import numpy as np

from plantsim.common.compiled import records
from plantsim.dispatch.optimise.commitments import Commitments
from plantsim.dispatch.optimise.dynamic_programme import CostToGo
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.resolution import Resolution
from plantsim.dispatch.optimise.step_tables import swept_block
from plantsim.dispatch.policy.choice import NEVER, NO_POLICY, Course, Policy
from plantsim.dispatch.policy.peak_meter import PeakMeter
from plantsim.network.state import NONE


def base_policy(problem: Problem, commitments: Commitments, meter: PeakMeter) -> Policy:
    """It allows every move, and sees neither a cost in a start nor a value in what follows."""
    course, number = records(Course, 1), np.arange(len(commitments.counts))
    course["interval_steps"], course["swept"], course["watched_from_step"] = 1, NONE, NEVER
    course["first_step"] = course["next_step"] = problem.step_of_run[0]
    return NO_POLICY._replace(
        course=course,
        model=commitments.model,
        meter=meter,
        counts=commitments.counts,
        options=commitments.options,
        moves=np.tile(number, (len(number), 1)),
        commitment_of_state=number,
        values=np.zeros((1, len(number), 1), np.float32),
        start_cost=np.zeros((1, len(problem.groups))),
        level_kwh=problem.level_kwh,
        prices=problem.prices,
        export_kw=np.full(1, np.inf),
    )


def committing_policy(problem: Problem, resolution: Resolution, future: CostToGo) -> Policy:
    """Its meter reads nothing: the commitment is to suit the aims, even if the powers miss one."""
    meter = problem.charges.meter(problem.step_hours)._replace(window=np.zeros(0, np.intp))
    return valued_policy(problem, resolution, meter, future)


def valued_policy(
    problem: Problem, resolution: Resolution, meter: PeakMeter, future: CostToGo
) -> Policy:
    """It follows the dynamic programme, and keeps to the peaks."""
    commitments, graph = resolution.commitments, resolution.graph
    policy = base_policy(problem, commitments, meter)
    policy.course["interval_steps"] = resolution.interval_steps
    policy.course["swept"] = swept_block(problem, commitments.model)
    meter.peaks["aimed_kw"] = problem.charges.peak_kw
    return policy._replace(
        kept=commitments.kept,
        moves=graph.moves,
        commitment_of_state=graph.commitment_of_state,
        values=future.values,
        start_cost=future.start_cost,
        start_up_loss=future.start_up_loss,
    )
