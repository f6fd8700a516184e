"""From a scenario to a result."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import cached_property

from plantsim.accounting.accounts import Accountant, Accounts, UnitActivity
from plantsim.common.arguments import check_progress
from plantsim.dispatch.outlook import Outlook, Progress
from plantsim.dispatch.protocol import Controller
from plantsim.dispatch.strategies import Strategy, build_controller, strategy_name
from plantsim.simulation.engine import Engine, Trace, play_baseline
from plantsim.simulation.envelopes import envelope_of
from plantsim.simulation.optimal_run import run_optimal
from plantsim.simulation.result import Run
from plantsim.simulation.scenario import Scenario, check_scenario
from plantsim.simulation.summary import summarise
from plantsim.simulation.tables import site_flows


def simulate(
    scenario: Scenario, strategy: Strategy | None = None, progress: Progress | None = None
) -> Run:
    simulator = Simulator(scenario, progress)
    return simulator.run(scenario.dispatch.rule.strategy if strategy is None else strategy)


class Simulator:
    """Runs of one scenario, which share its envelopes and baseline.

    The results of the strategies in `keep` are held, so that none of them is made twice.
    """

    def __init__(
        self, scenario: Scenario, progress: Progress | None = None, *, keep: Collection[str] = ()
    ) -> None:
        check_scenario(scenario)
        check_progress(progress)
        self.scenario, self._progress, self._keep = scenario, progress, keep
        self._accountant = Accountant(
            scenario.timeline, scenario.tariff, scenario.fuel, scenario.emissions
        )
        self._results: dict[str, Run] = {}

    def run(self, strategy: Strategy) -> Run:
        name = strategy_name(strategy)
        if callable(strategy):
            return self.play(name, self.controller(strategy))
        if name in self._results:
            return self._results[name]
        result = run_optimal(self) if name == "optimal" else self.play(name, self.controller(name))
        if name in self._keep:
            self._results[name] = result
        return result

    def run_unless(
        self, name: str, is_beaten: Callable[[int, Run], bool], checks: Iterable[int]
    ) -> Run | None:
        """Like `run`, but given up if `is_beaten(step, the run so far)` at one of some steps."""
        if name in self._keep:
            return self.run(name)
        engine = Engine(self.outlook, self.controller(name), self.scenario.seed)
        if any(is_beaten(step, self._result(name, engine.run_to(step))) for step in checks):
            return None
        return self._result(name, engine.run_to(self.scenario.timeline.steps))

    def controller(self, strategy: Strategy) -> Controller:
        return build_controller(strategy, self.outlook, self.scenario.dispatch)

    def play(self, name: str, controller: Controller) -> Run:
        """Simulate and bill one controller."""
        engine = Engine(self.outlook, controller, self.scenario.seed)
        return self._result(name, engine.run_to(self.scenario.timeline.steps))

    def _result(self, name: str, trace: Trace) -> Run:
        return summarise(self.scenario, name, self.outlook, trace, self._accountant, self._baseline)

    @cached_property
    def outlook(self) -> Outlook:
        scenario = self.scenario
        plant, loads = scenario.plant, scenario.loads
        demand_kw = loads.electric_kw + plant.chiller.input_kw(loads.cooling_kw)
        return Outlook(
            timeline=scenario.timeline,
            plant=plant,
            loads=loads,
            envelopes=tuple(envelope_of(group, scenario.conditions) for group in plant.groups),
            prices=scenario.tariff.prices(scenario.timeline, demand_kw),
            chp_fuel_price_lhv=scenario.fuel.chp_price_with_carbon_lhv,
            boiler_fuel_price_lhv=scenario.fuel.boiler_price_with_carbon_lhv,
            progress=self._progress,
        )

    @cached_property
    def _baseline(self) -> Accounts:
        bare = replace(self.outlook, plant=self.scenario.plant.without_chp(), envelopes=())
        flows = site_flows(bare, play_baseline(bare, self.scenario.seed))
        return self._accountant.accounts(bare.plant, flows, UnitActivity.none(bare.timeline.steps))
