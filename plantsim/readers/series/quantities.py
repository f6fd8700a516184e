"""A column's numbers in plantsim's units: kW, money per kWh, kg per kWh or degrees Celsius."""

import re
from itertools import pairwise

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.readers.series import units
from plantsim.readers.series.record import Reading, option
from plantsim.readers.series.units import Unit, names_money, unit_in
from plantsim.readers.tables.table import Table, listing, words

AIR_RANGE_C = (-90.0, 65.0)
_DEAREST_PER_KWH = 5.0
_UNIT_NAME = re.compile(r"\b(?:units?|uom|einheit|masseinheit|unite|unidad|unita|eenheid)\b")
_MAY_BE_ENERGY = re.compile(
    r"usage|consum|conso\b|energ|verbr|arbeit|volume|quantity|menge|valu?e|wert|valor|reading"
)
_NINES = (9999.0, 9999.9, 9999.99, 99999.0, 99999.9, 99999.99, 999999.0, 999999.9, 9999999.0)


def given_unit(text: str, kind: str, reading: Reading) -> Unit:
    unit = unit_in(text, kind)
    if unit is None or unit.quantity == "other" or (kind == "load" and names_money(text)):
        choices = units.CHOICES[kind.removeprefix("fuel-")]
        raise reading.error(
            f"unit = '{text[:40]}' is not a unit of {kind.replace('-', ' ')}. Use {choices}; "
            f"convert anything else with {option('scale')}."
        )
    return unit


def find_unit(table: Table, name: str, kind: str, reading: Reading) -> Unit | None:
    """The unit from the option, the header, a column of units or the lines above the table."""
    stated = unit_in(name, kind)
    if reading.options.unit:
        given = given_unit(reading.options.unit, kind, reading)
        if stated and stated != given:
            reading.notes.append(f"'{name}' is read in {given.name}, as set, not in {stated.name}.")
        return given
    if kind == "load" and names_money(name):
        raise reading.error(
            f"'{name}' is a price, not a load. Set {option('column')} to a load, or set "
            f"{option('unit')} if it is one."
        )
    if kind.endswith("price") and stated and not names_money(name) and "cost" not in words(name):
        raise reading.error(
            f"'{name}' names no currency, so it may be a load. Set {option('column')} to a "
            f"price, or set {option('unit')}, as in EUR/MWh."
        )
    unit = stated or _from_unit_column(table, kind, reading) or _from_preamble(table, kind, reading)
    if unit and unit.quantity == "other":
        raise reading.error(
            f"'{name}' is in {unit.name}, which is not read as a {kind.replace('-', ' ')}. Choose "
            f"another column, or convert it with {option('scale')} and {option('unit')}."
        )
    return unit


def _from_unit_column(table: Table, kind: str, reading: Reading) -> Unit | None:
    for column, name in enumerate(table.header):
        if _UNIT_NAME.search(words(name)) and not table.is_numeric(column):
            texts = [text for text in dict.fromkeys(table.text(column)) if text]
            found = {unit_in(text, kind) for text in texts}
            if len(found) > 1:
                raise reading.error(
                    f"column '{name}' mixes {listing(texts)}. Set {option('where')} to choose "
                    f'one, as in "{name}={texts[0]}".'
                )
            if found == {None} and kind == "load":
                return Unit(texts[0][:20], "other")
            return next(iter(found), None)
    return None


def _from_preamble(table: Table, kind: str, reading: Reading) -> Unit | None:
    rows = table.preamble[-40:]
    lines = [" ".join(row).strip() for row in rows]
    lines += [  # Details of the export, as a row of names over a row of values.
        f"{name} {cell}"
        for names, cells in pairwise(rows)
        if len(names) > 2
        for name, cell in zip(names, cells, strict=False)
        if _UNIT_NAME.fullmatch(words(name))
    ]
    labelled = [line for line in lines if _UNIT_NAME.search(words(line))]
    suited = [line for line in labelled or lines if names_money(line) == kind.endswith("price")]
    found = {unit for line in suited if (unit := unit_in(line, kind)) and unit.quantity != "other"}
    if len(found) != 1 or (not labelled and (kind == "temperature" or found & _LONE_LETTERS)):
        return None
    unit = found.pop()
    reading.notes.append(f"the unit, {unit.name}, is taken from the lines above the table.")
    return unit


_LONE_LETTERS = {units.load_unit("W"), units.load_unit("J")}


def assumed_load_unit(name: str, step_minutes: int, reading: Reading, *, named: bool) -> Unit:
    if step_minutes != 60 and _MAY_BE_ENERGY.search(words(name)):
        raise reading.error(
            f"'{name}' names no unit, and at steps of {step_minutes} minutes kW and kWh differ. "
            f"Set {option('unit')} to kW, kWh or another."
        )
    subject = f"'{name}' names no unit, and is" if named else "the values have no unit, and are"
    reading.notes.append(f"{subject} read as kW. If that is wrong, set unit.")
    return units.KW


def check_price_per_kwh(values: Floats, name: str, reading: Reading) -> None:
    typical = np.nanmedian(np.abs(values))
    if typical > _DEAREST_PER_KWH:
        raise reading.error(
            f"'{name}' names no unit, and {typical:.4g} is high for a price per kWh. "
            f"Set {option('unit')}, as in EUR/MWh, ct/kWh, USD/MMBtu or JPY/kWh."
        )


def note_high_price(values: Floats, name: str, reading: Reading) -> None:
    if (typical := np.nanmedian(np.abs(values))) > _DEAREST_PER_KWH:
        reading.notes.append(
            f"'{name}' is typically {typical:.4g} a kWh. If it is in cents, set unit to ct/kWh."
        )


def assumed_temperature_unit(values: Floats, name: str, reading: Reading) -> Unit:
    known = values[np.abs(values) < 999]
    if known.size and np.median(known) > 200:
        reading.notes.append(f"'{name}' names no unit, and is read as kelvin.")
        return units.KELVIN
    if known.size and (np.percentile(known, 99) > 55 or np.median(known) > 40):
        raise reading.error(
            f"'{name}' names no unit, and is too high for air in degrees Celsius. "
            f"Set {option('unit')} to F, or to C if it is right."
        )
    reading.notes.append(f"'{name}' names no unit, and is read as Celsius. If not, set unit.")
    return units.CELSIUS


def without_codes(values: Floats, kind: str, name: str, reading: Reading) -> Floats:
    """NaN for the runs of nines that loggers write in place of a missing value."""
    nines = np.isin(np.abs(values), _NINES)
    short = np.isin(values, (-999.0, -999.9, -999.99))
    rest = np.abs(values[~nines & ~short & ~np.isnan(values)])
    is_code = (nines & (values < 0)) | (short & (kind != "price"))
    if rest.any():
        is_cap = (kind == "price") & (values > 0) & (values < 1e4)  # Markets do reach 9999.
        is_code |= (nines | short) & ~is_cap & (np.abs(values) > 5 * rest.max())
    if not is_code.any() or not rest.size:
        return values
    reading.notes.append(f"{values[is_code][0]:.10g} in '{name}' is read as a missing value.")
    return np.where(is_code, np.nan, values)


def check_range(
    values: Floats, lines: Ints, bounds: tuple[float, float], what: str, reading: Reading
) -> None:
    wrong = np.flatnonzero((values < bounds[0]) | (values > bounds[1]))
    if wrong.size:
        raise reading.error(
            f"{what} comes to {values[wrong[0]]:.6g}, outside {bounds[0]:g} to {bounds[1]:g}. "
            "Correct the value or its unit, or leave the cell empty.",
            lines[wrong[0]],
        )
