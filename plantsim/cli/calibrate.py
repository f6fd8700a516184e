"""`plantsim calibrate`: fit a machine to data, and write its machine file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plantsim.cli import machine_options as site
from plantsim.cli.options import Force, Json, MachineName
from plantsim.cli.terminal import (
    number,
    percent,
    print_json,
    print_messages,
    print_table,
    progress_bar,
)

if TYPE_CHECKING:
    from plantsim.machines.calibration.calibrate import Calibration


def command(
    machine: MachineName,
    data: Annotated[
        Path, typer.Argument(metavar="DATA", help="CSV or xlsx, with the keys of `point`.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The machine file to write.")],
    fuel: site.FuelName = "natural-gas",
    fuel_supply_kpa: site.FuelSupply = None,
    fixed: Annotated[
        list[str] | None,
        typer.Option("--fix", metavar="KEY", help="Keep a key's starting value. Repeatable."),
    ] = None,
    folds: Annotated[int, typer.Option(help="Of the cross-validation; 0 skips it.")] = 4,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark, if unclear.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The file's encoding, if unclear.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Fit a physical machine to a datasheet or to logged data."""
    from plantsim.machines.calibration.calibrate import calibrate

    with progress_bar("Cross-validating") as progress:
        result = calibrate(
            machine,
            data,
            out=out,
            overwrite=force,
            fuel=site.fuel_from(fuel),
            fuel_supply_kpa=fuel_supply_kpa,
            fixed=fixed or (),
            folds=folds,
            sheet=sheet,
            decimal=decimal,
            encoding=encoding,
            progress=progress,
        )
    summary = result.summary
    if as_json:
        print_json({"file": str(out), **summary})
        return
    print(
        f"{result.machine.description}: {summary['rated_kw']:.1f} kW at "
        f"{percent(summary['efficiency_lhv'])} (LHV) at ISO conditions\n"
    )
    _show_errors(result)
    _show_parameters(result)
    print_messages(result.notes, result.warnings)
    print(f"Wrote {out}")


def _error(value: float, unit: str) -> str:
    return f"{number(value, 1)} K" if unit == "K" and value == value else percent(value, 2)


def _show_errors(result: "Calibration") -> None:
    keys = ("fitted_rms", "fitted_worst", "cross_validated_rms")
    print_table(
        ["Residuals", "Points", "Fitted, RMS", "Fitted, worst", "Cross-validated, RMS"],
        [
            [row["quantity"], str(row["points"]), *(_error(row[key], row["unit"]) for key in keys)]
            for row in result.errors.to_dict("records")
        ],
    )
    print()


def _show_parameters(result: "Calibration") -> None:
    rows = [
        [
            row["parameter"],
            ("yes" if row["determined"] else "no") + ", at a bound" * row["at_bound"],
            *(f"{row[key]:.{digits}g}" for key, digits in (("start", 5), ("fitted", 5))),
            f"{float(format(row['uncertainty'], '.2g')):g}",
        ]
        for row in result.parameters.to_dict("records")
    ]
    print_table(["Parameter", "Determined", "Start", "Fitted", "+/-"], rows, text_columns=2)
    print(
        f"\nThe data could not determine {len(result.undetermined)} of the {len(rows)} parameters. "
        "They rest on the starting machine, or trade off against each other."
    )
