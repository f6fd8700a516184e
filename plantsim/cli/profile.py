"""`plantsim profile`: synthetic hourly loads from bills and weather."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from plantsim.cli.options import Force, Json
from plantsim.cli.terminal import number, print_json, print_messages, print_table
from plantsim.common.errors import InputError
from plantsim.common.output import check_new_file
from plantsim.loads.buildings import BUILDINGS

_ROWS = {
    "electric": "Electricity",
    "electric_without_chiller": "  without the chiller",
    "heat": "Heat",
    "cooling": "Cooling",
}


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _amounts(name: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{_flag(name)} {text[:60]}: write one number for the year, or twelve with commas "
            "between, with a decimal point and no thousands separators."
        ) from None


def _separator_warnings(texts: dict[str, str]) -> list[str]:
    """850.000 is a fair number, but in much of the world it is a thousand times as large."""
    warnings = []
    for name, text in texts.items():
        parts = [part.strip() for part in text.split(",")]
        marked = [part for part in parts if "." in part]
        if marked and all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", part) for part in marked):
            warnings.append(
                f"{_flag(name)} {marked[0]} is read as {float(marked[0]):g}. If the point is a "
                f"thousands separator, write {marked[0].replace('.', '')}."
            )
    return warnings


def command(
    building: Annotated[str, typer.Option(metavar="TYPE", help=", ".join(BUILDINGS) + ".")],
    weather: Annotated[Path, typer.Option(metavar="FILE", help="A year of weather.")],
    electric_kwh: Annotated[str | None, typer.Option(metavar="N", help="Electricity.")] = None,
    heat_kwh: Annotated[str | None, typer.Option(metavar="N", help="Useful heat.")] = None,
    gas_kwh_hhv: Annotated[str | None, typer.Option(metavar="N", help="Or boiler gas.")] = None,
    gas_therms: Annotated[str | None, typer.Option(metavar="N", help="Or boiler gas.")] = None,
    gas_mmbtu: Annotated[str | None, typer.Option(metavar="N", help="Or boiler gas.")] = None,
    boiler_efficiency_hhv: Annotated[
        float | None, typer.Option(help="Heat from each unit of gas. Default: 0.8.")
    ] = None,
    cooling_kwh: Annotated[
        str | None, typer.Option(metavar="N", help="Cooling delivered. Default: estimated.")
    ] = None,
    peak_kw: Annotated[str | None, typer.Option(metavar="N", help="Billed demand.")] = None,
    bills: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table: month, electric_kwh, heat_kwh and so on."),
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="The table's decimal mark, if unclear.")
    ] = None,
    chiller_cop: Annotated[float, typer.Option(help="Cooling for each kW that it draws.")] = 4.5,
    chiller_on_bill: Annotated[
        bool, typer.Option(help="Whether the electric bill includes the chiller.")
    ] = True,
    year: Annotated[int, typer.Option(help="The calendar of the loads.")] = 2025,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The site's clock, such as Europe/Berlin.")
    ] = None,
    weather_option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="How to read the weather, as in unit=F. Repeatable."
        ),
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Add random variation.")] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file.")] = Path("profile.csv"),
    force: Force = False,
    json: Json = False,
) -> None:
    """Make synthetic hourly loads from bills and weather.

    Each N is one number for the year, or twelve from January on, with commas between.
    """
    from plantsim.loads.profile import make_profile
    from plantsim.readers.checking import parse_assignments

    check_new_file(out, overwrite=force)
    texts = {
        "electric_kwh": electric_kwh,
        "heat_kwh": heat_kwh,
        "gas_kwh_hhv": gas_kwh_hhv,
        "gas_therms": gas_therms,
        "gas_mmbtu": gas_mmbtu,
        "cooling_kwh": cooling_kwh,
        "peak_kw": peak_kw,
    }
    given = {name: text for name, text in texts.items() if text is not None}
    amounts: dict[str, Any] = {name: _amounts(name, text) for name, text in given.items()}
    warnings = _separator_warnings(given)
    profile = make_profile(
        building,
        {**parse_assignments(weather_option), "file": weather},
        **amounts,
        boiler_efficiency_hhv=boiler_efficiency_hhv,
        bills=bills,
        decimal=decimal,
        chiller_cop=chiller_cop,
        chiller_on_bill=chiller_on_bill,
        year=year,
        timezone=timezone,
        seed=seed,
    )
    profile.write(out, overwrite=force)
    summary = profile.summary
    if json:
        print_json({**summary, "file": str(out), "warnings": warnings})
        return
    rows = [
        [label, number(summary[f"{name}_kwh"]), number(summary[f"{name}_peak_kw"], 1)]
        for name, label in _ROWS.items()
    ]
    print_table([f"Synthetic {profile.building}", "kWh", "Peak kW"], rows)
    print_messages(profile.notes, warnings)
    print(f"Wrote {out}")
