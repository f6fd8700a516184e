"""A machine's curves as plain tables."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class CurveTables:
    """`part_load` and `ambient` have the columns of `Machine.operate`."""

    name: str
    site: str
    """The fuel and the conditions that all the curves share, in words."""
    part_load: pd.DataFrame
    """From minimum to maximum power at each ambient temperature. It is also the running line."""
    ambient: pd.DataFrame
    """Full power from -20 to 50 C."""
    compressor_map: pd.DataFrame | None
    """Speed lines, each from choke to surge. Only a physical machine has them."""
    notes: tuple[str, ...]
