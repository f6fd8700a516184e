"""From the compressor's exit to the end of the turbine: recuperator, burners and cooling."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from plantsim.components.combustor import burn_to_temperature, stoichiometric_ratio
from plantsim.components.recuperator import gas_outlet_temperature, preheat
from plantsim.components.turbine import expand, expand_for_work
from plantsim.cycles.models.gas_design import Burner, Design, Recuperator
from plantsim.cycles.models.staging import first_stage_ratio, matched_efficiency
from plantsim.cycles.models.stream import Record, Stream
from plantsim.thermo.gas import Values

_MOST_PASSES = 20
_TOLERANCE_K = 1e-3


def burn(design: Design, record: Record, inlet: Stream, burner: Burner) -> Stream:
    record.require(
        inlet.temperature_k < burner.outlet_k,
        f"{burner.key} = {burner.outlet_k:g} is too cold: the flow reaches that burner at "
        "{inlet:,.0f} K, so no fuel can be burnt. Raise it.",
        inlet=inlet.temperature_k,
    )
    by_fuel = design.efficiency_divides_fuel
    products, ratio, _ = burn_to_temperature(
        inlet.gas,
        inlet.temperature_k,
        burner.outlet_k,
        design.fuel,
        efficiency=1.0 if by_fuel else burner.efficiency,
        fuel_k=design.fuel_k,
    )
    if by_fuel:  # NACA TN 1497, Eq. 10 and 11
        ratio = ratio / burner.efficiency
        products = inlet.gas.mixed_with(design.fuel.reaction, ratio)
    most = stoichiometric_ratio(inlet.gas, design.fuel)
    record.require(
        (ratio > 0) & (ratio <= most),
        f"{burner.key} = {burner.outlet_k:g} needs a mixture past stoichiometric: the oxygen runs "
        "out at {most:.4f} kg of fuel for each kg that enters that burner. Lower it.",
        most=most,
    )
    added = inlet.flow * ratio
    outlet_pa = inlet.pressure_pa * (1 - burner.loss)
    return Stream(products, burner.outlet_k, outlet_pa, inlet.flow + added, inlet.fuel + added)


@dataclass(frozen=True)
class HotSection:
    """`load_j_kg` is what the turbine must drive, for each kg of air into the engine.

    `exit_pa` is where a shaft engine's turbine ends, and the least that a turbojet's can end at.
    """

    design: Design
    load_j_kg: Values
    exit_pa: Values
    share: Values

    def solve(self, record: Record, air: Stream) -> tuple[Record, Stream]:
        """A copy of the record with this section in it, and the gas that leaves."""
        record.require(
            air.temperature_k < self.design.combustor.outlet_k,
            "turbine_inlet_k = {turbine:g} is too cold: the air leaves the compressor at "
            "{air:,.0f} K. Raise it, or lower pressure_ratio.",
            turbine=self.design.combustor.outlet_k,
            air=air.temperature_k,
        )
        if self.design.recuperator:
            return self._recuperated(record, air, self.design.recuperator)
        record = record.copy()
        return record, self._burn_and_expand(record, air)

    def _recuperated(self, start: Record, air: Stream, part: Recuperator) -> tuple[Record, Stream]:
        # The exhaust depends on the preheat only through the fuel, so a few passes settle it.
        exhaust_k = air.temperature_k
        for _ in range(_MOST_PASSES):
            record = start.copy()
            warm_k, heat = preheat(air.gas, air.temperature_k, exhaust_k, part.effectiveness)
            warm = air.at(warm_k, air.pressure_pa).after_loss(part.air_loss)
            gas = self._burn_and_expand(record, record.station("recuperator air exit", warm))
            change_k, exhaust_k = np.abs(gas.temperature_k - exhaust_k), gas.temperature_k
            if not ((change_k > _TOLERANCE_K) & start.possible).any():
                break
        cool_k = gas_outlet_temperature(
            gas.gas, exhaust_k, heat, gas.flow / air.flow, part.adiabatic_efficiency
        )
        record.require(
            (heat <= 0) | (cool_k > air.temperature_k - 10 * _TOLERANCE_K),
            "the recuperator would cool the exhaust below the air that enters it. Lower "
            "recuperator_effectiveness, or raise recuperator_adiabatic_efficiency.",
        )
        record.figures["recuperator_heat_kj_kg"] = air.flow * heat / 1e3
        cool = gas.at(cool_k, gas.pressure_pa).after_loss(part.gas_loss)
        return record, record.station("recuperator gas exit", cool)

    def _burn_and_expand(self, record: Record, air: Stream) -> Stream:
        """Cooling as in NACA TN 3335, Eq. 54 to 60.

        The blades take their heat at the turbine's inlet. The cooling air does no work, and
        brings that heat and its pumping work back to the gas at the turbine's exit.
        """
        design, bleed = self.design, self.design.bleed
        gas = hot = record.station("turbine inlet", burn(design, record, air, design.combustor))
        if bleed.heat_removed_j_kg:
            gas = record.station("turbine inlet, cooled", hot.heated(-bleed.heat_removed_j_kg))
        inlet_pa = gas.pressure_pa * (1 - (design.reheater.loss if design.reheater else 0))
        record.require(
            inlet_pa > self.exit_pa,
            "the turbine has no pressure to expand: it gets {inlet:,.1f} kPa and must leave "
            "{exit:,.1f}. Raise pressure_ratio, or lower the pressure losses.",
            inlet=inlet_pa / 1e3,
            exit=self.exit_pa / 1e3,
        )
        ratio = inlet_pa / self.exit_pa
        if design.reheater:
            gas, work = self._expand_twice(record, gas, ratio, design.reheater)
        else:
            gas, work = self._expand_once(record, gas, ratio)
        record.station("turbine exit", gas)
        record.figures["turbine_work_kj_kg"] = work / 1e3
        record.figures["turbine_pressure_ratio"] = hot.pressure_pa / gas.pressure_pa
        if not bleed.cooling:
            return gas
        returned = hot.flow * bleed.heat_removed_j_kg + bleed.pumping_work_j_kg
        mixed = gas.joined_by(record.bleeds["cooling bleed"], returned)
        return record.station("turbine exit, mixed", mixed)

    def _expand_once(self, record: Record, inlet: Stream, ratio: Values) -> tuple[Stream, Values]:
        turbine = self.design.turbine
        to_shaft = inlet.flow * turbine.mechanical_efficiency
        gas, inlet_k, polytropic = inlet.gas, inlet.temperature_k, turbine.polytropic
        expansion = expand(gas, inlet_k, ratio, turbine.efficiency, polytropic=polytropic)
        self._require_drive(record, to_shaft * expansion.work_j_kg)
        if self.design.kind == "turbojet":
            needed = self.load_j_kg / to_shaft
            expansion = expand_for_work(
                gas, inlet_k, needed, turbine.efficiency, polytropic=polytropic
            )
        outlet = inlet.at(expansion.outlet_k, inlet.pressure_pa / expansion.pressure_ratio)
        return outlet, to_shaft * expansion.work_j_kg

    def _expand_twice(
        self, record: Record, inlet: Stream, ratio: Values, reheater: Burner
    ) -> tuple[Stream, Values]:
        design, turbine = self.design, self.design.turbine
        first_ratio = first_stage_ratio(
            record, "reheat_split", design.reheat_split, self.share, ratio
        )
        second_ratio = ratio / first_ratio
        efficiency: Values = turbine.efficiency
        if design.match_stage_efficiency and not turbine.polytropic:
            efficiency = matched_efficiency(
                partial(expand, inlet.gas),
                inlet.temperature_k,
                first_ratio,
                second_ratio,
                turbine.efficiency,
            )
        stage = partial(expand, efficiency=efficiency, polytropic=turbine.polytropic)
        first = stage(inlet.gas, inlet.temperature_k, first_ratio)
        between = inlet.at(first.outlet_k, inlet.pressure_pa / first_ratio)
        record.station("reheater inlet", between)
        reheated = record.station("reheater exit", burn(design, record, between, reheater))
        second = stage(reheated.gas, reheated.temperature_k, second_ratio)
        work = inlet.flow * first.work_j_kg + reheated.flow * second.work_j_kg
        work = work * turbine.mechanical_efficiency
        self._require_drive(record, work)
        record.figures["first_turbine_ratio"] = first_ratio
        record.figures["turbine_stage_efficiency"] = efficiency
        return reheated.at(second.outlet_k, reheated.pressure_pa / second_ratio), work

    def _require_drive(self, record: Record, most_j_kg: Values) -> None:
        record.require(
            most_j_kg > self.load_j_kg,
            "the turbine is too cold to drive its compressor: at turbine_inlet_k = {inlet:g} and "
            "this pressure it gives {most:,.1f} kJ for each kg of air, and {load:,.1f} are needed. "
            "Raise turbine_inlet_k or the efficiencies, or change pressure_ratio.",
            inlet=self.design.combustor.outlet_k,
            most=most_j_kg / 1e3,
            load=self.load_j_kg / 1e3,
        )
