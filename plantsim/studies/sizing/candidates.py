"""The plants among which `size` chooses, and the scenario keys that make each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from plantsim.accounting.finance.capital import Capital
from plantsim.common.errors import InputError, suggest
from plantsim.common.limits import MAX_CASES, MAX_UNITS
from plantsim.equipment.device import Device, Size
from plantsim.equipment.plant import sized_devices
from plantsim.machines.loading import catalogue_names, load_machine
from plantsim.readers.checking import check
from plantsim.scenario.schema import scenario_file
from plantsim.scenario.study_sections import SizeSection
from plantsim.simulation.scenario import Scenario
from plantsim.studies.sizing.search import Candidate, next_candidates

MOST_UNITS_OF_ANOTHER_MACHINE = 8
FIRST_COUNTS = 4


@dataclass(frozen=True)
class _Machine:
    rated_kw: float
    table: Mapping[str, Any]
    """Its keys in [[units]]."""


class Shortlist:
    """The scenario's [size] table, with what it leaves open chosen from the loads."""

    def __init__(self, scenario: Scenario, capital: Capital, *, slow: bool) -> None:
        self._scenario, self._capital = scenario, capital
        keys = check(scenario_file(scenario.settings), scenario.settings, scenario.source)
        self._section = keys.size or SizeSection()
        own_sizes = {each.size: each.bought for each in scenario.plant.devices}
        # A device with neither a table nor a price is no part of this study.
        self._devices = [
            (kind, size)
            for kind, size in sized_devices()
            if size in own_sizes
            or size.price_key in capital.device_prices
            or getattr(self._section, size.name, None)
        ]
        self._size = scenario.plant_size
        self.notes: list[str] = []
        own = self._own_machines()
        if not own:
            raise self._error("size starts from a [[units]] table. Add one, with its O&M cost")
        groups = zip(own, scenario.plant.groups, strict=True)
        self.own = Candidate(
            " + ".join(name for name, group in groups if group.count),
            len(self._size.unit_kw),
            tuple(own_sizes.get(size, 0.0) for _, size in self._devices),
        )
        self._machines = self._choose_machines(own, slow)
        self._sizes = [
            self._choose_sizes(*device, own)
            for device, own in zip(self._devices, self.own.sizes, strict=True)
        ]
        self._check_prices()
        if not self._section.counts:
            self.notes.append(
                "The search stops where no neighbouring plant is better. List size.counts to try "
                "every combination."
            )

    def first(self) -> list[Candidate]:
        """Every combination if the counts are listed; if not, the start of a search."""
        if self._section.counts:
            counts = sorted(set(self._section.counts) - {0})
            total = len(self._machines) * len(counts) * math.prod(map(len, self._sizes))
            if not 1 <= total <= MAX_CASES:
                raise self._error(f"[size] gives {total:,} plants. List 1 to {MAX_CASES:,}")
            combinations = product(self._machines, counts, product(*self._sizes))
            return [Candidate(*each) for each in combinations]
        nearest = tuple(
            sizes[int(np.abs(np.subtract(sizes, own)).argmin())]
            for sizes, own in zip(self._sizes, self.own.sizes, strict=True)
        )
        found = [
            Candidate(name, count, nearest)
            for name in self._machines
            for count in sorted(self._first_counts(name))
        ]
        mixed = self.own.units and self.own.machine not in self._machines
        return [*found, self.own] if mixed and not self._section.machines else found

    def further(self, npv: Mapping[Candidate, float | None]) -> list[Candidate]:
        if self._section.counts:
            return []
        one_kind = {key: value for key, value in npv.items() if key.machine in self._machines}
        return next_candidates(one_kind, self._sizes)

    @property
    def size_names(self) -> list[str]:
        return [size.name for _, size in self._devices]

    def installed_kw(self, candidate: Candidate) -> float:
        machine = self._machines.get(candidate.machine)
        return candidate.units * machine.rated_kw if machine else self._size.total_kw

    def overrides(self, candidate: Candidate) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        if machine := self._machines.get(candidate.machine):
            keys["units"] = [{**machine.table, "count": candidate.units}]
        for (kind, _), size, own in zip(
            self._devices, candidate.sizes, self.own.sizes, strict=True
        ):
            if size != own:
                table = self._scenario.settings.get(kind.table) or {}
                keys[kind.table] = dict(kind.resized(table, size)) if size else None
        if candidate.machine in self._section.capital_per_kw:
            keys |= {"finance.capital_cost": None, "finance.capital_curve": None}
            keys["finance.capital_per_kw"] = self._section.capital_per_kw[candidate.machine]
        elif self._capital.lump_sum is not None:
            share = self.installed_kw(candidate) / self._size.total_kw
            keys["finance.capital_cost"] = self._capital.lump_sum * share
        return keys

    def edge_warnings(self, best: Candidate) -> list[str]:
        lists: list[tuple[str, float, Sequence[float]]] = [
            ("counts", best.units, self._section.counts or ()),
            *zip(self.size_names, best.sizes, self._sizes, strict=True),
        ]
        return [
            f"The best plant has the largest of size.{key} that was tried, {value:,g}. "
            "A larger one may be better."
            for key, value, tried in lists
            if len(tried) > 1 and value == max(tried)
        ]

    def _first_counts(self, name: str) -> set[int]:
        most = min(max(self._units_for(self._machines[name], np.max), 2), MAX_UNITS)
        spaced = np.geomspace(1, most, FIRST_COUNTS).round().astype(int).tolist()
        own = [self.own.units] if name == self.own.machine and self.own.units else []
        return {*own, *(range(1, most + 1) if most <= FIRST_COUNTS else spaced)}

    def _units_for(self, machine: _Machine, statistic: Any) -> int:
        return math.ceil(statistic(self._scenario.loads.electric_kw) / machine.rated_kw)

    def _own_machines(self) -> dict[str, _Machine]:
        own: dict[str, _Machine] = {}
        pairs = zip(self._scenario.plant.groups, self._scenario.settings["units"], strict=True)
        for position, (group, table) in enumerate(pairs):
            name = table["machine"] if isinstance(table["machine"], str) else group.name
            name += f" (units.{position})" if name in own else ""
            own[name] = _Machine(group.machine.rated_kw, table)
        return own

    def _choose_machines(self, own: dict[str, _Machine], slow: bool) -> dict[str, _Machine]:
        if self._section.machines:
            chosen = {name: own.get(name) or self._other(name) for name in self._section.machines}
        elif slow or self._capital.lump_sum is not None:
            chosen = own
            reason = "the strategy is slow" if slow else "finance.capital_cost prices no other"
            self.notes.append(
                f"Only the scenario's own machine is tried, as {reason}. "
                "List others in size.machines."
            )
        else:
            sold = [name for name in catalogue_names() if not name.startswith("reference-")]
            market = {name: self._other(name) for name in sold if name not in own}
            chosen = own | {
                name: machine
                for name, machine in market.items()
                if self._units_for(machine, np.mean) <= MOST_UNITS_OF_ANOTHER_MACHINE
                and machine.rated_kw <= self._scenario.loads.electric_kw.max()
            }
        if others := [name for name in chosen if name not in own]:
            self.notes.append(
                f"Also tried, with the O&M, start cost and minimum times of the first [[units]] "
                f"table: {', '.join(others)}."
            )
        if len(chosen.keys() - self._section.capital_per_kw.keys()) > 1:
            self.notes.append(
                "Machines are priced alike, by [finance]. Give each its own price in "
                "size.capital_per_kw."
            )
        return chosen

    def _other(self, name: str) -> _Machine:
        try:
            machine = load_machine(name, base_dir=self._scenario.base_dir)
        except InputError as error:
            raise self._error(f"size.machines: {str(error).rstrip('.')}") from error
        table = {**self._scenario.settings["units"][0], "machine": name}
        table.pop("name", None)
        return _Machine(machine.rated_kw, table)

    def _choose_sizes(self, kind: type[Device], size: Size, own: float) -> list[float]:
        """A device with no price of its own stays as it is: a larger one would look free."""
        listed, usual = (
            getattr(self._section, size.name, None),
            kind.usual_sizes(self._scenario.site),
        )
        if size.price_key in self._capital.device_prices:
            sizes = sorted(set(listed or [0.0, own, *(float(f"{each:.2g}") for each in usual)]))
            if any(sizes) and not own and kind.note_on_adding():
                self.notes.append(kind.note_on_adding())
            if not (listed or usual or kind.when_absent):
                self.notes.append(f"List size.{size.name} to try other sizes of the {kind.title}.")
            return sizes
        fix = f"Set finance.{size.price_key}"
        if listed and set(listed) != {own}:
            raise self._error(
                f"size.{size.name} varies the {kind.title}, which has no price. {fix}"
            )
        if any(usual):
            state = "stays as it is" if own else "is not tried"
            self.notes.append(f"The {kind.title} {state}, as it has no price. {fix}.")
        return [own]

    def _check_prices(self) -> None:
        for name in self._section.capital_per_kw.keys() - self._machines.keys():
            raise self._error(
                f"size.capital_per_kw prices '{name}', which is not in size.machines. "
                + suggest(name, self._machines).rstrip(".")
            )
        lump_sum = self._capital.lump_sum
        if lump_sum is None or self._machines.keys() <= self._section.capital_per_kw.keys():
            return
        if not self._size.total_kw:
            raise self._error("finance.capital_cost is for no units. Use finance.capital_per_kw")
        self.notes.append(
            f"finance.capital_cost is the price of the scenario's {self._size.total_kw:,.0f} kW. "
            f"Other sizes are priced in proportion, at {lump_sum / self._size.total_kw:,.0f} per "
            "kW. Use capital_curve or capital_fixed for economies of scale."
        )

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._scenario.source}: {message}{'' if message[-1] == '?' else '.'}")
