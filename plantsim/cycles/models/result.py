"""What a cycle analysis gives back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

Line = list[tuple[float, float]]
"""Points of entropy in kJ/(kg K) and temperature in K."""


@dataclass(frozen=True, eq=False)
class Solution:
    """A design point. Every key and column names its SI unit."""

    summary: dict[str, Any]
    stations: pd.DataFrame
    lines: dict[str, Line] = field(default_factory=dict, repr=False)
    warnings: list[str] = field(default_factory=list)
    name: str = ""
    kind: str = ""


def polytropic_line(points: Iterable[tuple[float, float]]) -> Line:
    """Join states so that entropy is linear in ln T, as on a perfect gas's isobar or polytrope."""
    line: Line = []
    for (first_s, first_k), (second_s, second_k) in pairwise(points):
        entropies = np.linspace(first_s, second_s, 16).tolist()
        line += zip(entropies, np.geomspace(first_k, second_k, 16).tolist(), strict=True)
    return line
