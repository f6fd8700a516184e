"""The search for a budget.

It is Dantzig and Wolfe's decomposition: the budget's shadow prices are those of the next trial.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.dispatch.optimise.bill_rows import BillRows, Totals
from plantsim.dispatch.optimise.budget import Budget, Trial
from plantsim.dispatch.optimise.dynamic_programme import cost_to_go
from plantsim.dispatch.optimise.highs import Model
from plantsim.dispatch.optimise.milp import Billing, Boundary
from plantsim.dispatch.optimise.peak_search import with_better_peaks
from plantsim.dispatch.optimise.policies import committing_policy
from plantsim.dispatch.optimise.problem import Problem
from plantsim.dispatch.optimise.rehearsal import Rehearse
from plantsim.dispatch.optimise.relaxation import Relaxed, relax, relax_run
from plantsim.dispatch.optimise.resolution import Resolution
from plantsim.dispatch.protocol import BY_POLICY, Unchanging, orders

# In steps, for all trials together; and their number, whatever the run's length.
TRIAL_STEPS, FEWEST_TRIALS, MOST_TRIALS = 90_000, 4, 24
# Of what the units can generate, at the dearest price.
WORTH_A_TRIAL = 2e-5
LONGEST_WHOLE_RUN = 9000


class BudgetSearch:
    def __init__(
        self,
        problem: Problem,
        resolution: Resolution,
        rehearse: Rehearse,
        on_steps: Callable[[int], None] = lambda _: None,
    ) -> None:
        self._resolution, self._rehearse, self._on_steps = resolution, rehearse, on_steps
        self._totals = Totals.around(problem, problem.power_demand_kw)
        self.prices_found: list[Floats] = []
        """The shadow prices that are likely to give a good bound."""
        is_relaxed = problem.charges or len(problem.stores) > 1
        tries = ((each, self._search(each)) for each in (self._aims() if is_relaxed else [problem]))
        problem, self.budget = min(tries, key=lambda each: each[1].cost)
        self.problem = problem.with_prices(self.budget.prices)
        """With the budget's prices, the peaks to aim for, and the levels of further stores."""
        self.prices_found.append(self.budget.shadow_prices)
        if len(self.budget.sides):
            self.prices_found += self.budget.totals.usual_prices()

    def _aims(self) -> Iterator[Problem]:
        """The run, with each set of peaks that is worth a budget."""
        totals, (relaxed, prices) = self._totals, self._relaxed()
        self.prices_found.append(prices)
        priced, weights = totals.priced(prices), totals.split(prices)[2]
        # A peak that is broken costs its own month's rate too.
        rates = np.maximum(priced.charges.rate_per_kw, priced.charges.top_rate_per_kw)
        aimed = relaxed.applied(priced.with_rates(rates), Boundary.at_start(priced).least_kwh)
        searched = with_better_peaks(aimed, self._resolution, self._on_steps, weights)
        yield searched
        # At a minimum, peaks and energy lower the bill in each other's place. No price tells how.
        if aimed.charges and not np.allclose(weights, 1.0):
            yield aimed
            yield aimed.with_peaks((aimed.charges.peak_kw + searched.charges.peak_kw) / 2)

    def _relaxed(self) -> tuple[Relaxed, Floats]:
        """The whole run, and its shadow prices. Trials say which sides of the bill it keeps to."""
        problem, totals, sides = self._totals.problem, self._totals, np.zeros(0)
        opening = Boundary.at_start(problem)
        if len(BillRows(Model(), totals).sides):
            trials = []
            for prices in totals.usual_prices():
                priced = totals.priced(prices)
                aimed = relax_run(priced, self._on_steps).applied(priced, opening.least_kwh)
                trials.append(self._trial(aimed))
            sides = Budget.of(totals, trials, problem.charges.peak_kw).sides
        billing = Billing(totals, np.zeros(len(totals.month)), sides)
        relaxed = relax(problem, opening, Boundary.free(problem), LONGEST_WHOLE_RUN, billing)
        self._on_steps(problem.steps)
        if relaxed.shadow_prices is None:
            return relax_run(problem, self._on_steps), totals.usual_prices()[0]
        return relaxed, relaxed.shadow_prices

    def _search(self, problem: Problem) -> Budget:
        totals, peak_kw = self._totals, problem.charges.peak_kw
        generated_kwh = problem.fixed.inputs.network.capacity_kw.sum() * problem.step_hours
        least_gain = WORTH_A_TRIAL * problem.fixed.dearest_price * generated_kwh
        trials: list[Trial] = []
        for prices in totals.usual_prices():
            trials += self._new_trial(problem, totals.priced(prices).prices, trials)
        best = budget = Budget.of(totals, trials, peak_kw)
        for _ in range(min(max(TRIAL_STEPS // problem.steps, FEWEST_TRIALS), MOST_TRIALS)):
            new = self._new_trial(problem, totals.priced(budget.shadow_prices).prices, trials)
            new = [each for each in new if budget.gain_from(each) > least_gain]
            if not totals.bill.is_exact:  # so touch the bill anew, at the flows so far
                totals = Totals.around(totals.problem, budget.net_import_kw)
            elif not new:
                break
            before, trials = budget, [*trials, *new]
            budget = Budget.of(totals, trials, peak_kw)
            if totals.bill.is_exact or budget.cost <= best.cost:
                best = budget
            if not new and np.allclose(budget.shadow_prices, before.shadow_prices, rtol=0.01):
                break
        return replace(best, trials=trials)

    def _new_trial(self, problem: Problem, prices: Floats, known: list[Trial]) -> list[Trial]:
        if any(np.allclose(prices, each.prices, rtol=1e-6, atol=1e-9) for each in known):
            return []
        return [self._trial(problem.with_prices(prices))]

    def _trial(self, problem: Problem) -> Trial:
        future = cost_to_go(problem, self._resolution, on_steps=self._on_steps)
        policy = committing_policy(problem, self._resolution, future)
        rehearsal = self._rehearse(Unchanging(orders(BY_POLICY, policy)))
        cost = rehearsal.running_cost + problem.penalty(rehearsal.unserved_kw)
        return Trial(problem.prices, rehearsal.plan, cost)
