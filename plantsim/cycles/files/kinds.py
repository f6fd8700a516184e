"""A cycle file, or its keys as a mapping, to a cycle that is ready to analyse."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from plantsim.common.errors import InputError, suggest
from plantsim.cycles.files.fluids import BleedCycleFile, SteamTurbineFile
from plantsim.cycles.files.gas_turbine import StationaryFile, TurbojetFile, TurbopropFile
from plantsim.cycles.files.keys import CycleFile
from plantsim.cycles.files.stages import AxialStageFile, CompressionFile, ExpansionFile
from plantsim.readers.checking import apply_overrides, check, check_format, read_toml

KINDS: dict[str, type[CycleFile]] = {
    "stationary": StationaryFile,
    "turboprop": TurbopropFile,
    "turbojet": TurbojetFile,
    "bleed-cycle": BleedCycleFile,
    "axial-stage": AxialStageFile,
    "compression": CompressionFile,
    "expansion": ExpansionFile,
    "steam-turbine": SteamTurbineFile,
}

# Keys of which a file may hold one, by their dotted names.
_ALTERNATIVES = (
    ("fuel.type", "fuel.composition", "fuel.hydrogen_carbon_ratio"),
    ("fuel.type", "fuel.composition", "fuel.lhv_kj_kg"),
    ("flight_speed_m_s", "flight_mach"),
    ("cp_j_kg_k", "gas_constant_j_kg_k"),
    ("blade_speed_m_s", "speed_rpm"),
    ("polytropic_efficiency", "isentropic_efficiency", "exit_k", "specific_work_kj_kg"),
    ("power_kw", "specific_work_kj_kg", "total_to_static_efficiency"),
    ("stages", "reheat_factor"),
)

CycleSource = str | PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class CycleKeys:
    """Keys as they were given, and where they came from, for messages."""

    data: Mapping[str, Any]
    source: str

    @classmethod
    def read(cls, cycle: CycleSource) -> "CycleKeys":
        if isinstance(cycle, Mapping):
            return cls(cycle, "cycle")
        if not isinstance(cycle, str | PathLike):
            raise InputError(f"A cycle is a path or a mapping of its keys, not {cycle!r}.")
        return cls({"name": Path(cycle).stem} | read_toml(Path(cycle)), str(cycle))

    def changed(self, overrides: Mapping[str, Any] | None) -> "CycleKeys":
        """An override takes the place of the alternatives to its key."""
        if overrides is None:
            return self
        if not isinstance(overrides, Mapping) or not all(isinstance(key, str) for key in overrides):
            raise InputError('overrides maps dotted keys to values: {"pressure_ratio": 12}.')
        given = {key for key, value in overrides.items() if value is not None}
        displaced = [key for keys in _ALTERNATIVES if given.intersection(keys) for key in keys]
        cleared = apply_overrides(self.data, {key: None for key in displaced if key not in given})
        return CycleKeys(apply_overrides(cleared, overrides), self.source)

    def checked(self) -> CycleFile:
        check_format(self.data, self.source)
        kind = self.data.get("kind")
        if not isinstance(kind, str) or kind not in KINDS:
            problem = "'kind' is missing." if kind is None else f"kind = {kind!r} is unknown."
            raise InputError(f"{self.source}: {problem} {suggest(str(kind or '?'), KINDS)}")
        return check(KINDS[kind], self.data, self.source)
