"""`plantsim size`"""

from collections.abc import Iterable, Mapping
from typing import Any

from plantsim.cli import options, studies
from plantsim.cli.terminal import number, percent, print_table

MONEY = {"capital_cost": "Capital", "mean_annual_saving": "Saving a year", "npv": "NPV"}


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
    """Find the machine, count and sizes of devices with the best NPV."""
    from plantsim.api.studies import size

    loaded = options.scenario_from(scenario, assignments)
    folder = options.out_folder(out, scenario, "size")
    with studies.running("size", folder, jobs, scheduler, force=force) as settings:
        study = size(loaded, strategy=strategy, **settings)
    study.write(folder, report=not no_report, xlsx=xlsx, overwrite=force)
    studies.show(study, folder, as_json=as_json, body=lambda: _print_plants(study.summary))


def _print_plants(summary: Mapping[str, Any]) -> None:
    from plantsim.equipment.plant import sized_devices

    best, plants = summary["best"], summary["runners_up"]
    if best:
        print(
            f"Best: {_name(best)} under {best['strategy']}, with an NPV of {number(best['npv'])}.\n"
        )
        plants = [best, *plants]
    else:
        print("Building nothing is best: no plant has a positive NPV. These lose least.\n")
    sizes = {size.name: f"{size.heading} {size.unit}" for _, size in sized_devices()}
    whole = {key: heading for key, heading in (sizes | MONEY).items() if key in plants[0]}
    header = ["Plant", "Strategy", *whole.values(), "IRR", "Payback"]
    print_table(header, [_cells(plant, whole) for plant in plants], text_columns=2)


def _name(plant: Mapping[str, Any]) -> str:
    own = " (the scenario's)" if plant["in_scenario"] else ""
    return f"{plant['count']} x {plant['machine']}{own}"


def _cells(plant: Mapping[str, Any], whole: Iterable[str]) -> list[str]:
    return [
        _name(plant),
        plant["strategy"],
        *(number(plant[key]) for key in whole),
        percent(plant["irr"]),
        number(plant["payback_years"], 1),
    ]
