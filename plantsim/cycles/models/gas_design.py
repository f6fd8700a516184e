"""What defines a gas-turbine cycle, but for its pressure ratio. SI units.

A loss is a share of the total pressure that enters the part.
"""

from dataclasses import dataclass
from typing import Literal

from plantsim.thermo.fuels import Fuel, liquid_fuel
from plantsim.thermo.gas import Gas

Goal = Literal["most-power", "least-fuel"]
Split = Goal | Literal["equal"] | float
"""How two stages share a pressure ratio. A number is the first stage's ratio."""

JET_FUEL = liquid_fuel(0.167, 43.175e6)
# The middle of the range of burner temperatures, 2000 to 3500 R, for which Eq. 15 holds.
_MID_BURNER_K = 1528.0


def jet_fuel(hydrogen_carbon_ratio: float) -> Fuel:
    """A liquid fuel whose heating value follows from its H/C mass ratio, from 0.1 to 0.2.

    By Eq. 15 of NACA TN 3335, the heat that a kilogram leaves for the air, its LHV less the
    enthalpy that its own products take, is 0.670 H/C + 0.888 times that at H/C = 0.167.
    """
    reference = JET_FUEL.lhv_j_kg - JET_FUEL.reaction.enthalpy(_MID_BURNER_K)
    taken = liquid_fuel(hydrogen_carbon_ratio, JET_FUEL.lhv_j_kg).reaction.enthalpy(_MID_BURNER_K)
    lhv_j_kg = (0.670 * hydrogen_carbon_ratio + 0.888) * reference + taken
    return liquid_fuel(hydrogen_carbon_ratio, float(lhv_j_kg))


@dataclass(frozen=True)
class Turbomachine:
    efficiency: float
    polytropic: bool
    mechanical_efficiency: float


@dataclass(frozen=True)
class Burner:
    key: str  # of its temperature, for messages
    outlet_k: float
    efficiency: float
    loss: float


@dataclass(frozen=True)
class Intercooler:
    effectiveness: float
    coolant_k: float | None  # None: the compressor's inlet temperature
    loss: float
    split: Split


@dataclass(frozen=True)
class Recuperator:
    effectiveness: float
    adiabatic_efficiency: float
    air_loss: float
    gas_loss: float


@dataclass(frozen=True)
class Bleed:
    """Shares of the air that enters. A pressure ratio of None is the compressor's exit."""

    overboard: float
    stator_cooling: float
    rotor_cooling: float
    overboard_pressure_ratio: float | None
    cooling_pressure_ratio: float | None
    heat_removed_j_kg: float  # of gas
    tip_speed_m_s: float

    @property
    def cooling(self) -> float:
        return self.stator_cooling + self.rotor_cooling

    @property
    def pumping_work_j_kg(self) -> float:
        """The rotor spins its cooling air up to the tip speed (NACA TN 3335, Eq. 56)."""
        return self.rotor_cooling * self.tip_speed_m_s**2


@dataclass(frozen=True)
class Nozzle:
    convergent: bool
    efficiency: float
    pressure_ratio: float | None = None  # a turboprop's; None: the ram pressure ratio


@dataclass(frozen=True, kw_only=True)
class Design:
    kind: Literal["stationary", "turboprop", "turbojet"]
    air: Gas
    ambient_k: float
    ambient_pa: float
    intake_loss: float
    compressor: Turbomachine
    intercooler: Intercooler | None
    bleed: Bleed
    recuperator: Recuperator | None
    fuel: Fuel
    fuel_k: float
    efficiency_divides_fuel: bool  # otherwise a burner's efficiency is the share of heat released
    combustor: Burner
    turbine: Turbomachine
    match_stage_efficiency: bool
    accessory_j_kg: float
    exhaust_loss: float
    flight_m_s: float = 0.0
    reheater: Burner | None = None
    reheat_split: Split = "equal"
    afterburner: Burner | None = None
    nozzle: Nozzle | None = None
    drive_efficiency: float = 1.0  # of the generator or gearbox
    propeller_efficiency: float = 1.0
