"""Irradiance and wind: their columns and units. They are read only where they are wanted."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.readers.series.record import Reading
from plantsim.readers.tables.table import words
from plantsim.readers.weather.fields import ELSEWHERE, NOT_A_VALUE, within

GHI, DNI, DHI, WIND = "ghi_w_m2", "dni_w_m2", "dhi_w_m2", "wind_m_s"
BEAM = "beam"
"""The direct part of GHI, which some files give in place of GHI or DHI."""
FIELDS = {
    GHI: "global irradiance",
    DNI: "direct normal irradiance",
    DHI: "diffuse irradiance",
    BEAM: "direct horizontal irradiance",
    WIND: "wind speed",
}

_NORMAL, _DIRECT, _DIFFUSE = r"\bdni\b|normal|^gb n\b|\bbni\b", r"dire[ck]t|beam", r"\bdiff|\bdhi\b"
_NAMES = {
    GHI: (
        r"\bghi\b|^g h\b|sfc sw dwn|global ?(?:hor|rad|irr|sol|strahl)|shortwave rad",
        r"solar ?(?:rad|irr)|irradian|insolation|\bsrad\b",
    ),
    DNI: (r"\b[db]ni\b|^gb n\b|(?:dire[ck]t|beam) ?normal",),
    DHI: (rf"{_DIFFUSE}|^gd h\b",),
    BEAM: (rf"\bbhi\b|(?:{_DIRECT}) ?(?:hor|rad|irr|strahl)",),
    WIND: (r"wind ?(?:speed|spd|vel|geschw)|\bws ?(?:10m|2m|pd)?\b|^wind(?: m s| km h| mph)?$",),
}
_OTHER_LIGHT = r"clear|clrsky|illum|\blu?x\b|tilt|plane|\bpoa\b|\bgti\b|extra|\btoa\b|\buv|\bpar\b"
_EXCLUDED = {
    GHI: f"{_OTHER_LIGHT}|{_NORMAL}|{_DIRECT}|{_DIFFUSE}",
    DNI: _OTHER_LIGHT,
    DHI: f"{_OTHER_LIGHT}|fraction|temp|pres",
    BEAM: f"{_OTHER_LIGHT}|{_NORMAL}",
    WIND: r"gust|\bm(?:ax|in)\b|\bdir",
}
_AN_AREA = r" ?(?:per )?(c?m) ?2\b"
_W_PER = {"w": 1.0, "kw": 1e3}
_WH_PER = {"wh": 1.0, "kwh": 1e3, "j": 1 / 3600, "kj": 1 / 3.6, "mj": 1e3 / 3.6}
_W_M2_PER_BTU_H_FT2 = 3.154591
_M_S_PER = {r"km ?(?:h|hr|ph)|kph": 1 / 3.6, r"mph|mp h|mi h": 0.44704, r"kn|kts?|knots?": 0.514444}
# A pyranometer reads a little under zero at night, and over the solar constant beside a cloud.
_IRRADIANCE_RANGE_W_M2 = (-50.0, 2000.0)
_WIND_RANGE_M_S = (0.0, 75.0)


def find_field(field: str, header: list[str], columns: Iterable[int]) -> list[int]:
    """The columns whose names fit a field best. Means come before readings at an instant."""
    unwanted = f"{NOT_A_VALUE}|{ELSEWHERE}|{_EXCLUDED[field]}"
    names = {n: name for n in columns if not re.search(unwanted, name := words(header[n]))}
    for pattern in _NAMES[field]:
        if found := [n for n, name in names.items() if re.search(pattern, name)]:
            return sorted(found, key=lambda n: "instant" in names[n])
    return []


def watts_per_m2(
    raw: Floats, name: str, lines: Ints, reading: Reading, step_hours: float
) -> Floats:
    """An energy is that of its step. A header with no unit is in W/m2."""
    factor, spelt = 1.0, words(name)
    if found := re.search(rf"\b({'|'.join(_W_PER | _WH_PER)}){_AN_AREA}", spelt):
        factor = _W_PER.get(found[1]) or _WH_PER[found[1]] / step_hours
        factor *= 1e4 if found[2] == "cm" else 1
    elif "btu" in spelt.split():
        factor = _W_M2_PER_BTU_H_FT2
    values = np.where(np.isin(raw, (-99, -99.9)), np.nan, raw * factor)
    values = within(raw, values, _IRRADIANCE_RANGE_W_M2, name, lines, reading)
    if below := np.count_nonzero(values < 0):
        reading.notes.append(f"'{name}' is just under 0 in {below:,} of the steps; it is 0 there.")
    return np.maximum(values, 0.0)


def metres_per_second(raw: Floats, name: str, lines: Ints, reading: Reading) -> Floats:
    units = (each for unit, each in _M_S_PER.items() if re.search(rf"\b(?:{unit})\b", words(name)))
    return within(raw, raw * next(units, 1.0), _WIND_RANGE_M_S, name, lines, reading)


def without_beam(found: Mapping[str, Floats]) -> dict[str, Floats]:
    """GHI = beam + DHI gives whichever of the two the file lacks."""
    columns = dict(found)
    if (beam := columns.pop(BEAM, None)) is not None:
        if DHI in columns:
            columns.setdefault(GHI, beam + columns[DHI])
        elif GHI in columns:
            columns[DHI] = np.maximum(columns[GHI] - beam, 0.0)
    return {name: columns[name] for name in FIELDS if name in columns}
