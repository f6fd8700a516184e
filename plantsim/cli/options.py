"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from plantsim.simulation.scenario import Scenario

ScenarioPath = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file (TOML).")]
MachineName = Annotated[
    str, typer.Argument(metavar="MACHINE", help="A catalogue name or a machine file.")
]
StrategyName = Annotated[
    str | None, typer.Option("--strategy", help="A strategy in place of the scenario's.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted key. Repeatable."),
]
OutFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Folder for the results. Default: under results/."),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Draw no charts and write no HTML.")]
Xlsx = Annotated[bool, typer.Option("--xlsx", help="Also write the tables as one workbook.")]
Force = Annotated[bool, typer.Option("--force", help="Replace files that you made or edited.")]


def scenario_from(path: Path, assignments: list[str] | None) -> "Scenario":
    """The scenario that SCENARIO and --set describe."""
    from plantsim.readers.checking import parse_assignments
    from plantsim.scenario.assembly import load_scenario

    return load_scenario(path, overrides=parse_assignments(assignments))


def out_folder(out: Path | None, source: Path | str, command: str = "") -> Path:
    """The folder asked for, or one named after the input file and any study's command."""
    return out or Path("results") / "-".join(filter(None, [Path(source).stem, command]))
