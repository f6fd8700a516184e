"""Labels and units of a cycle's figures, read off the ends of their keys."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from plantsim.common.errors import InputError

_POUND_KG = 0.45359237
_FOOT_M = 0.3048
_POUND_FORCE_N = _POUND_KG * 9.80665
_HORSEPOWER_KW = 0.550 * _FOOT_M * _POUND_FORCE_N
_BTU_LB_KJ_KG = 2.326


class Unit(NamedTuple):
    si_suffix: str
    si_label: str
    us_suffix: str
    us_label: str
    si_per_us: float


# The first suffix that fits is taken, so longer ones stand before their own endings.
UNITS = (
    Unit("_kj_kg_k", "kJ/(kg K)", "_btu_lb_r", "Btu/(lb R)", 1.8 * _BTU_LB_KJ_KG),
    Unit("_kj_kg", "kJ/kg", "_btu_lb", "Btu/lb", _BTU_LB_KJ_KG),
    Unit("_kg_kwh", "kg/kWh", "_lb_hp_h", "lb/(hp h)", _POUND_KG / _HORSEPOWER_KW),
    Unit("_n_s_kg", "N s/kg", "_lbf_s_lb", "lbf s/lb", _POUND_FORCE_N / _POUND_KG),
    Unit("_kg_n_h", "kg/(N h)", "_lb_lbf_h", "lb/(lbf h)", _POUND_KG / _POUND_FORCE_N),
    Unit("_m3_kg", "m3/kg", "_ft3_lb", "ft3/lb", _FOOT_M**3 / _POUND_KG),
    Unit("_kg_m3", "kg/m3", "_lb_ft3", "lb/ft3", _POUND_KG / _FOOT_M**3),
    Unit("_kg_s", "kg/s", "_lb_s", "lb/s", _POUND_KG),
    Unit("_m_s", "m/s", "_ft_s", "ft/s", _FOOT_M),
    Unit("_kpa", "kPa", "_psia", "psia", _POUND_FORCE_N / 0.0254**2 / 1e3),
    Unit("_lhv_kw", "kW LHV", "_lhv_btu_h", "Btu/h LHV", _BTU_LB_KJ_KG * _POUND_KG / 3600),
    Unit("_kw", "kW", "_hp", "hp", _HORSEPOWER_KW),
    Unit("_m2", "m2", "_ft2", "ft2", _FOOT_M**2),
    Unit("_mm", "mm", "_in", "in", 25.4),
    Unit("_k", "K", "_r", "R", 1 / 1.8),
    Unit("_n", "N", "_lbf", "lbf", _POUND_FORCE_N),
    Unit("_deg", "deg", "_deg", "deg", 1.0),
    Unit("_s", "s", "_s", "s", 1.0),
)

_WORDS = {"sfc": "SFC", "tsfc": "TSFC", "lhv": "LHV", "hhv": "HHV", "mach": "Mach"}
_COMPOUNDS = ("fuel-air", "total-to-static", "total-to-total", "hub-to-tip", "break-even")


def check_units(units: str) -> None:
    if units not in ("si", "us"):
        raise InputError(f"units = {units!r} is unknown. Choose 'si' or 'us'.")


def _unit_of(key: str) -> Unit | None:
    return next((unit for unit in UNITS if key.endswith(unit.si_suffix)), None)


def key_in(key: str, units: str) -> str:
    """
    >>> key_in("specific_work_kj_kg", "us")
    'specific_work_btu_lb'
    """
    check_units(units)
    unit = _unit_of(key)
    return key.removesuffix(unit.si_suffix) + unit.us_suffix if unit and units == "us" else key


def value_in(key: str, value: Any, units: str) -> Any:
    """A number or an array, from the SI unit that `key` names."""
    check_units(units)
    unit = _unit_of(key)
    return value / unit.si_per_us if unit and units == "us" and value is not None else value


def mapping_in(figures: Mapping[str, Any], units: str) -> dict[str, Any]:
    return {key_in(key, units): value_in(key, value, units) for key, value in figures.items()}


def table_in(table: pd.DataFrame, units: str, *, keep: tuple[str, ...] = ()) -> pd.DataFrame:
    """The columns in `keep` stay as they are."""
    columns: dict[str, Any] = {}
    for key in table.columns:
        columns |= mapping_in({key: table[key]}, "si" if key in keep else units)
    return pd.DataFrame(columns)


def label(key: str, units: str) -> tuple[str, str]:
    """A key's name and unit for people.

    >>> label("sfc_kg_kwh", "us")
    ('SFC', 'lb/(hp h)')
    """
    unit = _unit_of(key)
    words = key.removesuffix(unit.si_suffix if unit else "").split("_")
    name = " ".join(_WORDS.get(word, word) for word in words)
    unit_label = "" if unit is None else unit.us_label if units == "us" else unit.si_label
    for compound in _COMPOUNDS:
        name = name.replace(compound.replace("-", " "), compound)
    return name[:1].upper() + name[1:], unit_label


def axis_label(key: str, units: str) -> str:
    name, unit = label(key, units)
    return f"{name}, {unit}" if unit else name


def value_text(value: Any) -> str:
    """A value that the user gave, as they would have typed it."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)
