"""From a scenario to a result."""

from plantsim.dispatch.inputs import Progress
from plantsim.dispatch.strategies import Strategy
from plantsim.simulation.result import Run
from plantsim.simulation.scenario import Scenario
from plantsim.simulation.simulator import Simulator
from plantsim.simulation.summary import BilledRun


def simulate(
    scenario: Scenario, strategy: Strategy | None = None, progress: Progress | None = None
) -> Run:
    simulator = Simulator(scenario, progress)
    return run_strategy(simulator, strategy).with_tables(simulator.inputs)


def run_strategy(simulator: Simulator, strategy: Strategy | None = None) -> BilledRun:
    strategy = simulator.scenario.dispatch.rule.strategy if strategy is None else strategy
    return simulator.follow(strategy)
