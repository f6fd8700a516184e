"""Temperature, pressure and humidity: their columns, units and codes for a missing value."""

import re
from collections.abc import Iterable

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.readers.series import quantities, units
from plantsim.readers.series.record import Reading, option
from plantsim.readers.series.units import Unit
from plantsim.readers.tables.table import listing, without_brackets, words

_NAMES = {
    "temperature": (
        r"ambient|dry ?bulb|\b(?:t ?2 ?m|tdry|tdb|t ?amb|t ?air|oat|tt tu|temp air|2m)\b"
        r"|outdoor|outside|\bair temp|(?:luft|aussen)temp",
        r"temp|^(?:t|ta|tmp[cf]?)(?: [cfk])?$",
    ),
    "dew point": (r"dew|taupunkt|\b(?:td|d2m|dwp[tcf]|rosee|rocio)\b",),
    "humidity": (
        r"rel\w* ?(?:hum|luft|feucht)|\b(?:rh|oarh|rh2m|rhum|relh|rf)\b",
        r"humid|feucht|humed|umid",
    ),
    "pressure": (
        r"(?:station|surface) ?pres|\b(?:ps|sp)\b",
        r"pres(?:s|ion|\b)|druck|baro|^p(?: [hk]?pa| mbar)?$",
    ),
}
_NOT_A_VALUE = r"source|uncert|flag|quality|\bqc\b"
_SEA_LEVEL = r"msl|sea ?level|\bslp\b|qnh"
_EXCLUDED = {
    "temperature": r"dew|taup|wet|feucht|apparent|feel|soil|ground|water|sky|cell|module|indoor"
    r"|zone|\bm(?:ax|in)\b|humid|\brh\b|pres|wind|tempo\b",
    "dew point": "$^",
    "humidity": r"specific|ratio|absolute|\bm(?:ax|in)\b|g kg",
    "pressure": f"{_SEA_LEVEL}|vapou?r|dampf|deficit",
}
_KPA_PER = {"pa": 1e-3, "hpa": 0.1, "mbar": 0.1, "mb": 0.1, "millibar": 0.1, "kpa": 1.0}
_KPA_PER |= {"bar": 100.0, "atm": 101.325, "inhg": 3.386389, "mmhg": 0.1333224, "psi": 6.894757}
PRESSURE_RANGE_KPA = (40.0, 115.0)
_MOST_HUMIDITY_PCT = 110.0  # Sensors in fog read a little over 100.
_CODES = (0, 99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 99999.9, 999999, 9900)


def find_field(field: str, header: list[str], columns: Iterable[int]) -> list[int]:
    """The columns whose names fit a field best."""
    unwanted = f"{_NOT_A_VALUE}|{_EXCLUDED[field]}"
    names = {n: words(without_brackets(header[n])) for n in columns}
    names = {n: name for n, name in names.items() if not re.search(unwanted, name)}
    found = ([n for n, name in names.items() if re.search(p, name)] for p in _NAMES[field])
    return next(filter(None, found), [])


def is_sea_level_pressure(name: str) -> bool:
    return bool(re.search(_SEA_LEVEL, words(name)))


def temperature_column(header: list[str], columns: list[int], reading: Reading) -> int:
    found = find_field("temperature", header, columns)
    in_degrees = [n for n in columns if units.temperature_unit(header[n])]
    unnamed = [n for n in columns if not any(find_field(field, header, [n]) for field in _NAMES)]
    found = found or [n for n in in_degrees if n in unnamed]
    if not found and len(columns) == 1 and not units.load_unit(header[columns[0]]):
        found = unnamed
    if len(found) != 1:
        problem = "several columns of" if found else "no column of air"
        raise reading.error(
            f"found {problem} temperature. Set {option('column')} to one of "
            f"{listing(header[n] for n in found or columns)}."
        )
    return found[0]


def _checked(
    raw: Floats,
    values: Floats,
    bounds: tuple[float, float],
    name: str,
    lines: Ints,
    reading: Reading,
) -> Floats:
    """A code is a missing value only where it cannot be a real one: 999 hPa is real."""
    is_code = np.isin(np.abs(raw), _CODES) & ((values < bounds[0]) | (values > bounds[1]))
    values = np.where(is_code, np.nan, values)
    quantities.check_range(values, lines, bounds, f"'{name}'", reading)
    return values


def celsius(raw: Floats, unit: Unit, name: str, lines: Ints, reading: Reading) -> Floats:
    values = np.where(np.isin(raw, (-99, -99.9)), np.nan, raw * unit.factor + unit.offset)
    return _checked(raw, values, quantities.AIR_RANGE_C, name, lines, reading)


def kilopascals(raw: Floats, name: str, lines: Ints, reading: Reading) -> Floats:
    """With no unit in the header, the size tells it: the ranges of Pa, hPa and kPa lie apart."""
    stated = [_KPA_PER[word] for word in words(name).split() if word in _KPA_PER]
    real = raw[(raw > 0) & ~np.isin(raw, (9999, 999999))]
    typical = np.median(real) if real.size else 0
    low, high = PRESSURE_RANGE_KPA
    fitting = [factor for factor in (1e-3, 0.1, 1.0, 100.0) if low <= typical * factor <= high]
    factor = (stated[-1:] or fitting or [1.0])[0]
    return _checked(raw, raw * factor, PRESSURE_RANGE_KPA, name, lines, reading)


def percent(raw: Floats, name: str, lines: Ints, reading: Reading) -> Floats:
    values = _checked(raw, raw, (0, _MOST_HUMIDITY_PCT), name, lines, reading)
    if np.isnan(values).all():
        return values
    if 0 < np.nanmax(values) <= 1.1:
        reading.notes.append(f"'{name}' is read as a fraction, where 1 is 100%.")
        values = values * 100
    return capped(values, f"'{name}' is over 100%", reading)


def humidity_from_dew_point(ambient_c: Floats, dew_point_c: Floats, reading: Reading) -> Floats:
    """Relative humidity in percent: p_sat(dew point) / p_sat(air temperature)."""
    from plantsim.thermo.atmosphere import ZERO_CELSIUS_K, saturation_pressure

    vapour, saturated = (saturation_pressure(c + ZERO_CELSIUS_K) for c in (dew_point_c, ambient_c))
    return capped(
        np.asarray(100 * vapour / saturated), "the dew point is over the temperature", reading
    )


def capped(humidity_pct: Floats, problem: str, reading: Reading) -> Floats:
    if over := int((humidity_pct > 100 + 1e-9).sum()):
        reading.notes.append(f"{problem} in {over:,} of the steps; humidity is 100% there.")
    return np.minimum(humidity_pct, 100.0)
