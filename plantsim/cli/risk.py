"""`plantsim risk`"""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from plantsim.cli import options, studies
from plantsim.cli.terminal import number, percent, print_table

FIGURES: dict[str, tuple[str, Callable[[float | None], str]]] = {
    "npv": ("NPV", number),
    "mean_annual_saving": ("Saving a year", number),
    "irr": ("IRR", percent),
    "payback_years": ("Payback, years", lambda years: "never" if years is None else f"{years:.1f}"),
}


def command(
    scenario: options.ScenarioPath,
    samples: Annotated[
        int | None,
        typer.Option("--samples", metavar="N", help="Default: 200, or 40 under an optimiser."),
    ] = None,
    seed: Annotated[int | None, typer.Option("--seed", metavar="N", help="Default: 0.")] = None,
    strategy: options.StrategyName = None,
    assignments: options.Assignments = None,
    out: options.OutFolder = None,
    jobs: studies.Jobs = None,
    scheduler: studies.Scheduler = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    xlsx: options.Xlsx = False,
    force: options.Force = False,
) -> None:
    """Show how far the NPV could move: a tornado, P10, P50, P90 and the chance of a loss."""
    from plantsim.api.studies import risk

    loaded = options.scenario_from(scenario, assignments)
    folder = options.out_folder(out, scenario, "risk")
    with studies.running("risk", folder, jobs, scheduler, force=force) as settings:
        study = risk(loaded, strategy=strategy, samples=samples, seed=seed, **settings)
    study.write(folder, report=not no_report, xlsx=xlsx, overwrite=force)
    studies.show(study, folder, as_json=as_json, body=lambda: _print_risk(study.summary))


def _print_risk(summary: Mapping[str, Any]) -> None:
    print(
        f"NPV as planned: {number(summary['base_npv'])}. Chance of a loss: "
        f"{percent(summary['chance_of_loss'], 0)}, from {summary['samples']} samples.\n"
    )
    print_table(
        ["Percentile", "P10", "P50", "P90"],
        (
            [title, *(style(summary[f"{key}_p{level}"]) for level in (10, 50, 90))]
            for key, (title, style) in FIGURES.items()
        ),
    )
    print(f"\n{summary['percentiles']}\n")
    print_table(
        ["Input", "From", "To", "NPV from", "NPV to"],
        (
            [bar["input"], bar["low"], bar["high"]]
            + [number(bar[key]) for key in ("npv_at_low", "npv_at_high")]
            for bar in summary["tornado"]
        ),
    )
