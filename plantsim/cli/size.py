"""`plantsim size`"""

from collections.abc import Mapping
from typing import Any

from plantsim.cli import options, studies
from plantsim.cli.terminal import number, percent, print_table

HEADER = (
    "Plant",
    "Store kWh",
    "Absorption kW",
    "Capital",
    "Saving a year",
    "NPV",
    "IRR",
    "Payback",
)


def command(
    scenario: options.ScenarioPath,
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
    """Find the machine, count, store and absorption chiller with the best NPV."""
    from plantsim.api.studies import size

    loaded = options.scenario_from(scenario, assignments)
    folder = options.out_folder(out, scenario, "size")
    with studies.running("size", folder, jobs, scheduler, force=force) as settings:
        study = size(loaded, strategy=strategy, **settings)
    study.write(folder, report=not no_report, xlsx=xlsx, overwrite=force)
    studies.show(study, folder, as_json=as_json, body=lambda: _print_plants(study.summary))


def _print_plants(summary: Mapping[str, Any]) -> None:
    best, plants = summary["best"], summary["runners_up"]
    if best:
        print(f"Best: {_name(best)}, with an NPV of {number(best['npv'])}.\n")
        plants = [best, *plants]
    else:
        print("Building nothing is best: no plant has a positive NPV. These lose least.\n")
    print_table(HEADER, map(_cells, plants))


def _name(plant: Mapping[str, Any]) -> str:
    own = " (the scenario's)" if plant["in_scenario"] else ""
    return f"{plant['count']} x {plant['machine']}{own}"


def _cells(plant: Mapping[str, Any]) -> list[str]:
    whole = ("store_kwh", "absorption_kw", "capital_cost", "annual_saving", "npv")
    return [
        _name(plant),
        *(number(plant[key]) for key in whole),
        percent(plant["irr"]),
        number(plant["payback_years"], 1),
    ]
