"""Units named in a column's header or in the `unit` option."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from plantsim.common.conversions import KWH_PER_MMBTU, KWH_PER_THERM

KWH_PER_BTU = KWH_PER_MMBTU / 1e6
KW_PER_TON = 12_000 * KWH_PER_BTU

Quantity = Literal["power", "energy", "price", "factor", "temperature", "other"]


@dataclass(frozen=True)
class Unit:
    """value * factor + offset is in kW, kWh, money per kWh, kg per kWh or degrees Celsius."""

    name: str
    quantity: Quantity
    factor: float = 1.0
    offset: float = 0.0


KW = Unit("kW", "power")
KWH = Unit("kWh", "energy")
CELSIUS = Unit("C", "temperature")
FAHRENHEIT = Unit("F", "temperature", 5 / 9, -160 / 9)
KELVIN = Unit("K", "temperature", 1.0, -273.15)

_ENERGY_KWH = {
    "Wh": 1e-3,
    "kWh": 1.0,
    "MWh": 1e3,
    "GWh": 1e6,
    "J": 1 / 3.6e6,
    "kJ": 1 / 3.6e3,
    "MJ": 1 / 3.6,
    "GJ": 1e3 / 3.6,
    "Btu": KWH_PER_BTU,
    "kBtu": 1e3 * KWH_PER_BTU,
    "MMBtu": KWH_PER_MMBTU,
    "therm": KWH_PER_THERM,
    "Dth": KWH_PER_MMBTU,
    "ton-h": KW_PER_TON,
    "kcal": 1.163e-3,
    "Mcal": 1.163,
    "Gcal": 1163.0,
}
_POWER_KW = {
    "W": 1e-3,
    "kW": 1.0,
    "MW": 1e3,
    "GW": 1e6,
    "MBH": 1e3 * KWH_PER_BTU,
    "ton": KW_PER_TON,
}
_ENERGY = {name.lower(): Unit(name, "energy", kwh) for name, kwh in _ENERGY_KWH.items()}
_POWER = {name.lower(): Unit(name, "power", kw) for name, kw in _POWER_KW.items()}
_MASS_KG = {"g": 1e-3, "kg": 1.0, "t": 1e3, "tonne": 1e3, "lb": 0.45359237, "lbs": 0.45359237}
_PER_HOUR = {"h": 1.0, "hr": 1.0, "hour": 1.0, "s": 3600.0, "d": 1 / 24, "day": 1 / 24}
_TEMPERATURES = {
    **dict.fromkeys(["c", "degc", "celsius", "gradc"], CELSIUS),
    **dict.fromkeys(["f", "degf", "fahrenheit"], FAHRENHEIT),
    **dict.fromkeys(["k", "kelvin"], KELVIN),
}
_HUNDREDTHS = {"c", "ct", "cts", "cent", "cents", "¢", "p", "pence", "gbx", "ore", "øre", "rp"}
_HUNDREDTHS |= {"snt", "gr", "centimes", "centimos", "rappen"}
_CENTS = _HUNDREDTHS - {"c", "p", "ct", "gr"}  # Those mean other things when they stand alone.
_MONEY = re.compile(
    r"[$€£¥]|euros?|dollars?|eur|usd|gbp|chf|cad|aud|nzd|dkk|nok|sek|pln|czk|jpy|lb?mp|rrp|tariff"
    r"|\w*(?:price|preis)\w*|prix|precio|prezzo|prijs"
)
_ENERGY_NAME = re.compile(r"[eqw]|energ\w+|usage|consum\w+|verbrauch|\w*arbeit|heat|wärme")
# MBtu is among these as it is a thousand Btu to some and a million to others.
_OTHER = re.compile(
    r"[km]?(?:var|varh|va|vah)|[ns]?m3|ft3|[scm]cf|gal(?:lons?)?|lit(?:re|er)s?|m2|ft2|sqft|%|pct"
    r"|percent|mbtu"
)
# Flows of steam or water, currents and multiples: none may pass for a load with no unit.
_NO_LOAD = re.compile(r"k?lbs?|k?pph|kg|tph|gpm|cf[hm]|b?hp|amps?|amperes?|volts?")
_MULTIPLE = re.compile(r"x?1000+|thousands?|millions?|tsd|mio")
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"million btus?|mm btu|mmbtus", "mmbtu"),
        (r"thousand cubic feet", "mcf"),
        (r"thousand btus?", "kbtu"),
        (r"(?<=[a-z]{4})(?=(?:[km]wh?|mmbtu)\b)", " "),
        (r"de[ck]atherms?", "dth"),
        (r"kilo-? ?(?=watt|joule)", "k"),
        (r"mega-? ?(?=watt|joule)", "m"),
        (r"giga-? ?(?=watt|joule)", "g"),
        (r"watts?[- ]?(?:hours?|stunden?)", "wh"),
        (r"watts?\b", "w"),
        (r"joules?\b", "j"),
        (r"\b([kmg]) (wh?|j|btu|va|varh?)\b", r"\1\2"),
        (r"\b([kmg]w)[ ·*.-]h\b", r"\1h"),
        (r"\b([kmg]wh?)(?:e|el|t|th|r|c|hhv|lhv)\b", r"\1"),
        (r"\b(therm|btu|ton)s\b", r"\1"),
        (r"btu ?(?:h|hr)\b", "btu/h"),
        (r"\b(?:tr|rt)$", "ton"),
        (r"\b(?:ton[- ]?(?:h|hrs?|hours?)|rth)\b", "ton-h"),
        (r"\b(?:per|pro)\b", "/"),
        (r"co2[- ]?(?:eq?)?", " "),
        (r"\b(?:euro?|us|[cu]ad|aud)-?(?:cents?|cts?)\b|\busc\b|\bc(?:ts?)?[€$]", " cents "),
        (r"/ ?th\b", "/therm"),
        (r"\bt(?:on|onnes?)? ?/ ?hr?\b", "tph"),
    )
]
_TOKEN = re.compile(r"ton-h|[^\W_]+|[/$€£¥¢%]")
_JOINED_UNIT = re.compile(  # As in LoadMW and EnergyWh.
    r"(?<=[a-z])(?=[kKM]W[hH]?\b)|(?<=[a-z]{2}[a-jl-z])(?=(?:Wh?|[MG]J)\b)"
)
_BRACKETED = re.compile(r"[\[(]([^\[\]()]*)[\])]")

CHOICES = {
    "load": "kW, MW, W, kWh, MWh, Wh, J, GJ, Btu/h, MMBtu, therm or ton",
    "price": "EUR/MWh, USD/kWh, ct/kWh, USD/MMBtu or USD/therm, in any currency",
    "factor": "kg/kWh, g/kWh, kg/MWh or lb/MWh",
    "temperature": "C, F or K",
}


def _tokens(text: str) -> list[str]:
    text = _JOINED_UNIT.sub(" ", unicodedata.normalize("NFKC", text))
    text = text.replace("GBp", "pence").lower().replace("_", " ").replace("öre", "ore")
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    return _TOKEN.findall(text)


def _parts(text: str) -> list[list[str]]:
    """What stands in brackets, where a unit is most likely, and then the whole text."""
    text = unicodedata.normalize("NFKC", text[:200])
    return [_tokens(part) for part in (*_BRACKETED.findall(text), text)]


def names_money(text: str) -> bool:
    tokens = _tokens(text[:200])
    per_energy = any(a == "/" and b in _ENERGY for a, b in pairwise(tokens))
    is_quotient = len(tokens) == 3 and _ENERGY_NAME.fullmatch(tokens[0])  # As in Energy / kWh.
    if per_energy and not is_quotient and not _MASS_KG.keys() & set(tokens):
        return True
    return any(token in _CENTS or _MONEY.fullmatch(token) for token in tokens)


def load_unit(text: str) -> Unit | None:
    """The unit of power or energy in a header.

    >>> load_unit("Electricity:Facility [J](Hourly)").name, load_unit("heat_kbtu_per_h").name
    ('J', 'kBtu/h')
    """
    for tokens in _parts(text):
        for position, token in reversed(list(enumerate(tokens))):
            if _OTHER.fullmatch(token) or _NO_LOAD.fullmatch(token):
                return Unit(token, "other")
            unit, after = _POWER.get(token) or _ENERGY.get(token), tokens[position + 1 :]
            per = _time_under(token, after)
            if unit is None or (len(token) == 1 and after and not per):
                continue  # A lone W or J counts only at the end.
            if position == 1 and _MULTIPLE.fullmatch(tokens[0]):
                return Unit(f"{tokens[0]} {unit.name}", "other")
            if per and unit.quantity == "energy":
                return Unit(f"{unit.name}/{per}", "power", unit.factor * _PER_HOUR[per])
            return unit
    return None


def _time_under(token: str, after: list[str]) -> str | None:
    """The time that a unit is divided by, as in Btu/h or mmbtu_hr, but not 'kWh (hr ending)'."""
    if after[:1] == ["/"]:
        per = "".join(after[1:2])
    else:
        per = "" if token.endswith("wh") and after != ["h"] else " ".join(after)
    return per if per in _PER_HOUR else None


def price_unit(text: str) -> Unit | None:
    """The unit of a price.

    >>> price_unit("Day-ahead Price [EUR/MWh]").factor, price_unit("ct/kWh").factor
    (0.001, 0.01)
    """
    parts = _parts(text)
    in_cents = bool(_CENTS & set(parts[-1])) or ["p"] in parts[:-1]
    for tokens in parts:
        names = [token for token in tokens if token != "/"]
        for position, token in enumerate(names):
            if _OTHER.fullmatch(token):
                return Unit(token, "other")
            if token in _ENERGY and token != "j":
                unit = _ENERGY[token]
                if "mills" in names[:position]:
                    return Unit(f"mills per {unit.name}", "price", 0.001 / unit.factor)
                if in_cents or (position and names[position - 1] in _HUNDREDTHS):
                    return Unit(f"cents per {unit.name}", "price", 0.01 / unit.factor)
                return Unit(f"per {unit.name}", "price", 1 / unit.factor)
    for above, under in pairwise(parts[-1]):
        if (above, under) == ("/", "mw"):  # As hourly markets write it.
            return Unit("per MWh", "price", 0.001)
        if above == "/" and (under in _MASS_KG or under in _POWER):
            return Unit(under, "other")
    if in_cents or parts[-1][-1:] == ["ct"]:
        return Unit("cents per kWh", "price", 0.01)
    return None


def factor_unit(text: str) -> Unit | None:
    """The unit of an emission factor: a mass for each unit of energy."""
    for tokens in _parts(text):
        names = [token for token in tokens if token != "/"]
        for mass, energy in pairwise(names):
            if mass in _MASS_KG and energy in _ENERGY:
                unit = _ENERGY[energy]
                return Unit(f"{mass}/{unit.name}", "factor", _MASS_KG[mass] / unit.factor)
    return None


def temperature_unit(text: str) -> Unit | None:
    for tokens in _parts(text):
        last = re.sub(r"^(?:temp|tmp|â|o)(?=[cfk]$)", "", tokens[-1]) if tokens else ""
        if last in _TEMPERATURES:
            return _TEMPERATURES[last]
    return None


def unit_in(text: str, kind: str) -> Unit | None:
    readers = {"load": load_unit, "factor": factor_unit, "temperature": temperature_unit}
    return readers.get(kind, price_unit)(text)
