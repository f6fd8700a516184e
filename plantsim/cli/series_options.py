"""The options of a series, as flags for any command that reads one."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Annotated, Any

import typer

# Name: type, placeholder and help. The values are checked where a scenario's are.
_FLAGS: dict[str, tuple[Any, str | None, str]] = {
    "column": (str, "NAME", "The column to read: its name or position from 1, or a sum: T1+T2."),
    "time_column": (str, "NAME", "The column of dates or times, if there are several."),
    "sheet": (list[str], "NAME", 'The sheet of a workbook, or "*" for all. Repeatable.'),
    "unit": (str, "UNIT", "Such as kW, kWh, MMBtu or EUR/MWh. Default: the header's."),
    "timezone": (str, "ZONE", "The file's clock, such as Europe/Berlin or UTC."),
    "clock": (str, "local|standard", "Whether the stamps follow the zone's clock changes."),
    "stamps": (str, "start|end", "Which end of its step a time stamp marks."),
    "where": (list[str], "COLUMN=VALUE", "Read only the rows that match. Repeatable."),
    "cumulative": (bool, None, "Whether the values are readings of a meter's register."),
    "scale": (str, "FACTOR", "Multiply every value."),
    "annual_kwh": (str, "KWH", "Scale a load to this much a year."),
    "negative": (str, "zero", "Count a load's values below zero as 0."),
    "heating_value": (str, "VALUE", 'For gas by volume, as in "10.9 kWh/m3 HHV".'),
    "steam_enthalpy": (str, "VALUE", 'For steam by mass, as in "2400 kJ/kg".'),
    "date_order": (str, "dmy|mdy|ymd", "The order of day, month and year."),
    "decimal": (str, ".|,", "The decimal mark."),
    "encoding": (str, "NAME", "The text encoding, such as cp1251."),
    "fill": (str, "METHOD", "Fill long gaps: interpolate, previous, week or zero."),
    "year": (int, "YEAR", "The year to place the series in."),
    "step_minutes": (int, "MINUTES", "The step of values that have no times."),
}
_NUMBERS = ("scale", "annual_kwh")


def with_series_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the flags to a command, which gets those that were given as its argument `options`."""

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in _FLAGS}
        given = {name: value for name, value in flags.items() if value not in (None, [])}
        for name in given.keys() & _NUMBERS:
            with suppress(ValueError):  # The check of the options says how to write a number.
                given[name] = float(given[name])
        command(**arguments, options=given)

    keyword = inspect.Parameter.KEYWORD_ONLY
    own = inspect.signature(command).parameters
    parameters = [each.replace(kind=keyword) for name, each in own.items() if name != "options"]
    for name, (kind, placeholder, text) in _FLAGS.items():
        option = typer.Option(metavar=placeholder, help=text, show_default=False)
        flag = Annotated[kind | None, option]  # type: ignore[valid-type]
        parameters.append(inspect.Parameter(name, keyword, default=None, annotation=flag))
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_flags
