"""The tiers of a URDB period, whose limits may mix kWh with kWh per kW of demand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from math import inf

from plantsim.accounting.tariffs.rates import Tier, Tiers
from plantsim.accounting.tariffs.urdb_record import UrdbEnergyTier, UrdbTier

KW_PER_HP = 0.7456998715822702
NO_LIMIT = 1e9  # records write "no limit" as a very large max


def limit_of(tier: UrdbTier) -> float:
    return inf if tier.max is None or tier.max >= NO_LIMIT else tier.max


def units_of(tiers: Sequence[UrdbEnergyTier]) -> list[str]:
    """Each tier's unit. A tier that states none has the unit of the one before."""
    units = [next((tier.unit for tier in tiers if tier.unit), "kwh")]
    for tier in tiers:
        units.append(tier.unit or units[-1])
    return list(units[1:])


def block_heads(tiers: Sequence[UrdbEnergyTier]) -> set[int]:
    """The kWh/kW tiers that only bound the kWh tiers after them, as in hours-use tariffs.

    One with a rate of its own, before a last kWh tier that takes the rest, is a plain tier.
    """
    units, heads = units_of(tiers), set()
    for place, unit in enumerate(units[:-1]):
        takes_the_rest = place + 2 == len(tiers) and tiers[place].rate
        if "/" in unit and "/" not in units[place + 1] and not takes_the_rest:
            heads.add(place)
    return heads


def bounded_energy_tiers(tiers: Sequence[UrdbEnergyTier]) -> dict[int, Tier]:
    """By place in the record: each tier that is billed, with its own limit and its block's."""
    heads = block_heads(tiers)
    billed, block = {}, Tier(0.0)
    for place, (tier, unit) in enumerate(zip(tiers, units_of(tiers), strict=True)):
        limit, daily = limit_of(tier) / (KW_PER_HP if "hp" in unit else 1), "daily" in unit
        if "/" in unit:
            block = Tier(0.0, up_to_per_kw_day=limit) if daily else Tier(0.0, up_to_per_kw=limit)
            own = block
        else:
            own = replace(block, up_to_per_day=limit) if daily else replace(block, up_to=limit)
        if place not in heads:
            billed[place] = replace(own, price=tier.price)
            block = Tier(0.0) if "/" in unit else block
    return billed


def energy_tiers(tiers: Sequence[UrdbEnergyTier], *, selling: bool = False) -> Tiers:
    built = [
        replace(tier, price=tiers[place].sell) if selling else tier
        for place, tier in bounded_energy_tiers(tiers).items()
    ]
    return (Tier(built[0].price),) if len({tier.price for tier in built}) == 1 else tuple(built)


def bounded_tiers(tiers: Sequence[UrdbTier]) -> dict[int, Tier]:
    """As `bounded_energy_tiers`, for a period of any table. The last tier takes the rest."""
    if energy := [tier for tier in tiers if isinstance(tier, UrdbEnergyTier)]:
        billed = bounded_energy_tiers(energy)
    else:
        billed = {place: Tier(tier.price, limit_of(tier)) for place, tier in enumerate(tiers)}
    return billed | {len(tiers) - 1: Tier(tiers[-1].price)}


def dead_tiers(tiers: Sequence[UrdbTier]) -> Iterator[tuple[int, bool]]:
    """Each tier that no load can reach, where that changes the bill, and whether it is merely
    empty: it ends just where the stated max of an earlier one does."""
    ends = {place: _ends(tier) for place, tier in bounded_tiers(tiers).items()}
    for place, own in ends.items():
        for earlier in takewhile(place.__gt__, ends):
            one, other = tiers[earlier], tiers[place]
            is_covered = all(
                theirs >= ours for theirs, ours in zip(ends[earlier], own, strict=True)
            )
            if is_covered and (one.price, one.sell) != (other.price, other.sell):
                yield place, ends[earlier] == own and one.max is not None
                break


def _ends(tier: Tier) -> list[float]:
    """Where a tier ends, in kWh and in kWh/kW, in the shortest month and in the longest."""
    limits = ((tier.up_to, tier.up_to_per_day), (tier.up_to_per_kw, tier.up_to_per_kw_day))
    return [min(monthly, days * daily) for monthly, daily in limits for days in (28, 31)]
