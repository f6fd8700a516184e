"""`plantsim compare`."""

from typing import Annotated

import typer

from plantsim.cli import options
from plantsim.cli.terminal import (
    number,
    percent,
    print_json,
    print_messages,
    print_table,
    progress_bar,
)

Strategies = Annotated[
    str | None, typer.Option("--strategies", metavar="A,B", help="Default: all of them.")
]


def command(
    scenario: options.ScenarioPath,
    strategies: Strategies = None,
    out: options.OutFolder = None,
    assignments: options.Assignments = None,
    json: options.Json = False,
    no_report: options.NoReport = False,
    xlsx: options.Xlsx = False,
    force: options.Force = False,
) -> None:
    """Run a scenario under several strategies, and set them side by side."""
    from plantsim.api.runs import compare
    from plantsim.common.output import check_folder

    folder = options.out_folder(out, scenario, "compare")
    loaded = options.scenario_from(scenario, assignments)
    check_folder(folder, ["comparison.csv", "comparison.json"], overwrite=force)
    with progress_bar("Comparing") as progress:
        comparison = compare(loaded, strategies, progress=progress)
    written = comparison.write(folder, report=not no_report, xlsx=xlsx, overwrite=force)
    summary = comparison.summary
    if json:
        print_json(summary)
        return
    rows = summary["strategies"]
    print(f"{summary['name']}: the baseline costs {number(rows[0]['baseline_cost'])}\n")
    print_table(
        ["Strategy", "Saving", "Of optimum", "Run h", "Starts", "Dumped MWh", "CO2 t"],
        [
            [
                row["strategy"],
                number(row["saving"]),
                percent(row["share_of_optimum"]),
                number(row["run_hours"]),
                number(row["starts"]),
                number(row["heat_dumped_kwh"] / 1000, 1),
                number(row["co2_kg"] / 1000, 1),
            ]
            for row in rows
        ],
    )
    print()
    print_messages(summary["notes"], summary["warnings"])
    print(f"Wrote {', '.join(path.name for path in written)} to {folder}")
