"""Plays and bills controllers on one scenario."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from plantsim.accounting.accounts import Accountant
from plantsim.accounting.tariffs.tariff import Tariff
from plantsim.common.arguments import check_progress
from plantsim.dispatch.handover import Handover
from plantsim.dispatch.inputs import DispatchInputs, Progress
from plantsim.dispatch.protocol import Controller
from plantsim.dispatch.strategies import Strategy, controller_maker, strategy_name
from plantsim.equipment.grid import Grid
from plantsim.simulation.baseline import Baseline
from plantsim.simulation.disturbances import grid_outages
from plantsim.simulation.engine import Trace, play
from plantsim.simulation.life import Played, live
from plantsim.simulation.life_progress import LifeProgress
from plantsim.simulation.rehearsal import rehearser
from plantsim.simulation.scenario import Scenario, check_scenario
from plantsim.simulation.summary import BilledRun, bill_run
from plantsim.simulation.tables import RunTables
from plantsim.simulation.year_inputs import Setting, YearInputs


class Simulator:
    """Its runs share the scenario's network, outages and baseline."""

    def __init__(self, scenario: Scenario, progress: Progress | None = None) -> None:
        check_scenario(scenario)
        check_progress(progress)
        self.scenario, self._progress = scenario, LifeProgress(scenario, progress)
        self._year_inputs = YearInputs(scenario, progress and self._progress.within_pass)
        timeline, self._grid = scenario.timeline, scenario.plant.device(Grid)
        self._accountant = Accountant(timeline, scenario.tariff, scenario.fuel, scenario.emissions)
        self.outages = grid_outages(timeline, self._grid, scenario.seed)

    @property
    def inputs(self) -> DispatchInputs:
        """Of the scenario's own run."""
        return self._year_inputs.first

    def follow(self, strategy: Strategy) -> BilledRun:
        """Any strategy but `optimal`."""
        name = strategy_name(strategy)
        return self.play(name, controller_maker(strategy, self.scenario.dispatch, rehearser))

    def play(self, name: str, make_controller: Callable[[DispatchInputs], Controller]) -> BilledRun:
        """The run and the project's life, with the failures and outages that the seed draws.

        `make_controller` is called for the run, and for each later year that is simulated.
        """
        scenario = self.scenario

        def played(inputs: DispatchInputs, weather: int, tariff: Tariff) -> Played:
            outages = grid_outages(
                scenario.timeline, self._grid, scenario.seed, inputs.elapsed_steps
            )
            controller = make_controller(inputs)
            trace = play(inputs, controller, outages, scenario.seed)
            trace = replace(trace, network=self._year_inputs.network(weather))
            return self._accounted(trace, tariff)._replace(reads=controller.reads)

        def later(setting: Setting, tariff: Tariff, start: Handover) -> Played:
            self._progress.next_pass()
            return played(self._year_inputs.later(setting, tariff, start), setting.weather, tariff)

        first, life = played(self.inputs, 0, scenario.tariff), None
        if scenario.finance:
            new = Handover.new(self.inputs.first_state())
            life = list(live(scenario, new, first, later)), self._baseline.years
        self._progress.finish()
        return bill_run(scenario, name, first, self._accountant, self._baseline.run.accounts, life)

    def bill(self, name: str, trace: Trace) -> BilledRun:
        """One run with no life after it: its cash flow repeats it."""
        played = self._accounted(trace, self.scenario.tariff)
        return bill_run(self.scenario, name, played, self._accountant, self._baseline.run.accounts)

    def _accounted(self, trace: Trace, tariff: Tariff) -> Played:
        tables, accountant = RunTables(trace), replace(self._accountant, tariff=tariff)
        return Played(
            trace, tables, accountant.accounts(trace.network, tables.flows, tables.activity)
        )

    @cached_property
    def _baseline(self) -> Baseline:
        return Baseline(self.scenario, self.inputs)
