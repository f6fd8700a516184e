"""The gas at a station, and the record kept while many cycles are solved at once as arrays."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from plantsim.common.arrays import Bools, Floats
from plantsim.thermo.gas import Gas, Values


@dataclass(frozen=True)
class Stream:
    """A total state. `flow`, and the `fuel` burnt in it, are per kg of air into the engine."""

    gas: Gas
    temperature_k: Values
    pressure_pa: Values
    flow: Values = 1.0
    fuel: Values = 0.0

    @property
    def enthalpy(self) -> Floats:
        return self.gas.enthalpy(self.temperature_k)

    def at(self, temperature_k: Values, pressure_pa: Values) -> "Stream":
        return replace(self, temperature_k=temperature_k, pressure_pa=pressure_pa)

    def after_loss(self, loss: float) -> "Stream":
        return replace(self, pressure_pa=self.pressure_pa * (1 - loss))

    def heated(self, heat_j_kg: Values) -> "Stream":
        outlet_k = self.gas.temperature_at(self.enthalpy + heat_j_kg, self.temperature_k)
        return replace(self, temperature_k=outlet_k)

    def joined_by(self, other: "Stream", heat_j: Values) -> "Stream":
        """Mixed with another stream and some added energy, with no loss of pressure."""
        flow = self.flow + other.flow
        enthalpy = (self.flow * self.enthalpy + other.flow * other.enthalpy + heat_j) / flow
        gas = self.gas.mixed_with(other.gas, other.flow / self.flow)
        mixed_k = gas.temperature_at(enthalpy, self.temperature_k)
        return Stream(gas, mixed_k, self.pressure_pa, flow, self.fuel + other.fuel)


@dataclass
class Record:
    """Stations in the order of the flow, figures by their public keys, and what is impossible."""

    stations: dict[str, Stream] = field(default_factory=dict)
    bleeds: dict[str, Stream] = field(default_factory=dict)
    figures: dict[str, Values] = field(default_factory=dict)
    _checks: list[tuple[Any, str, dict[str, Any]]] = field(default_factory=list)

    def station(self, name: str, stream: Stream) -> Stream:
        self.stations[name] = stream
        return stream

    def require(self, holds: Any, message: str, **values: Any) -> None:
        """`holds` must be written so that NaN fails it. `values` fill in the message."""
        self._checks.append((holds, message, values))

    def copy(self) -> "Record":
        return Record(dict(self.stations), self.bleeds, dict(self.figures), list(self._checks))

    @property
    def possible(self) -> Bools:
        return np.logical_and.reduce(np.broadcast_arrays(*(check[0] for check in self._checks)))

    @property
    def problem(self) -> str | None:
        """Of a single cycle: the first thing that makes it impossible."""
        failed = (text.format(**values) for holds, text, values in self._checks if not holds)
        return next(failed, None)
