"""What a machine can do in each step of a run. Dispatch sees nothing else of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from plantsim.common.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Envelope:
    """Straight lines between breakpoints, from minimum to maximum power.

    Steps with the same conditions share a row: step `t` uses row `row_of_step[t]`. The tables
    have the shape (rows, breakpoints), with at least two breakpoints. Along a row, power never
    falls, and neighbours may coincide. A row in which the machine cannot run is all zeros.
    """

    row_of_step: Ints
    power_kw: Floats
    fuel_lhv_kw: Floats
    heat_kw: Floats
    stations: Mapping[str, Floats] = field(default_factory=dict)
    """Further tables for the results, such as `exhaust_c` and `speed_rpm`."""
    notes: tuple[str, ...] = ()
    """What the user should know: rows that cannot run and why, running off a map or table."""

    @property
    def can_run(self) -> Bools:
        """For each step."""
        return (self.power_kw[:, -1] > 0)[self.row_of_step]
