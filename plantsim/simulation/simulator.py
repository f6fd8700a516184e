"""Plays and bills controllers on one scenario."""

from collections.abc import Iterable
from dataclasses import replace

from plantsim.common.arguments import check_progress
from plantsim.dispatch.inputs import DispatchInputs, Progress
from plantsim.dispatch.strategies import Strategy, controller_maker, strategy_name
from plantsim.equipment.grid import Grid
from plantsim.simulation.baseline import Baseline, baseline_of
from plantsim.simulation.disturbances import grid_outages
from plantsim.simulation.engine import Trace
from plantsim.simulation.optimal_run import Optimum
from plantsim.simulation.player import ControllerMaker, Player
from plantsim.simulation.rehearsal import rehearser
from plantsim.simulation.scenario import Scenario, check_scenario
from plantsim.simulation.summary import BilledRun, bill_run


class Simulator:
    """Its runs share the scenario's network, outages and baseline.

    The baseline's own equipment may follow any of `strategies`: by default, the first played.
    """

    def __init__(
        self,
        scenario: Scenario,
        progress: Progress | None = None,
        strategies: Iterable[Strategy] = (),
    ) -> None:
        check_scenario(scenario)
        check_progress(progress)
        self.scenario, self._player = scenario, Player(scenario, progress)
        self.outages = grid_outages(scenario.timeline, scenario.plant.device(Grid), scenario.seed)
        self._strategies = tuple(strategies)
        self._baseline: Baseline | None = None

    @property
    def inputs(self) -> DispatchInputs:
        """Of the scenario's own run."""
        return self._player.inputs

    def follow(self, strategy: Strategy) -> BilledRun:
        name, settings = strategy_name(strategy), self.scenario.dispatch
        self._strategies = self._strategies or (strategy,)
        if isinstance(strategy, str) and strategy == "optimal":
            optimum = Optimum(self.scenario, self.inputs)
            run = self.play(name, optimum.controller)
            return replace(run, summary=optimum.with_findings(run.summary))
        return self.play(name, controller_maker(strategy, settings, rehearser))

    def play(self, name: str, make_controller: ControllerMaker) -> BilledRun:
        """The run and the project's life, with the failures and outages that the seed draws."""
        player, baseline = self._player, self._baseline_for(name)
        first, years = player.first(make_controller), None
        if self.scenario.finance:
            years = player.years(make_controller, first, baseline.fade_years)
        player.progress.finish()
        return bill_run(self.scenario, name, first, player.accountant, baseline, years)

    def bill(self, name: str, trace: Trace) -> BilledRun:
        """One run with no life after it: its cash flow repeats it."""
        played = self._player.accounted(trace, self.scenario.tariff)
        accountant = self._player.accountant
        return bill_run(self.scenario, name, played, accountant, self._baseline_for(name))

    def _baseline_for(self, name: str) -> Baseline:
        if self._baseline is None:
            strategies = self._strategies or (name,)
            self._baseline = baseline_of(self.scenario, self.inputs, strategies)
        return self._baseline
