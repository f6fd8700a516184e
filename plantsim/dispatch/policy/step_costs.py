"""Solving a step's programme: for every flow of a store, and on the true curves."""

import math

from plantsim.common.compiled import Records, kernel
from plantsim.common.piecewise import between
from plantsim.dispatch.policy.simplex import room_to_rise, solve
from plantsim.dispatch.policy.step_model import MOST_CORNERS, Block, StepModel
from plantsim.network.state import NONE

NUDGE_KW = 1e-7


@kernel
def sweep(model: StepModel, swept: int, least_kw: float, most_kw: float) -> int:
    """Find the corners of the cost per hour against what a store gives, and count them.

    The function is convex, and straight for as long as the basis holds.
    """
    tableau, variables, order, corners = model.tableau, model.variables, model.order, model.corners
    if swept == NONE:
        corners[0], corners[MOST_CORNERS] = 0.0, solve(tableau, variables, order)
        return 1
    # A fixed variable never enters the basis, so it keeps its column.
    column = model.blocks[swept].first
    flow, flow_kw, count = variables[column], least_kw, 0
    while True:
        flow.low = flow.high = flow_kw
        cost = solve(tableau, variables, order)
        if count == 0 or count == MOST_CORNERS - 1:
            corners[count], corners[MOST_CORNERS + count], count = flow_kw, cost, count + 1
            if flow_kw >= most_kw:
                return count
        end_kw = min(flow_kw + room_to_rise(tableau, variables, order, column), most_kw)
        corners[count] = end_kw
        corners[MOST_CORNERS + count] = cost + tableau[-1, column] * (end_kw - flow_kw)
        count += 1
        if end_kw >= most_kw:
            return count
        flow_kw = most_kw if count == MOST_CORNERS - 1 else min(end_kw + NUDGE_KW, most_kw)


@kernel
def cost_at(model: StepModel, corners: int, flow_kw: float) -> float:
    return between(model.corners, 0, MOST_CORNERS, corners, flow_kw)


@kernel
def solve_on_curves(model: StepModel, to_beat: float) -> float:
    """The programme may blend distant breakpoints, which no unit or converter can.

    Such a block is tried on each segment of its curve, and kept to the best. Gives the cost per
    hour, or a bound on it that is not under `to_beat`.
    """
    tableau, variables, order = model.tableau, model.variables, model.order
    for block in model.blocks:
        if block.row != NONE:
            _keep_to(variables, block, block.first, block.end)
    cost = math.inf
    for _ in range(len(model.blocks) + 1):
        cost, blended = solve(tableau, variables, order), NONE
        for number, block in enumerate(model.blocks):
            blended = number if block.row != NONE and _is_blended(variables, block) else blended
        if blended == NONE or cost >= to_beat:
            break
        block, best, least = model.blocks[blended], model.blocks[blended].first, math.inf
        for first in range(block.first, block.end - 1):
            if variables[first].output_kw < variables[first + 1].output_kw:
                _keep_to(variables, block, first, first + 2)
                trial = solve(tableau, variables, order)
                if trial < least:
                    best, least = first, trial
        _keep_to(variables, block, best, best + 2)
    return cost


@kernel
def _is_blended(variables: Records, block: Block) -> bool:
    """Whether a breakpoint lies between two that have weight."""
    low_kw, high_kw = math.inf, -math.inf
    for number in range(block.first, block.end):
        variable = variables[number]
        if variable.value > NUDGE_KW and variable.high:
            low_kw, high_kw = min(low_kw, variable.output_kw), max(high_kw, variable.output_kw)
    is_blended = False
    for number in range(block.first, block.end):
        is_blended |= low_kw < variables[number].output_kw < high_kw
    return is_blended


@kernel
def _keep_to(variables: Records, block: Block, first: int, end: int) -> None:
    for number in range(block.first, block.end):
        variables[number].high = variables[number].most if first <= number < end else 0.0
