"""Many cases of one scenario: a sweep, a sizing and a risk study."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from plantsim.api.results import Risk, Sizing, Sweep
from plantsim.dispatch.strategies import Strategy
from plantsim.simulation.scenario import Scenario
from plantsim.studies.execution.runner import Progress
from plantsim.studies.risk.risk import risk as study_risk
from plantsim.studies.sizing.size import size as study_sizes
from plantsim.studies.sweep import sweep as study_sweep


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    *,
    strategy: Strategy | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Simulate every combination of the values in `vary`, whose keys are dotted scenario keys.

    Cases run in `jobs` processes (default: one for each core), or on the Dask cluster at
    `scheduler`. Finished cases are kept in the folder `checkpoint`, if given, and a later study
    reuses those whose inputs are the same. `progress(done, total)` is called after each.
    """
    study = study_sweep(
        scenario,
        vary,
        strategy,
        jobs=jobs,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=progress,
    )
    return Sweep(**vars(study))


def size(
    scenario: Scenario,
    *,
    strategy: Strategy | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Sizing:
    """Find the machine, count, heat store and absorption chiller with the best NPV.

    The candidates are those of the scenario's [size] table, or are chosen from the loads. Each is
    simulated in full. If neither `strategy` nor the scenario names a strategy, each is judged
    under the one that suits it best, which its row names. The options are those of `sweep`.
    """
    study = study_sizes(
        scenario, strategy, jobs=jobs, scheduler=scheduler, checkpoint=checkpoint, progress=progress
    )
    return Sizing(**vars(study))


def risk(
    scenario: Scenario,
    *,
    strategy: Strategy | None = None,
    samples: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Risk:
    """A tornado and a Monte Carlo over prices, loads, capital, weather years and failures.

    The ranges are those of the scenario's [risk] table, whose `samples` and `seed` the arguments
    override. Every draw is dispatched and billed afresh. The other options are those of `sweep`.
    """
    study = study_risk(
        scenario,
        strategy,
        samples,
        seed,
        jobs=jobs,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=progress,
    )
    return Risk(**vars(study))
