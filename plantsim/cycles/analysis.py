"""Design-point analysis of a cycle, and sweeps of it, with results that can draw and write."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from plantsim.common.errors import prefixed
from plantsim.cycles.files.kinds import CycleKeys, CycleSource
from plantsim.cycles.models.result import Solution
from plantsim.cycles.output import files
from plantsim.cycles.sweep import SweepTables, sweep_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class CycleOutput:
    """What a design point and a sweep both offer. `units` is "si" or "us"."""

    @property
    def _found(self) -> Solution | SweepTables:
        return cast(Solution | SweepTables, self)

    def to_dict(self, *, units: str = "si") -> dict[str, Any]:
        """The JSON object. US customary keys stand beside the SI ones, not in their place."""
        return files.document(self._found, units)

    def chart(self, *, units: str = "si") -> "Figure":
        """The T-s diagram, an axial stage's velocity triangles, or a sweep's curves."""
        return files.chart(self._found, units)

    def write(
        self,
        directory: str | Path,
        *,
        units: str = "si",
        report: bool = True,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write the tables as CSV and JSON and, with `report`, the chart."""
        return files.write(self._found, directory, units, report=report, overwrite=overwrite)


class CycleResult(Solution, CycleOutput):
    """A design point. Every key and column names its SI unit."""


class CycleSweep(SweepTables, CycleOutput):
    """A cycle at every combination of some values."""


def analyse_cycle(cycle: CycleSource, *, overrides: Mapping[str, Any] | None = None) -> CycleResult:
    """Solve a cycle file, or a mapping of its keys. `overrides` sets dotted keys; None deletes.

    >>> result = analyse_cycle({
    ...     "kind": "stationary", "pressure_ratio": 4, "turbine_inlet_k": 1200,
    ...     "compressor_efficiency": 0.8, "turbine_efficiency": 0.85,
    ...     "recuperator_effectiveness": 0.85,
    ... })
    >>> round(result.summary["efficiency_lhv"], 2)
    0.39
    """
    keys = CycleKeys.read(cycle).changed(overrides)
    file = keys.checked()
    with prefixed(f"{keys.source}: "):
        result = file.build().analyse()
    return CycleResult(**vars(replace(result, name=file.name, kind=file.kind)))


def sweep_cycle(
    cycle: CycleSource,
    vary: Mapping[str, Iterable[Any]],
    *,
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> CycleSweep:
    """Analyse every combination of the values in `vary`, whose keys are dotted cycle keys.

    An impossible cycle is a row with an `error`; a value that its key refuses stops the sweep.
    The best pressure ratios are sought between the varied ones, or else from 1.5 to 60.
    """
    return CycleSweep(
        **vars(sweep_tables(CycleKeys.read(cycle).changed(overrides), vary, progress))
    )
