"""Plays and bills controllers on one scenario."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from plantsim.accounting.accounts import Accountant, Accounts
from plantsim.common.arguments import check_progress
from plantsim.common.fingerprint import fingerprint
from plantsim.dispatch.inputs import DispatchInputs, Progress
from plantsim.dispatch.protocol import Controller
from plantsim.dispatch.rules.controller import RuleController
from plantsim.dispatch.settings import RuleSettings
from plantsim.dispatch.strategies import Strategy, build_controller, strategy_name
from plantsim.equipment.grid import Grid
from plantsim.network.network import SURPLUS, role_of
from plantsim.simulation.disturbances import grid_outages
from plantsim.simulation.engine import Trace, play
from plantsim.simulation.envelopes import envelope_of
from plantsim.simulation.scenario import Scenario, check_scenario
from plantsim.simulation.summary import BilledRun, bill_run
from plantsim.simulation.tables import RunTables

MOST_STEPS_KEPT = 40_000

# Most cases of a study differ only in their units or prices.
_last_baseline: dict[str | None, RunTables] = {}


class Simulator:
    """Its runs share the scenario's network, outages and baseline."""

    def __init__(self, scenario: Scenario, progress: Progress | None = None) -> None:
        check_scenario(scenario)
        check_progress(progress)
        self.scenario, self._progress = scenario, progress
        timeline, grid = scenario.timeline, scenario.plant.device(Grid)
        self._accountant = Accountant(timeline, scenario.tariff, scenario.fuel, scenario.emissions)
        self.outages = grid_outages(timeline, grid, scenario.seed)

    def follow(self, strategy: Strategy) -> BilledRun:
        """Any strategy but `optimal`."""
        name = strategy_name(strategy)
        settings = self.scenario.dispatch
        return self.play(name, lambda inputs: build_controller(strategy, inputs, settings))

    def play(self, name: str, make_controller: Callable[[DispatchInputs], Controller]) -> BilledRun:
        """With the failures and outages that the scenario's seed draws."""
        inputs, seed = self.inputs, self.scenario.seed
        return self.bill(name, play(inputs, make_controller(inputs), self.outages, seed))

    def bill(self, name: str, trace: Trace) -> BilledRun:
        return bill_run(self.scenario, name, trace, self._accountant, self._baseline)

    @cached_property
    def inputs(self) -> DispatchInputs:
        scenario = self.scenario
        envelopes = [envelope_of(group, scenario.conditions) for group in scenario.plant.groups]
        network = scenario.plant.network(scenario.site, envelopes)
        prices = scenario.tariff.prices(scenario.timeline, network.power_demand_kw)
        finance, fuel_prices = scenario.finance, scenario.fuel.prices_with_carbon_lhv
        overhauls = tuple(
            finance.overhaul_per_run_hour(group.machine.rated_kw) if finance else 0.0
            for group in network.groups
        )
        return DispatchInputs(
            network, scenario.tariff, prices, fuel_prices, overhauls, self._progress
        )

    @cached_property
    def _baseline(self) -> Accounts:
        scenario, bare = self.scenario, self.scenario.plant.baseline()
        network = bare.network(scenario.site, ())
        inputs = replace(self.inputs, network=network, overhaul_per_run_hour=())
        # Prices bear on the baseline's flows only through a converter on a surplus.
        is_priced = SURPLUS in map(role_of, inputs.network.parts)
        prices = inputs.prices.import_price if is_priced else None
        key = fingerprint([inputs.network, self.outages, prices])
        if key is None or (tables := _last_baseline.get(key)) is None:
            idle = RuleController(inputs, RuleSettings("off"))
            tables = RunTables(play(inputs, idle, self.outages, scenario.seed))
            _last_baseline.clear()
            if scenario.timeline.steps <= MOST_STEPS_KEPT:
                _last_baseline[key] = tables
        accountant = replace(self._accountant, tariff=scenario.baseline_tariff)
        return accountant.accounts(inputs.network, tables.flows, tables.activity)
