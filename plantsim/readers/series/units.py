"""Units named in a column's header or in the `unit` option."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from plantsim.common.arrays import Floats
from plantsim.common.conversions import KWH_PER_MMBTU, KWH_PER_THERM

KWH_PER_BTU = KWH_PER_MMBTU / 1e6
KW_PER_TON = 12_000 * KWH_PER_BTU

Quantity = Literal["power", "energy", "price", "factor", "temperature", "other"]


@dataclass(frozen=True)
class Unit:
    """value * factor + offset is in kW, kWh, money per kWh, kg per kWh or degrees Celsius.

    For gas or steam it is in the `amount`, or that per hour if `is_flow`, or money for each.
    """

    name: str
    quantity: Quantity
    factor: float = 1.0
    offset: float = 0.0
    amount: Literal["m3", "kg"] | None = None
    is_flow: bool = False

    def convert(self, values: Floats, to: "Unit") -> Floats:
        if self == to:
            return values
        return (values * self.factor + self.offset - to.offset) / to.factor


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
    "TWh": 1e9,
    "J": 1 / 3.6e6,
    "kJ": 1 / 3.6e3,
    "MJ": 1 / 3.6,
    "GJ": 1e3 / 3.6,
    "TJ": 1e6 / 3.6,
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
_PER_HOUR = {"h": 1.0, "hr": 1.0, "hour": 1.0, "d": 1 / 24, "day": 1 / 24}
_PER_HOUR |= {"min": 60.0, "s": 3600.0, "sec": 3600.0}
_FT3, _LB = 0.3048**3, _MASS_KG["lb"]
_M3 = {"m3": 1.0, "nm3": 1.0, "sm3": 1.0, "smc": 1.0, "litre": 1e-3, "gal": 3.785411784e-3}
_M3 |= {"ft3": _FT3, "cf": _FT3, "scf": _FT3, "ccf": 100 * _FT3, "hcf": 100 * _FT3}
_M3 |= {"mcf": 1e3 * _FT3, "mscf": 1e3 * _FT3, "kcf": 1e3 * _FT3, "mmcf": 1e6 * _FT3}
_KG = {"kg": 1.0, "tonne": 1e3, "lb": _LB, "klb": 1e3 * _LB}
_AMOUNTS = {name: Unit(name, "other", size, amount="m3") for name, size in _M3.items()}
_AMOUNTS |= {name: Unit(name, "other", size, amount="kg") for name, size in _KG.items()}
_INITIALS = {"t": "tonne", "l": "litre"}  # Too short to be trusted in a header.
_TEMPERATURES = {
    **dict.fromkeys(["c", "degc", "celsius", "gradc"], CELSIUS),
    **dict.fromkeys(["f", "degf", "fahrenheit"], FAHRENHEIT),
    **dict.fromkeys(["k", "kelvin"], KELVIN),
}
_HUNDREDTHS = {"c", "ct", "cts", "cent", "cents", "¢", "p", "pence", "gbx", "ore", "øre", "rp"}
_HUNDREDTHS |= {"snt", "gr", "centimes", "centimos", "rappen"}
_CENTS = _HUNDREDTHS - {"c", "p", "ct", "gr"}  # Those mean other things when they stand alone.
_MONEY = re.compile(
    r"[$€£¥]|euros?|dollars?|eur|usd|gbp|chf|cad|aud|nzd|dkk|nok|sek|pln|czk|jpy|lb?mp|rrp"
)
_PRICE_WORD = re.compile(r"\w*(?:price|preis)\w*|prix|precio|prezzo|prijs|tariff")
_USE_WORD = re.compile(r"usage|consum\w+|verbr\w+|delivered|returned|received|reading|meter")
_ENERGY_NAME = re.compile(r"[eqw]|energ\w+|usage|consum\w+|verbrauch|\w*arbeit|heat|wärme")
# MBtu and Mlb are among these as their M is a thousand to some and a million to others.
_OTHER = re.compile(r"[km]?(?:var|varh|va|vah)|m2|ft2|sqft|%|pct|percent|mbtu|mlb|[km]?t[oc]e|kgoe")
# None of these may pass for a load with no unit.
_NO_LOAD = re.compile(
    r"b?hp|horsepower|amps?|amperes?|volts?|kv|hz|rpm|psi[ag]?|[hkm]pa|m?bar|pj|cal|calories?"
    r"|thermies?|frigories?|pulses?|impulse|bbl|barrels?|deg[cf]|celsius|fahrenheit|kelvin"
)
_MULTIPLE = re.compile(
    r"(?:^|[\[({])\s*(?:in )?(?:1[,. ]?00+s?|10|0[.,]0*1|1/10+)\s*(?=[kmg]?(?:w|j\b)|btu|m3|lb)"
    r"|(?<![a-z])[x\u00d7*]\s*(?:1[,.]?0+|0[.,]0*1)\b|\b10\^|\b1e\d|'000|/ ?10+\b(?! ?min)"
    r"|\b(?:thousands?|millions?|hundreds?|tenths?|tsd|mio)\b(?! (?:btu|cubic|pounds))",
    re.IGNORECASE,
)
_LONG_TIMES = {"a", "y", "yr", "year", "jahr", "month", "mo", "week"}
# What brackets hold when they do not hold a unit.
_REMARKS = re.compile(
    r"\w*ly|time ?step|run ?period|annual|interval|\d+ ?(?:min\w*|h)|av(?:g|erage)|mean|mittel\w*"
    r"|m(?:ax|in)(?:imum)?|sum(?:me)?|total|gesamt|all|net(?:to)?|gross|brutto|raw|clean(?:ed)?"
    r"|actual|real|active|\w{3,}(?:ed|ing)|forecast|baseline|base|peak|off ?peak|day|night|[hn]t"
    r"|old|new|low|high|in|out|import|export|bezug|grid|site|main|plant|meter|load|demand"
    r"|power|value|el(?:ec\w*)?|th(?:ermal)?|heat|dhw|hvac|gas|steam|north|south|east|west"
    r"|boiler|chiller|building|house|kitchen|cooling|water|pump|fan|lights?|hall|shop|bar"
    r"|hotel|hospital|office|school|campus|utc|local|[ad]c|[a-jln-z]{0,2}[\d .:/-]+|"
)
_NAME = re.compile(r"[A-Z][^\W\dA-Z]{4,}(?<!s)|[A-Z][a-z]+(?:-[A-Z][a-z]+)+")
_UNIT_STEMS = re.compile(
    r"(?i)watt|joule|therm|[ck]alor|ton|pound|hour|stunde|meter|kilo|mega|giga"
)
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"million btus?|mm btu|mmbtus", "mmbtu"),
        (r"thousand cubic feet", "mcf"),
        (r"hundred cubic feet", "ccf"),
        (r"million cubic feet", "mmcf"),
        (r"cubic f[eo]+t|\bcu\.? ?ft\b|\bft\^3", "ft3"),
        (r"cubic met(?:er|re)s?|kubikmeter|\bcbm\b|(?<=\b[ns])m\^3|\bm\^3", "m3"),
        (r"\blit(?:re|er)s?\b|\bl(?= ?/ ?(?:s|h|min)\b)|(?<=/) ?l$|^l$", "litre"),
        (r"\bgallons?\b", "gal"),
        (r"thousand pounds", "klb"),
        (r"\b([km]?lb)[sm]\b", r"\1"),
        (r"\b(k?)pph\b", r"\1lb/h"),
        (r"\b([sm]?cf)h\b", r"\1/h"),
        (r"\b(s?cf)m\b", r"\1/min"),
        (r"\bgpm\b", "gal/min"),
        (r"\btonnes\b", "tonne"),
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
        (r"\b([kmg]w)(?:[ ·*.-]h|[·*-]?hrs?|-hours?)\b", r"\1h"),
        (r"\b([kmg]wh?)(?:e|el|t|th|r|c|hhv|lhv)\b", r"\1"),
        (r"\b(therm|btu|ton)s\b", r"\1"),
        (r"btu ?(?:h|hr)\b", "btu/h"),
        (r"\b(?:tr|rt)$", "ton"),
        (r"\b(?:ton[- ]?(?:h|hrs?|hours?)|rth)\b", "ton-h"),
        (r"\b(?:per|pro)\b", "/"),
        (r"co2[- ]?(?:eq?)?", " "),
        (r"\b(?:euro?|us|[cu]ad|aud)-?(?:cents?|cts?)\b|\busc\b|\bc(?:ts?)?[€$]", " cents "),
        (r"/ ?th\b", "/therm"),
        (r"\bt(?:on)? ?/ ?hr?\b|\btph\b|\bt h$", "tonne/h"),
    )
]
_TOKEN = re.compile(r"ton-h|[^\W_]+|[/$€£¥¢%]")
_JOINED_UNIT = re.compile(  # As in LoadMW and EnergyWh.
    r"(?<=[a-z])(?=[kKM]W[hH]?\b)|(?<=[a-z]{2}[a-jl-z])(?=(?:Wh?|[MG]J)\b)"
)
_BRACKETED = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")

CHOICES = {
    "load": "kW, MW, W, kWh, MWh, Wh, J, GJ, Btu/h, MMBtu, therm or ton",
    "price": "EUR/MWh, USD/kWh, ct/kWh, USD/MMBtu or USD/therm, in any currency",
    "factor": "kg/kWh, g/kWh, kg/MWh or lb/MWh",
    "temperature": "C, F or K",
}


@lru_cache(maxsize=4096)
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
    if any(token in _CENTS or _MONEY.fullmatch(token) for token in tokens):
        return True
    return any(map(_PRICE_WORD.fullmatch, tokens)) and not _names_a_register(text)


def _names_a_register(text: str) -> bool:
    """Whether a price or tariff only says which use is meant, as in "Tariff 2 (kWh)"."""
    tokens, unit = _tokens(text[:200]), load_unit(text)
    if _HUNDREDTHS & set(tokens):
        return False
    if "tariff" not in tokens:
        return unit is not None and names_use(text)
    is_aside = "tariff" not in _tokens(_BRACKETED.sub(" ", text[:200]))
    is_numbered = any(re.fullmatch(r"t?\d", token) for token in tokens)
    return is_aside or is_numbered or names_use(text) or (unit is not None and len(tokens) > 2)


def names_use(text: str) -> bool:
    return any(map(_USE_WORD.fullmatch, _tokens(text[:200])))


def load_unit(text: str) -> Unit | None:
    """The unit of power or energy in a header, or any other that it is known to name.

    >>> load_unit("Electricity:Facility [J](Hourly)").name, load_unit("heat_kbtu_per_h").name
    ('J', 'kBtu/h')
    """
    parts = _parts(text)
    for tokens in parts:
        for position in reversed(range(len(tokens))):
            if unit := _unit_at(tokens, position):
                multiple = _MULTIPLE.search(text[:200])
                return Unit(f"multiples of {unit.name}", "other") if multiple else unit
    return next((Unit(token, "other") for token in parts[-1] if _NO_LOAD.fullmatch(token)), None)


def _unit_at(tokens: list[str], position: int) -> Unit | None:
    token, before, after = tokens[position], tokens[:position], tokens[position + 1 :]
    is_alone = before[-1:] == ["/"] or len(tokens) == 1  # Not as in "11 kV feeder, kW".
    if _OTHER.fullmatch(token) or (is_alone and _NO_LOAD.fullmatch(token)):
        return Unit(token, "other")
    unit, per = _known(token), _time_under(token, after)
    if unit is None or (len(token) == 1 and after and not per):
        return None  # A lone W or J counts only at the end.
    if before[-1:] == ["/"] and position > 1 and len(before[-2]) > 1 and _known(before[-2]):
        return Unit(f"{before[-2]}/{token}", "other")
    if after[:1] == ["/"] and _LONG_TIMES & set(after[1:2]):
        return Unit(f"{unit.name}/{after[1]}", "other")
    if not per or unit.quantity == "power":
        return unit
    unit = replace(unit, name=f"{unit.name}/{per}", factor=unit.factor * _PER_HOUR[per])
    return replace(unit, is_flow=True) if unit.amount else replace(unit, quantity="power")


def _known(token: str) -> Unit | None:
    return _POWER.get(token) or _ENERGY.get(token) or _AMOUNTS.get(token)


def unknown_unit(text: str, kind: str) -> Unit | None:
    """What a header with no known unit has in a unit's place, unless that is a plain remark.

    >>> unknown_unit("Heat [PS]", "load").name, unknown_unit("Heat (hourly)", "load")
    ('PS', None)
    """
    text = unicodedata.normalize("NFKC", text[:200])
    if kind == "temperature":
        found = re.search(r"(?:°|\bdeg) ?(?!rees?\b)[a-z]+", text, re.IGNORECASE)
        return Unit(found[0], "other") if found else None
    if kind != "load":
        return None
    for found in _BRACKETED.finditer(text):
        inner = found[1].strip()
        each = re.findall(r"[^\s,]+", inner.lower())
        is_prose = len(each) > 1 and not re.search(r"/|\bper\b", inner)
        if is_prose and (found[0][0] == "(" or any(map(_REMARKS.fullmatch, each))):
            continue
        is_name = found[0][0] == "(" and _NAME.fullmatch(inner) and not _UNIT_STEMS.search(inner)
        if not is_name and not _REMARKS.fullmatch(inner.lower().replace("-", " ").strip()):
            return Unit(inner[:30], "other")
    found = re.search(r"° ?\w*|\b[кМГ]?(?:Вт|кал|Дж)\S*", text) or _MULTIPLE.search(text)
    return Unit(found[0].strip(), "other") if found else None


def energy_content(text: str) -> Unit | None:
    """A figure such as "38.5 MJ/m3" as a unit whose factor is in kWh for each m3 or kg.

    >>> round(energy_content("36 MJ/m3").factor, 9)
    10.0
    """
    found = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*(\D.*)", text[:200])
    tokens = [token for token in _tokens(found[2]) if token not in ("hhv", "lhv")] if found else []
    if not found or len(tokens) != 3 or tokens[1] != "/":
        return None
    energy, amount = _ENERGY.get(tokens[0]), _AMOUNTS.get(_INITIALS.get(tokens[2], tokens[2]))
    if energy is None or amount is None:
        return None
    return replace(
        amount, name=text.strip(), factor=float(found[1]) * energy.factor / amount.factor
    )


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
            if token != "j" and (unit := _ENERGY.get(token) or _AMOUNTS.get(token)):
                coin, value = "", 1.0
                if "mills" in names[:position]:
                    coin, value = "mills ", 0.001
                elif in_cents or (position and names[position - 1] in _HUNDREDTHS):
                    coin, value = "cents ", 0.01
                per = replace(unit, name=f"{coin}per {unit.name}", factor=value / unit.factor)
                return per if unit.amount else replace(per, quantity="price")
    for above, under in pairwise(parts[-1]):
        if (above, under) == ("/", "mw"):  # As hourly markets write it.
            return Unit("per MWh", "price", 0.001)
        if above == "/" and (under in _MASS_KG or under in _POWER):
            return Unit(under, "other")
    for coin, slash, under in zip(parts[-1], parts[-1][1:], parts[-1][2:], strict=False):
        is_coin, is_other_coin = (bool(_MONEY.fullmatch(t)) or t in _CENTS for t in (coin, under))
        if is_coin and slash == "/" and not is_other_coin:
            return Unit(f"{coin}/{under}", "other")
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
        for mass, slash, under in zip(tokens, tokens[1:], tokens[2:], strict=False):
            if mass in _MASS_KG and slash == "/":
                return Unit(f"{mass}/{under}", "other")
    return None


def temperature_unit(text: str) -> Unit | None:
    for tokens in _parts(text):
        last = re.sub(r"^(?:temp|tmp|â|o)(?=[cfk]$)", "", tokens[-1]) if tokens else ""
        if last in _TEMPERATURES:
            is_multiple = _MULTIPLE.search(text) or re.search(r"\b0[.,]1 ?[°cfk]", text, re.I)
            return Unit(f"multiples of {last}", "other") if is_multiple else _TEMPERATURES[last]
    return None


def unit_in(text: str, kind: str) -> Unit | None:
    readers = {"load": load_unit, "factor": factor_unit, "temperature": temperature_unit}
    return readers.get(kind, price_unit)(text)
