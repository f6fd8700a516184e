"""Plays and bills controllers on one scenario."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from plantsim.common.arguments import check_progress
from plantsim.dispatch.inputs import DispatchInputs, Progress
from plantsim.dispatch.strategies import Strategy, controller_maker, strategy_name
from plantsim.equipment.grid import Grid
from plantsim.simulation.baseline import Baseline, baseline_of
from plantsim.simulation.disturbances import grid_outages
from plantsim.simulation.life import Played
from plantsim.simulation.optimal_run import Optimum
from plantsim.simulation.player import ControllerMaker, Player
from plantsim.simulation.rehearsal import rehearser
from plantsim.simulation.scenario import Scenario, check_scenario
from plantsim.simulation.summary import BilledRun, bill_run


class Opening(NamedTuple):
    """A strategy that has played the scenario's run, and can go on into the later years."""

    name: str
    make_controller: ControllerMaker
    first: Played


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
        self._baseline_for(name)
        return self.lived(Opening(name, make_controller, self._player.first(make_controller)))

    def open(self, name: str) -> tuple[Opening, BilledRun]:
        """A built-in strategy's run with no life after it: its cash flow repeats it."""
        player, make = self._player, self._maker(name)
        first, baseline = player.first(make), self._baseline_for(name)
        return Opening(name, make, first), bill_run(
            self.scenario, name, first, player.accountant, baseline
        )

    def lived(self, opening: Opening) -> BilledRun:
        name, make_controller, first = opening
        player, baseline, years = self._player, self._baseline_for(name), None
        if self.scenario.finance:
            years = player.years(make_controller, first, baseline.fade_years)
        player.progress.finish()
        return bill_run(self.scenario, name, first, player.accountant, baseline, years)

    def _maker(self, name: str) -> ControllerMaker:
        if name == "optimal":
            return Optimum(self.scenario, self.inputs).controller
        return controller_maker(name, self.scenario.dispatch, rehearser)

    def _baseline_for(self, name: str) -> Baseline:
        if self._baseline is None:
            strategies = self._strategies or (name,)
            self._baseline = baseline_of(self.scenario, self.inputs, strategies)
        return self._baseline
