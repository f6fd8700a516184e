"""Two other ways to the least cost of a `Case`. They share no code with plantsim.

Both treat every unit on its own, where plantsim counts units.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from tests.optimise.cases import ABSORPTION_COP, BOILER_EFFICIENCY, CHILLER_COP

AMPLE_KW = 1000.0


def brute_force(case):
    """Try every on and off pattern of every unit. For cases with no store, cooling or peaks."""
    units = case.each_unit()
    patterns = [
        np.array(
            [
                on
                for on in itertools.product((0, 1), repeat=case.steps)
                if _keeps_times(on, unit, case)
            ]
        )
        for unit in units
    ]
    picks = np.indices([len(each) for each in patterns]).reshape(len(units), -1)
    total, subset = 0.0, 0
    for position, (unit, allowed, pick) in enumerate(zip(units, patterns, picks, strict=True)):
        starts = (np.diff(allowed, prepend=0) == 1).sum(axis=1)
        total = total + starts[pick] * _start_cost(unit, case)
        subset = subset + (allowed[pick] << position)
    table = step_costs(case)
    return float((total + table[np.arange(case.steps), subset].sum(axis=1)).min())


def step_costs(case):
    """[step, the set of running units as bits]"""
    units = case.each_unit()
    sets = [
        [u for bit, u in enumerate(units) if bits >> bit & 1] for bits in range(2 ** len(units))
    ]
    return np.array([[_cheapest_step(case, step, on) for on in sets] for step in range(case.steps)])


def _keeps_times(pattern, unit, case):
    spells = [(on, len(list(run)) * case.hours) for on, run in itertools.groupby(pattern)]
    return all(
        hours >= unit.get("min_up_hours" if on else "min_down_hours", 0)
        for position, (on, hours) in enumerate(spells[:-1])
        if on or position
    )


def _start_cost(unit, case):
    return unit.get("start_cost", 0) + unit.get("start_fuel_lhv_kwh", 0) * case.gas


def _cheapest_step(case, step, units):
    """The cost is straight between kinks, so try every point at which enough of them meet."""
    machines = [unit["machine"] for unit in units]
    limit = case.grid.get("export_limit_kw", AMPLE_KW)
    load, best = case.electric[step], math.inf
    for segments in itertools.product(*(range(len(each["power_kw"]) - 1) for each in machines)):
        power, fuel, heat = (
            np.array(
                [each[key][k : k + 2] for each, k in zip(machines, segments, strict=True)]
            ).reshape(-1, 2)
            for key in ("power_kw", "fuel_lhv_kw", "heat_kw")
        )
        power_rise, heat_rise = np.diff(power)[:, 0], np.diff(heat)[:, 0]
        planes = [(axis, end) for axis in np.eye(len(units)) for end in (0, 1)]
        planes += [(power_rise, kw - power[:, 0].sum()) for kw in (load, load + limit)]
        planes += [(heat_rise, case.heat[step] - heat[:, 0].sum())]
        fills = _corners(planes, len(units))
        unit_kw = power[:, 0] + fills * power_rise
        net = load - unit_kw.sum(axis=1)
        boiler = np.maximum(case.heat[step] - heat[:, 0].sum() - fills @ heat_rise, 0)
        burnt = fuel[:, 0].sum() + fills @ np.diff(fuel)[:, 0] + boiler / BOILER_EFFICIENCY
        cost = burnt * case.gas + net * np.where(net > 0, case.buy[step], case.sell[step])
        cost += unit_kw @ [unit.get("om_per_kwh", 0) for unit in units]
        best = min(best, cost.min(where=-net <= limit + 1e-9, initial=math.inf))
    return (best + sum(unit.get("om_per_run_hour", 0) for unit in units)) * case.hours


def _corners(planes, size):
    if not size:
        return np.zeros((1, 0))
    normals, offsets = (np.array(part) for part in zip(*planes, strict=True))
    chosen = np.array(list(itertools.combinations(range(len(planes)), size)))
    chosen = chosen[np.abs(np.linalg.det(normals[chosen])) > 1e-9]
    points = np.linalg.solve(normals[chosen], offsets[chosen][..., None])[..., 0]
    return points[((points > -1e-9) & (points < 1 + 1e-9)).all(axis=1)]


class _Milp:
    def __init__(self):
        self.columns, self.limits, self.entries = [], [], []

    def variable(self, high=math.inf, cost=0.0, whole=False):
        self.columns.append((high, cost, whole))
        return len(self.columns) - 1

    def require(self, terms, low=-math.inf, high=math.inf):
        self.entries += [(factor, len(self.limits), column) for column, factor in terms]
        self.limits.append((low, high))

    def solve(self, **options):
        high, cost, whole = np.array(self.columns, dtype=float).T
        factor, row, column = np.array(self.entries).T
        shape = (len(self.limits), len(self.columns))
        matrix = coo_array((factor, (row.astype(np.int32), column.astype(np.int32))), shape=shape)
        rows = LinearConstraint(matrix, *np.array(self.limits).T)
        return milp(
            cost, integrality=whole, bounds=Bounds(0, high), constraints=rows, options=options
        )


def solve_milp(case, gap=1e-9, seconds=600, add_bill=None):
    """The cost of the best schedule found, and a bound under all schedules. Load must be met.

    `add_bill(model, imports, exports)` adds to the cost.
    """
    model, power, recovered = _Milp(), defaultdict(list), defaultdict(list)
    for unit in case.each_unit():
        _add_unit(model, case, unit, power, recovered)
    if case.store:
        _add_store(model, case, recovered)
    imports, exports = [], []
    for step in range(case.steps):
        cooling = 0.0 if case.cooling is None else case.cooling[step]
        absorbed = model.variable(min(cooling, case.absorption_kw))
        boiler_price = case.gas / BOILER_EFFICIENCY * case.hours
        boiler = model.variable(min(case.heat[step], case.boiler_kw), boiler_price)
        heat = [*recovered[step], (boiler, 1), (absorbed, -1 / ABSORPTION_COP)]
        model.require(heat, low=case.heat[step])

        bought = model.variable(
            case.grid.get("import_limit_kw", AMPLE_KW), case.buy[step] * case.hours
        )
        sold = model.variable(
            case.grid.get("export_limit_kw", AMPLE_KW), -case.sell[step] * case.hours
        )
        if case.sell[step] > case.buy[step]:
            buying = model.variable(1, whole=True)
            model.require([(bought, 1), (buying, -AMPLE_KW)], high=0)
            model.require([(sold, 1), (buying, AMPLE_KW)], high=AMPLE_KW)
        demand = case.electric[step] + cooling / CHILLER_COP
        supply = [*power[step], (bought, 1), (sold, -1), (absorbed, 1 / CHILLER_COP)]
        model.require(supply, demand, demand)
        imports.append(bought)
        exports.append(sold)
    for steps, rate in case.demand_charges():
        peak = model.variable(cost=rate)
        for step in steps:
            model.require([(imports[step], 1), (peak, -1)], high=0)
    if add_bill:
        add_bill(model, imports, exports)
    found = model.solve(mip_rel_gap=gap, time_limit=seconds)
    return found.fun, found.mip_dual_bound


def _add_unit(model, case, unit, power, recovered):
    """One binary for each segment of the curve; the unit is on if one of them is set."""
    machine, hours = unit["machine"], case.hours
    kw, fuel, heat = (np.array(machine[key]) for key in ("power_kw", "fuel_lhv_kw", "heat_kw"))
    cost = (
        fuel * case.gas + kw * unit.get("om_per_kwh", 0) + unit.get("om_per_run_hour", 0)
    ) * hours
    up, down = (max(math.ceil(unit.get(f"min_{x}_hours", 0) / hours), 1) for x in ("up", "down"))
    was_on, starts, stops = [], [], []
    for step in range(case.steps):
        on = []
        for k in range(len(kw) - 1):
            chosen = model.variable(1, cost[k], whole=True)
            fill = model.variable(1, cost[k + 1] - cost[k])
            model.require([(fill, 1), (chosen, -1)], high=0)
            power[step] += [(chosen, kw[k]), (fill, kw[k + 1] - kw[k])]
            recovered[step] += [(chosen, heat[k]), (fill, heat[k + 1] - heat[k])]
            on.append(chosen)
        starts.append(model.variable(1, _start_cost(unit, case)))
        stops.append(model.variable(1))
        model.require(_times(1, *on, stops[-1]) + _times(-1, *was_on, starts[-1]), 0, 0)
        model.require(_times(1, *starts[-up:]) + _times(-1, *on), high=0)
        model.require(_times(1, *stops[-down:], *on), high=1)
        was_on = on


def _times(factor, *columns):
    return [(column, factor) for column in columns]


def _add_store(model, case, recovered):
    store, hours = case.store, case.hours
    kept = (1 - store.get("loss_per_hour", 0)) ** hours
    before, given = [], kept * store.get("initial_kwh", 0)
    for step in range(case.steps):
        level = model.variable(store["capacity_kwh"])
        charge, discharge = model.variable(store["power_kw"]), model.variable(store["power_kw"])
        model.require([(level, 1), *before, (charge, -hours), (discharge, hours)], given, given)
        recovered[step] += [(charge, -1), (discharge, 1)]
        before, given = [(level, -kept)], 0
