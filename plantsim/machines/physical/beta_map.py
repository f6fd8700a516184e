"""Compressor and turbine maps in the beta-line text format of GSP and GasTurb.

A heading stands above each table. The table's first number gives its size, headers included:
15.010 is 15 rows by 10 columns. A row may run over several lines.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.common.errors import InputError
from plantsim.components.tabulated_maps import MapGrid
from plantsim.readers.tables.numbers import to_number

_FLOW_HEADING = re.compile(r"^\s*mass\s+flow\s*$", re.IGNORECASE | re.MULTILINE)
_STARTS_A_NUMBER = re.compile(r"[-+.]?\d")


@dataclass
class _Block:
    heading: str
    line: int
    cells: list[tuple[str, int]] = field(default_factory=list)


def is_beta_map(text: str) -> bool:
    return bool(_FLOW_HEADING.search(text))


def parse_beta_map(text: str, path: Path, *, turbine: bool) -> MapGrid:
    blocks = _blocks(text)
    flow = _table(blocks, "mass flow", path)
    speeds, betas = flow[1:, 0], flow[0, 1:]

    def on_grid(heading: str) -> Floats:
        table = _table(blocks, heading, path)
        if table.shape != flow.shape or any((table - flow)[0]) or any((table - flow)[:, 0]):
            raise InputError(
                f"{path}: '{heading}' has other speeds or betas than 'mass flow'. Make them equal."
            )
        return table[1:, 1:]

    def pairs(heading: str) -> tuple[Floats, Floats]:
        table = _table(blocks, heading, path)
        if len(table) != 2 or (np.diff(table[0, 1:]) < 0).any():
            raise InputError(f"{path}: give '{heading}' two rows, the first of them rising.")
        return table[0, 1:], table[1, 1:]

    if turbine:
        least, most = (np.interp(speeds, *pairs(f"{end} pressure ratio")) for end in ("min", "max"))
        ratio = least[:, None] + np.outer(most - least, betas)
        return MapGrid(speeds, betas, flow[1:, 1:], ratio, on_grid("efficiency"))
    has_surge = any(block.heading == "surge line" for block in blocks)
    surge_line = pairs("surge line") if has_surge else None
    return MapGrid(
        speeds, betas, flow[1:, 1:], on_grid("pressure ratio"), on_grid("efficiency"), surge_line
    )


def _blocks(text: str) -> list[_Block]:
    """The title and the Reynolds line come out as blocks that nothing asks for."""
    blocks = [_Block("", 0)]
    for number, line in enumerate(text.split("\n"), start=1):
        words = line.split()
        if words and _STARTS_A_NUMBER.match(words[0]):
            blocks[-1].cells += [(word, number) for word in words]
        elif words:
            blocks.append(_Block(" ".join(words).lower(), number))
    return blocks


def _table(blocks: list[_Block], heading: str, path: Path) -> Floats:
    found = [block for block in blocks if block.heading == heading]
    if len(found) != 1 or not found[0].cells:
        raise InputError(
            f"{path} needs exactly one table headed '{heading}'. Add it, and check that the "
            "compressor and turbine maps are not swapped."
        )
    block = found[0]
    values = np.array([to_number(cell, "," if "," in cell else ".") for cell, _ in block.cells])
    for at in np.flatnonzero(~np.isfinite(values))[:1]:
        cell, line = block.cells[at]
        raise InputError(f"{path}, line {line}: '{cell[:40]}' is not a number. Correct it.")
    rows, columns = divmod(round(1000 * min(values[0], 1e6)), 1000)
    if min(rows, columns) < 2 or rows * columns != len(values):
        raise InputError(
            f"{path}, line {block.line}: the first number of '{heading}' promises {rows} rows by "
            f"{columns} columns, but {len(values)} numbers follow. Correct it, or the rows."
        )
    return values.reshape(rows, columns)
