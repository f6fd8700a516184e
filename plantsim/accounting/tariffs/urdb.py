"""A checked URDB record as a Tariff, with a warning for each charge that is not billed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from plantsim.accounting.tariffs.demand_charge import DemandRate, Ratchet
from plantsim.accounting.tariffs.energy_charge import EnergyRate
from plantsim.accounting.tariffs.rates import Holidays, HourTable, Tier, Tiers
from plantsim.accounting.tariffs.tariff import Metering, Periodic, Tariff
from plantsim.accounting.tariffs.urdb_record import (
    UrdbDemandTier,
    UrdbEnergyTier,
    UrdbRecord,
    UrdbTier,
    read_record,
)
from plantsim.common.errors import InputError

KW_PER_HP = 0.7456998715822702
NO_LIMIT = 1e9  # records write "no limit" as a very large max

_METERING: dict[str, Metering] = {
    "net metering": "net-metering",
    "net billing hourly": "hourly-net-billing",
    "buy all sell all": "buy-all-sell-all",
}
_ABOUT_THE_RECORD = re.compile(
    r"_id|label|uri|approved|is_?default|eiaid|revisions|super[sc]edes|sector|country|"
    r"servicetype|phasewiring|description|.*comments|.*date|.*_update|source.*|voltage.*|"
    r"peakkw.*|(min|max)(demand|energy)|(demand|energy)(min|max|units|hist.*)|service(min|max)"
)
_CHARGE_IN_WORDS = re.compile(
    r"\bminimum (?:\w+ ){0,2}(?:charge|bill)|\bratchet|\bnot included\b", re.IGNORECASE
)


def read_urdb(path: Path, holidays: Holidays, *, ratchet_wraps: bool = False) -> Tariff:
    record = read_record(path)
    _check_tier_order(record, path)
    ratchet = _ratchet(record, ratchet_wraps)
    hours = _hours(record.energyweekdayschedule, record.energyweekendschedule, holidays)
    periods = record.energyratestructure or [[UrdbEnergyTier()]]
    minimum, minimum_per_year = _minimums(record)
    usual: Metering = "net-metering" if record.usenetmetering else "net-billing"
    return Tariff(
        energy=EnergyRate(
            hours,
            tuple(_energy_tiers(tiers, [tier.price for tier in tiers]) for tiers in periods),
            monthly_adder=tuple(record.fueladjustmentsmonthly),
            ratchet=ratchet,
        ),
        export=EnergyRate(
            hours, tuple(_energy_tiers(tiers, [tier.sell for tier in tiers]) for tiers in periods)
        ),
        metering=_METERING.get(record.dgrules, "net-billing") if record.dgrules else usual,
        demand=tuple(_demand_rates(record, holidays, ratchet)),
        demand_window_minutes=record.demandwindow or None,
        fixed=_fixed(record),
        minimum=minimum,
        minimum_per_year=minimum_per_year,
        name=": ".join(filter(None, [record.utility, record.name])),
        warnings=tuple(
            f"{path.name}: {warning}"
            for warning in (*_unbilled(record, ratchet), *_approximate(record), *_in_words(record))
        ),
        source_files=(path,),
    )


def _hours(
    weekdays: list[list[int]] | None, weekends: list[list[int]] | None, holidays: Holidays
) -> HourTable:
    days = [schedule or [[0] * 24] * 12 for schedule in (weekdays, weekends)]
    return HourTable(np.array(days, dtype=np.intp), holidays)


def _limit(tier: UrdbTier) -> float:
    return inf if tier.max is None or tier.max >= NO_LIMIT else tier.max


def _units(tiers: Sequence[UrdbEnergyTier]) -> list[str]:
    """Each tier's unit. A tier that states none has the unit of the one before."""
    units = [next((tier.unit for tier in tiers if tier.unit), "kwh")]
    for tier in tiers:
        units.append(tier.unit or units[-1])
    return list(units[1:])


def _heads_a_block(tiers: Sequence[UrdbEnergyTier], position: int) -> bool:
    """Whether a kWh/kW tier only bounds the kWh tiers after it, as in hours-use tariffs."""
    units = _units(tiers)
    return (
        position + 2 < len(tiers)
        and "/" in units[position]
        and "/" not in units[position + 1]
        and tiers[position + 1].max is not None
    )


def _energy_tiers(tiers: Sequence[UrdbEnergyTier], prices: list[float]) -> Tiers:
    if len(set(prices)) == 1:
        return (Tier(prices[0]),)
    built, block = [], Tier(0.0)
    for position, (tier, unit, price) in enumerate(zip(tiers, _units(tiers), prices, strict=True)):
        limit = _limit(tier) / (KW_PER_HP if "hp" in unit else 1)
        daily = "daily" in unit
        if "/" not in unit:
            own = Tier(price, up_to_per_day=limit) if daily else Tier(price, up_to=limit)
            built.append(
                replace(
                    own, up_to_per_kw=block.up_to_per_kw, up_to_per_kw_day=block.up_to_per_kw_day
                )
            )
            continue
        own = Tier(price, up_to_per_kw_day=limit) if daily else Tier(price, up_to_per_kw=limit)
        if _heads_a_block(tiers, position):
            block = own
        else:
            block = Tier(0.0)
            built.append(own)
    return tuple(built)


def _structures(record: UrdbRecord) -> dict[str, Sequence[Sequence[UrdbTier]]]:
    return {
        "energyratestructure": record.energyratestructure,
        "flatdemandstructure": record.flatdemandstructure,
        "demandratestructure": record.demandratestructure,
        "coincidentratestructure": record.coincidentratestructure,
    }


def _check_tier_order(record: UrdbRecord, path: Path) -> None:
    for name, structure in _structures(record).items():
        for number, tiers in enumerate(structure):
            is_energy = name == "energyratestructure"
            if is_energy and len(set(_units(record.energyratestructure[number])[:-1])) > 1:
                continue  # limits in different units have no order
            limits = [_limit(tier) for tier in tiers[:-1]]
            if any(tier.max is None for tier in tiers[:-1]) or limits != sorted(limits):
                raise InputError(
                    f"{path}: {name}.{number}: every tier but the last needs a max, counted from "
                    "zero and no lower than the one before. Correct it from the tariff sheet."
                )


def _demand_units(record: UrdbRecord) -> dict[str, str]:
    """The unit of each table of demand rates that the record has."""
    tables = (
        ("flatdemandunit", record.flatdemandstructure),
        ("demandrateunit", record.demandratestructure),
        ("coincidentrateunit", record.coincidentratestructure),
    )
    return {
        key: getattr(record, key) or structure[0][0].unit or "kw"
        for key, structure in tables
        if structure
    }


def _demand_rates(
    record: UrdbRecord, holidays: Holidays, ratchet: Ratchet | None
) -> Iterator[DemandRate]:
    units = _demand_units(record)
    if record.flatdemandstructure:
        months = [[period] * 24 for period in record.flatdemandmonths or [0] * 12]
        hours = _hours(months, months, holidays)
        rate = _demand_rate(hours, record.flatdemandstructure, units["flatdemandunit"])
        yield replace(rate, ratchet=ratchet)
    if record.demandratestructure:
        hours = _hours(record.demandweekdayschedule, record.demandweekendschedule, holidays)
        yield _demand_rate(hours, record.demandratestructure, units["demandrateunit"])
    if record.coincidentratestructure:
        hours = _hours(record.coincidentschedule, record.coincidentschedule, holidays)
        yield _demand_rate(hours, record.coincidentratestructure, units["coincidentrateunit"])


def _demand_rate(hours: HourTable, structure: list[list[UrdbDemandTier]], unit: str) -> DemandRate:
    kw = KW_PER_HP if "hp" in unit else 1.0
    tiers = [tuple(Tier(tier.price / kw, _limit(tier) * kw) for tier in each) for each in structure]
    return DemandRate(hours, tuple(tiers), per_day="daily" in unit)


def _ratchet(record: UrdbRecord, wraps: bool) -> Ratchet | None:
    fractions = [max(each, record.lookbackpercent) for each in record.demandratchetpercentage]
    if not any(fractions):
        return None
    months = [month for month, counts in enumerate(record.lookbackmonths, 1) if counts]
    return Ratchet(
        tuple(fractions), record.lookbackrange or 11, tuple(months or range(1, 13)), wraps
    )


def _fixed(record: UrdbRecord) -> Periodic:
    if not record.fixedchargefirstmeter:
        return Periodic(per_month=record.fixedmonthlycharge)
    if record.fixedchargeunits == "$/day":
        return Periodic(per_day=record.fixedchargefirstmeter)
    months = 12 if record.fixedchargeunits == "$/year" else 1
    return Periodic(per_month=record.fixedchargefirstmeter / months)


def _minimums(record: UrdbRecord) -> tuple[Periodic, float]:
    """The minimum of each month, and of each year."""
    monthly = Periodic(per_month=record.minmonthlycharge)
    if not record.mincharge:
        return monthly, record.annualmincharge
    if record.minchargeunits == "$/year":
        return monthly, record.mincharge
    if record.minchargeunits == "$/day":
        return Periodic(per_day=record.mincharge), record.annualmincharge
    return Periodic(per_month=record.mincharge), record.annualmincharge


def _unbilled(record: UrdbRecord, ratchet: Ratchet | None) -> Iterator[str]:
    if not record.energyratestructure:
        yield "there is no energyratestructure, so energy is not billed."
    if record.demandreactivepowercharge:
        yield (
            f"demandreactivepowercharge ({record.demandreactivepowercharge:g} per kVAR) is not "
            "billed: loads have no reactive power."
        )
    if record.fixedchargeeaaddl:
        yield "fixedchargeeaaddl is not billed: the site is taken to have one meter."
    if ratchet and not record.flatdemandstructure and record.demandratestructure:
        yield (
            "the ratchet (demandratchetpercentage, lookbackpercent) is not billed on time-of-use "
            "demand. If it applies there, write those charges as [[grid.demand]] with a ratchet."
        )
    if any(record.lookbackmonths) and not ratchet:
        yield "lookbackmonths is not billed, because lookbackpercent is missing."
    for name, value in (record.model_extra or {}).items():
        if name in ("fixedattrs", "demandattrs", "energyattrs"):
            yield f"{name} lists terms in words, such as riders or discounts. They are not billed."
        elif value and not _ABOUT_THE_RECORD.fullmatch(name):
            yield f"the field {name[:60]!r} is unknown, and is not billed."


def _approximate(record: UrdbRecord) -> Iterator[str]:
    if record.coincidentratestructure:
        yield (
            "coincidentratestructure is billed on the site's own peak in each period, because the "
            "hour of the grid's peak is unknown. The real charge may be lower."
        )
    units = _demand_units(record)
    for name, unit in units.items():
        if "daily" in unit:
            yield f"{name} is daily: each day is billed on the month's peak. It may be lower."
    energy_units = [unit for tiers in record.energyratestructure for unit in _units(tiers)]
    if any("kva" in unit for unit in [*units.values(), *energy_units]):
        yield "kVA is billed as kW, at a power factor of 1. The real bill may be higher."
    for name, structure in _structures(record).items():
        if any(_limit(tiers[-1]) < inf for tiers in structure):
            yield f"the last tier of {name} has a max. Use beyond it is billed at that tier's rate."
        if unpriced := _tiers_without_rate(record, name):
            yield f"{name} has no rate in {', '.join(unpriced[:5])}. The rate is taken as zero."


def _tiers_without_rate(record: UrdbRecord, name: str) -> list[str]:
    return [
        f"period {number} tier {place}"
        for number, tiers in enumerate(getattr(record, name))
        for place, tier in enumerate(tiers)
        if tier.rate is None
        and not (name == "energyratestructure" and _heads_a_block(tiers, place))
    ]


def _in_words(record: UrdbRecord) -> Iterator[str]:
    for name, text in (record.model_extra or {}).items():
        is_prose = name == "description" or name.endswith("comments")
        if is_prose and (found := _CHARGE_IN_WORDS.search(" ".join(str(text).split()))):
            yield (
                f"{name} says '{found[0]}'. Charges that stand only in the text are not billed: "
                "read it, and add any that apply."
            )
