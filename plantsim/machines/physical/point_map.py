"""A compressor or turbine map as a CSV or xlsx table, with a row for each point."""

import re
from pathlib import Path

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.common.errors import InputError
from plantsim.components.tabulated_maps import MapGrid
from plantsim.readers.tables.table import Table, listing, read_table, without_brackets, words

_COLUMNS = {
    "speed": r".*\b(speed|rpm)\b.*|n ?(c|corr|rel)?",
    "flow": r".*\bflow\b.*|[wm] ?(c|corr|dot)",
    "pressure_ratio": r".*\b(pressure|expansion) ratio\b.*|pr|pi",
    "efficiency": r".*\befficiency\b.*|(eta|eff)( .*)?",
    "beta": r"beta( .*)?",
}
# Speed lines with different points are redrawn through these, to make a grid.
_COMMON_BETAS = np.linspace(0, 1, 17)
_MAX_POINTS = 40_000


def read_point_map(path: Path, *, turbine: bool) -> MapGrid:
    table = read_table(path)
    if len(table) > _MAX_POINTS:
        raise InputError(f"{path} has over {_MAX_POINTS:,} points. Keep fewer.")
    speed, flow, ratio, efficiency = (table.numbers(_find(table, key)) for key in [*_COLUMNS][:4])
    for row in np.flatnonzero(np.minimum.reduce([speed, flow, ratio]) <= 0)[:1]:
        raise InputError(f"{table.place(row)}: make speed, flow and pressure ratio positive.")
    has_beta = not turbine and bool(_matches(table, "beta"))
    place = table.numbers(_find(table, "beta")) if has_beta else ratio if turbine else ratio / flow

    speeds, lines = np.unique(speed), []
    for each in speeds:
        rows = np.flatnonzero(speed == each)
        rows = rows[np.argsort(place[rows])]
        if len(rows) < 3 or (np.diff(place[rows]) == 0).any():
            raise InputError(
                f"{table.place(rows[0])}: speed line {each:g} needs three points or more, all "
                "different. Give the points of one line exactly the same speed."
            )
        betas = place[rows] if has_beta else _from_0_to_1(place[rows])
        lines.append((betas, np.stack([flow[rows], ratio[rows], efficiency[rows]], axis=-1)))
    betas, values = _on_one_grid(lines)
    return MapGrid(speeds, betas, values[..., 0], values[..., 1], values[..., 2])


def _matches(table: Table, key: str) -> list[int]:
    names = [words(without_brackets(name)) for name in table.header]
    exact = [at for at, name in enumerate(names) if name == words(key)]
    return exact or [at for at, name in enumerate(names) if re.fullmatch(_COLUMNS[key], name)]


def _find(table: Table, key: str) -> int:
    found = _matches(table, key)
    if len(found) != 1:
        raise InputError(
            f"{table.source} needs one column called '{key}'; it has {listing(table.header)}. "
            "A map is a GSP/GasTurb file, or a table of speed, flow, pressure_ratio and efficiency."
        )
    return found[0]


def _from_0_to_1(values: Floats) -> Floats:
    return (values - values[0]) / (values[-1] - values[0])


def _on_one_grid(lines: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    from scipy.interpolate import PchipInterpolator

    first = lines[0][0]
    if all(len(betas) == len(first) and np.allclose(betas, first) for betas, _ in lines):
        return first, np.array([values for _, values in lines])
    redrawn = [PchipInterpolator(_from_0_to_1(b), values)(_COMMON_BETAS) for b, values in lines]
    return _COMMON_BETAS, np.array(redrawn)
