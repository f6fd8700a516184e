"""Plans that outlast a year of the project's life."""

from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

from plantsim.common.fingerprint import fingerprint
from plantsim.dispatch.inputs import DispatchInputs

T = TypeVar("T")


class Kept(Generic[T]):
    """What `make` gives for one year, kept for as long as the weather and the prices are the same.

    Under a ratchet, the years after the first are planned as if each followed itself.
    """

    def __init__(self, make: Callable[[DispatchInputs], T]) -> None:
        self._make = make
        self._kept: tuple[DispatchInputs, T] | None = None

    def for_year(self, inputs: DispatchInputs) -> T:
        if inputs.elapsed_steps and inputs.tariff.carries_over:
            tariff, network = inputs.tariff.repeating(), inputs.network
            prices = tariff.prices(network.timeline, network.power_demand_kw)
            inputs = replace(inputs, tariff=tariff, prices=prices)
        if not (self._kept and _are_alike(self._kept[0], inputs)):
            self._kept = inputs, self._make(inputs)
        return self._kept[1]


def _are_alike(old: DispatchInputs, new: DispatchInputs) -> bool:
    def prices(inputs: DispatchInputs) -> str | None:
        is_later = inputs.elapsed_steps > 0 and inputs.tariff.carries_over
        return fingerprint([inputs.prices, [*inputs.fuel_price_lhv.values()], is_later])

    return old is new or (old.network is new.network and prices(old) == prices(new))
