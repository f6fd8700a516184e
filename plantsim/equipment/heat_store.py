"""The hot water store."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from plantsim.common.formats import amount, percent
from plantsim.common.style import FLOW_COLOURS
from plantsim.equipment.device import Device, Site, Size, limit_words
from plantsim.network.parts import HEAT, Part, Storage
from plantsim.readers.checking import Amount, Number

USUAL_HOURS_OF_MEAN_LOAD = (2, 6)
NEW_HOURS_TO_FILL, NEW_LOSS_PER_HOUR = 3, 0.005


class HeatStore(Device):
    table, title, aids_units = "heat_store", "heat store", True
    size = Size("capacity_kwh", "store_kwh", "store_per_kwh", "kWh", "Store", "heat storage")
    when_absent: ClassVar[Mapping[str, Any]] = {"capacity_kwh": 0}

    capacity_kwh: Amount
    power_kw: Amount | None = None
    loss_per_hour: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    initial_kwh: Amount = 0.0

    @model_validator(mode="after")
    def _starts_within_capacity(self) -> Self:
        if self.initial_kwh > self.capacity_kwh:
            raise ValueError("initial_kwh is more than capacity_kwh. Lower it")
        return self

    @property
    def most_kw(self) -> float:
        return self.capacity_kwh if self.power_kw is None else self.power_kw

    def parts(self, site: Site) -> Iterator[Part]:
        yield Storage(
            name="store",
            label="Heat store",
            colour=FLOW_COLOURS["store"],
            bus=HEAT,
            most_kw=self.most_kw,
            capacity_kwh=self.capacity_kwh,
            initial_kwh=self.initial_kwh,
            loss_per_hour=self.loss_per_hour,
        )

    def description(self, site: Site) -> str:
        if not self.capacity_kwh:
            return ""
        return (
            f"{amount(self.capacity_kwh)} kWh, {limit_words(self.most_kw)}; loses "
            f"{percent(self.loss_per_hour, 2)} an hour; {amount(self.initial_kwh)} kWh at the start"
        )

    @classmethod
    def usual_sizes(cls, site: Site) -> list[float]:
        return [hours * float(site.loads.heat_kw.mean()) for hours in USUAL_HOURS_OF_MEAN_LOAD]

    @classmethod
    def resized(cls, keys: Mapping[str, Any], size: float) -> Mapping[str, Any]:
        if not keys.get("capacity_kwh"):
            proportions = {"power_kw": size / NEW_HOURS_TO_FILL, "loss_per_hour": NEW_LOSS_PER_HOUR}
            return {"capacity_kwh": size, **proportions}
        scaled = keys.keys() & {"power_kw", "initial_kwh"}
        in_proportion = {key: keys[key] / keys["capacity_kwh"] * size for key in scaled}
        return {**keys, "capacity_kwh": size, **in_proportion}

    @classmethod
    def note_on_adding(cls) -> str:
        return (
            f"A store fills in {NEW_HOURS_TO_FILL} h and loses {NEW_LOSS_PER_HOUR:.1%} an hour. "
            "Add a [heat_store] to set its proportions."
        )
