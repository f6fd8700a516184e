"""One scenario under one strategy, or under several."""

from collections.abc import Iterable

from plantsim.api.results import Comparison, Result
from plantsim.dispatch.inputs import Progress
from plantsim.dispatch.strategies import Strategy
from plantsim.simulation import run
from plantsim.simulation.scenario import Scenario
from plantsim.studies.compare import compare as compare_runs
from plantsim.studies.strategy_choice import simulate_with_advice


def simulate(
    scenario: Scenario,
    strategy: Strategy | None = None,
    *,
    progress: Progress | None = None,
    advise: bool = False,
) -> Result:
    """Run a scenario under a strategy: a name, a function of your own, or else the scenario's.

    `progress(done, total)` is called while an optimiser works, and as the years of a life go by.
    With `advise`, a rule's run is repeated under `economic`, and the summary says if that would
    save much more.
    """
    simulated = simulate_with_advice if advise else run.simulate
    return Result.of(simulated(scenario, strategy, progress))


def compare(
    scenario: Scenario,
    strategies: Iterable[Strategy] | Strategy | None = None,
    *,
    progress: Progress | None = None,
) -> Comparison:
    """Run each strategy, or all of them, with the same failures and outages."""
    runs = compare_runs(scenario, strategies, progress).results
    return Comparison(scenario, {name: Result.of(each) for name, each in runs.items()})
