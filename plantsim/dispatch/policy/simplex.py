"""The dual simplex method, for the few rows of one step, which HiGHS takes too long to load.

Every variable has two finite bounds, so any basis can be made dual feasible. A change of bounds is
therefore solved from the last basis, mostly in a pivot or two.

`order` lists the nonbasic variables, then the basic ones. Row i of the tableau gives the ith basic
variable in terms of the nonbasic ones, and its last row holds their reduced costs.
"""

import math

from plantsim.common.arrays import Floats, Ints
from plantsim.common.compiled import Records, kernel

FEASIBLE = 1e-10
LEAST_PIVOT = 1e-9
SAME_COST = 1e-13


@kernel
def solve(tableau: Floats, variables: Records, order: Ints) -> float:
    """Set each variable's value. Gives the least cost, or infinity if the bounds cannot be met."""
    rows, columns = tableau.shape[0] - 1, tableau.shape[1]
    for row in range(rows):
        variables[order[columns + row]].value = 0.0
    for column in range(columns):
        variable, reduced_cost = variables[order[column]], tableau[rows, column]
        if abs(reduced_cost) > SAME_COST:
            variable.is_at_high = reduced_cost < 0
        variable.value = variable.high if variable.is_at_high else variable.low
        if variable.value:
            for row in range(rows):
                variables[order[columns + row]].value += tableau[row, column] * variable.value
    for _ in range(20 * (rows + columns)):
        row, worst = -1, FEASIBLE
        for each in range(rows):
            variable = variables[order[columns + each]]
            violation = max(variable.low - variable.value, variable.value - variable.high)
            if violation > worst:
                row, worst = each, violation
        if row < 0:
            cost = 0.0
            for variable in variables:
                cost += variable.cost * variable.value
            return cost
        if not _pivot(tableau, variables, order, row):
            break
    return math.inf


@kernel
def _pivot(tableau: Floats, variables: Records, order: Ints, row: int) -> bool:
    """Bring a basic variable to its bound, in the cheapest way. False if there is none."""
    rows, columns = tableau.shape[0] - 1, tableau.shape[1]
    leaving, pivot_row, costs = variables[order[columns + row]], tableau[row], tableau[rows]
    is_too_high = leaving.value > leaving.high
    entering, least = -1, math.inf
    for column in range(columns):
        if abs(pivot_row[column]) > LEAST_PIVOT:
            variable = variables[order[column]]
            helps = (pivot_row[column] > 0) == (variable.is_at_high == is_too_high)
            if helps and variable.low < variable.high:
                ratio = abs(costs[column] / pivot_row[column])
                if ratio < least:
                    entering, least = column, ratio
    if entering < 0:
        return False
    inverse = 1 / pivot_row[entering]
    bound = leaving.high if is_too_high else leaving.low
    change = (bound - leaving.value) * inverse
    variables[order[entering]].value += change
    for column in range(columns):
        pivot_row[column] *= -inverse
    pivot_row[entering] = inverse
    for each in range(rows + 1):
        other, factor = tableau[each], tableau[each, entering]
        if each != row and factor:
            if each < rows:
                variables[order[columns + each]].value += factor * change
            other[entering] = 0.0
            for column in range(columns):
                other[column] += factor * pivot_row[column]
    leaving.value, leaving.is_at_high = bound, is_too_high
    order[entering], order[columns + row] = order[columns + row], order[entering]
    return True


@kernel
def room_to_rise(tableau: Floats, variables: Records, order: Ints, column: int) -> float:
    """How far a nonbasic variable can rise before the basis has to change."""
    rows, columns, room = tableau.shape[0] - 1, tableau.shape[1], math.inf
    for row in range(rows):
        variable, slope = variables[order[columns + row]], tableau[row, column]
        if abs(slope) > LEAST_PIVOT:
            room = min(
                room, ((variable.high if slope > 0 else variable.low) - variable.value) / slope
            )
    return max(room, 0.0)
