"""An OpenEI Utility Rate Database (URDB) record, in any of its spellings, checked."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from plantsim.common.errors import InputError
from plantsim.readers.checking import Section, check
from plantsim.readers.series_spec import LARGEST_VALUE
from plantsim.readers.text import read_text

# The bulk download's names, in lower case, and the API's names for the same fields.
_API_NAMES = {
    "ratename": "name",
    "utilityname": "utility",
    "energyratestrux": "energyratestructure",
    "energyweekdaysched": "energyweekdayschedule",
    "energyweekendsched": "energyweekendschedule",
    "demandratestrux": "demandratestructure",
    "demandweekdaysched": "demandweekdayschedule",
    "demandweekendsched": "demandweekendschedule",
    "demandrateunits": "demandrateunit",
    "flatdemandstrux": "flatdemandstructure",
    "flatdemandunits": "flatdemandunit",
    "coincidentratestrux": "coincidentratestructure",
    "coincidentsched": "coincidentschedule",
    "coincidentrateschedule": "coincidentschedule",
    "coincidentrateunits": "coincidentrateunit",
    "demandreactpwrcharge": "demandreactivepowercharge",
    "fixedkeyvals": "fixedattrs",
    "demandkeyvals": "demandattrs",
    "energykeyvals": "energyattrs",
}

# Each schedule, and the table of rates that its numbers point into.
_RATES_OF = {
    "energyweekdayschedule": "energyratestructure",
    "energyweekendschedule": "energyratestructure",
    "demandweekdayschedule": "demandratestructure",
    "demandweekendschedule": "demandratestructure",
    "flatdemandmonths": "flatdemandstructure",
    "coincidentschedule": "coincidentratestructure",
}


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"should be a number, not {json.dumps(value)}")
    return value


def _lower(value: Any) -> Any:
    return " ".join(value.lower().split()) if isinstance(value, str) else value


def _tier_list(period: Any) -> Any:
    """The bulk download wraps a period's tiers in a table of one key, as in energyRateTiers."""
    if isinstance(period, Mapping) and len(period) == 1 and "tiers" in next(iter(period)).lower():
        return next(iter(period.values()))
    return period


def _stated(fields: Any) -> Any:
    """Fields by their lower-case API names, without those that are left blank."""
    if not isinstance(fields, Mapping):
        return fields
    stated: dict[str, Any] = {}
    for key, value in fields.items():
        name = _API_NAMES.get(key.strip().lower(), key.strip().lower())
        if value in (None, "", []):
            continue
        if name in stated and stated[name] != value:
            raise ValueError(f"{name} is given twice, with different values. Keep one")
        stated[name] = value
    return stated


Item = TypeVar("Item")
Numeric = Annotated[float, BeforeValidator(_no_boolean)]
Money = Annotated[Numeric, Field(ge=-LARGEST_VALUE, le=LARGEST_VALUE)]
Share = Annotated[Numeric, Field(ge=0, le=1)]
Index = Annotated[int, BeforeValidator(_no_boolean), Field(ge=0)]
Monthly = Annotated[list[Item], Field(min_length=12, max_length=12)]
Hours = Monthly[Annotated[list[Index], Field(min_length=24, max_length=24)]]
Lower = Annotated[Item, BeforeValidator(_lower)]
TimeUnit = Lower[Literal["$/day", "$/month", "$/year"]]
DemandUnit = Lower[Literal["kw", "kva", "hp", "kw daily", "kva daily", "hp daily"]]
EnergyUnit = Lower[
    Literal[
        "kwh",
        "kwh daily",
        "kwh/kw",
        "kwh/kva",
        "kwh/hp",
        "kwh/kw daily",
        "kwh/kva daily",
        "kwh/hp daily",
    ]
]


class UrdbTier(Section):
    """`max` counts from zero; the price is `rate` + `adj`."""

    rate: Money | None = None
    adj: Money = 0.0
    max: Annotated[Numeric, Field(ge=0)] | None = None
    sell: Money = 0.0

    @model_validator(mode="before")
    @classmethod
    def _named(cls, fields: Any) -> Any:
        return _stated(fields)

    @property
    def price(self) -> float:
        return (self.rate or 0.0) + self.adj


class UrdbEnergyTier(UrdbTier):
    unit: EnergyUnit | None = None


class UrdbDemandTier(UrdbTier):
    unit: DemandUnit | None = None


Period = Annotated[list[Item], BeforeValidator(_tier_list), Field(min_length=1, max_length=100)]
Structure = Annotated[list[Period[Item]], Field(max_length=600)]


class UrdbRecord(Section):
    """The fields that bear on a bill. All others are in `model_extra`."""

    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True)

    name: str = ""
    utility: str = ""
    energyratestructure: Structure[UrdbEnergyTier] = Field(default=[])
    energyweekdayschedule: Hours | None = None
    energyweekendschedule: Hours | None = None
    fueladjustmentsmonthly: Monthly[Money] = Field(default=[0.0] * 12)
    flatdemandstructure: Structure[UrdbDemandTier] = Field(default=[])
    flatdemandmonths: Monthly[Index] | None = None
    flatdemandunit: DemandUnit | None = None
    demandratestructure: Structure[UrdbDemandTier] = Field(default=[])
    demandweekdayschedule: Hours | None = None
    demandweekendschedule: Hours | None = None
    demandrateunit: DemandUnit | None = None
    coincidentratestructure: Structure[UrdbDemandTier] = Field(default=[])
    coincidentschedule: Hours | None = None
    coincidentrateunit: DemandUnit | None = None
    demandwindow: Annotated[Numeric, Field(ge=0, le=1440)] = 0.0
    demandratchetpercentage: Monthly[Share] = Field(default=[0.0] * 12)
    lookbackpercent: Share = 0.0
    lookbackrange: Annotated[Index, Field(le=120)] = 0
    lookbackmonths: Monthly[bool] = Field(default=[False] * 12)
    demandreactivepowercharge: Money = 0.0
    fixedchargefirstmeter: Money | None = None
    fixedchargeeaaddl: Money = 0.0
    fixedchargeunits: TimeUnit = "$/month"
    fixedmonthlycharge: Money = 0.0
    mincharge: Money | None = None
    minchargeunits: TimeUnit = "$/month"
    minmonthlycharge: Money = 0.0
    annualmincharge: Money = 0.0
    usenetmetering: bool = False
    dgrules: (
        Lower[
            Literal[
                "net metering",
                "net billing",
                "net billing instantaneous",
                "net billing hourly",
                "buy all sell all",
            ]
        ]
        | None
    ) = None

    @model_validator(mode="before")
    @classmethod
    def _named(cls, fields: Any) -> Any:
        return _stated(fields)

    @model_validator(mode="after")
    def _schedules_fit_rates(self) -> Self:
        if not any(getattr(self, name) for name in _RATES_OF.values()):
            raise ValueError(
                "energyratestructure is missing, and there are no demand rates. "
                "Download the whole record (detail=full in the API)"
            )
        for name, rates_name in _RATES_OF.items():
            schedule, count = getattr(self, name), len(getattr(self, rates_name))
            if schedule is None:
                if count > 1:
                    raise ValueError(f"{name} is missing, and {rates_name} needs it. Add it")
                continue
            highest = max(row if isinstance(row, int) else max(row) for row in schedule)
            # OpenEI's form saves a schedule of zeros for demand charges that a tariff lacks.
            if highest >= count and (highest or name.startswith("energy")):
                raise ValueError(
                    f"{name} names period {highest}, counting from 0, but {rates_name} defines "
                    f"{count} period{'' if count == 1 else 's'}. Add the missing rates from the "
                    "utility's tariff sheet, or correct the schedule"
                )
        return self


def read_record(path: Path) -> UrdbRecord:
    """The one record in a JSON file: bare, in a list, or in the API's `items`."""
    try:
        data = json.loads(read_text(path), object_pairs_hook=lambda pairs: _unique(pairs, path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid JSON: {error}. Save the record as OpenEI gives it."
        ) from None
    if isinstance(data, dict) and data.keys() <= {"error", "errors"} and data:
        raise InputError(f"{path} holds an error from the API, not a tariff. Download it again.")
    records = data.get("items", [data]) if isinstance(data, dict) else data
    records = [records] if isinstance(records, dict) else records
    if not isinstance(records, list) or not all(isinstance(each, dict) for each in records):
        raise InputError(f"{path} is not a URDB record. Save the record as OpenEI gives it.")
    if len(records) != 1:
        raise InputError(
            f"{path} holds {len(records)} tariffs. Keep exactly one (getpage=LABEL in the API)."
        )
    return check(UrdbRecord, records[0], path)


def _unique(pairs: list[tuple[str, Any]], path: Path) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table and table[key] != value:
            raise InputError(f"{path}: {key} is given twice, with different values. Keep one.")
        table[key] = value
    return table
