"""Weather formats that are not read, so that a refusal can name the format and the way out."""

import re

from plantsim.common.errors import InputError

_EPW = "Give the EPW file of the same place"
_HOURLY = "Download the station's hourly data, as NOAA LCD or ISD"
_PLAIN = "Convert it to EPW, or to CSV with the columns time and ambient_c"

# What one of the first lines holds: the format, and the fix.
_TABLES = {
    r"\bTEMP_ATTRIBUTES\b.*\bDEWP\b|^STN--- WBAN": ("NOAA GSOD, with daily means", _HOURLY),
    r"^[A-Z]{2}\w{9}\d{6}(?:TMAX|TMIN|TAVG|PRCP)|^\W?STATION\W(?=.*\bTMAX\b)(?=.*\bTMIN\b)": (
        "NOAA GHCN-Daily, with daily extremes",
        _HOURLY,
    ),
    r"\btemperature_Measurement_Code\b": ("NOAA GHCNh", "Download the station as NOAA LCD"),
    r"^Conventions,G,BADC-CSV": ("Met Office MIDAS (BADC-CSV)", _PLAIN),
}
_OTHERS = {
    r"^ *USAF +WBAN +YR--MODAHRMN": ("NOAA's abbreviated ISD listing", _HOURLY),
    r"^~\d{5} .* [NS] ?\d+ +\d+ +[EW] ?\d+|^~YR MO DA HR": ("SAMSON", _PLAIN),
    r"^(?:\d{12} )?(?:METAR |SPECI )?[A-Z]{4} \d{6}Z ": ("METAR reports", _HOURLY),
    r"^#? ?STN, *YYYYMMDD,": ("KNMI station data, in tenths of a degree", _PLAIN),
    r"^\w{7}[A-Z]\d{14}.{100}": ("CWEEDS or CWEC (WY3)", _EPW),
    r"^weather_data_file_units\b": ("Daysim WEA, which has no temperature", _EPW),
    r"^ *SizingPeriod:DesignDay *,": ("EnergyPlus design days (DDY)", _EPW),
    r"^ *-EnergyPlus Weather Converter|^ Statistics for \w": ("an EnergyPlus STAT report", _EPW),
    r"^\*(?:CLIMATE|WEATHER)\b": ("an ESP-r climate file (CLM)", _EPW),
    r"^double tab1\(\d+,\d+\)": ("a Modelica table (MOS)", _EPW),
    r"^WUFI.?_WAC_": ("a WUFI climate file (WAC)", _PLAIN),
    r"^Temperature,Pressure,(?:Speed,Direction|Direction,Speed)\b.*\n\W*C,atm,": (
        "a SAM wind resource file (SRW), at hub height",
        "Give SAM's solar resource file of the same place",
    ),
}


def refuse_unread_format(head: str, source: str, *, has_column: bool) -> None:
    """A user who names a column may read one of the tables as a plain one."""
    for pattern, (name, fix) in (_OTHERS if has_column else _TABLES | _OTHERS).items():
        if re.search(pattern, head, re.MULTILINE):
            raise InputError(f"{source} is in a weather format that is not read: {name}. {fix}.")
