"""A cycle at every combination of some values, and a gas turbine's best pressure ratios."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from plantsim.common.errors import InputError
from plantsim.cycles.files.keys import CycleFile
from plantsim.cycles.files.kinds import CycleKeys
from plantsim.cycles.models.gas_turbine import GasTurbine
from plantsim.readers.variations import checked_variations

RATIO = "pressure_ratio"
ROUND_RATIOS = (1.5, 2, 3, 4, 6, 8, 10, 15, 20, 30, 40, 60)
"""Marked on the curves, and searched from end to end, where the pressure ratio is not varied."""

_CURVE_POINTS = 60


@dataclass(frozen=True, eq=False)
class SweepTables:
    """`table` has a row for each case: the varied keys, the summary's keys and `error`.

    For gas turbines, each combination of the keys other than the pressure ratio has a curve over
    the pressure ratio in `curves`, and two rows in `best`: most power and least fuel.
    """

    name: str
    kind: str
    varied: tuple[str, ...]
    table: pd.DataFrame
    curves: pd.DataFrame
    best: pd.DataFrame
    warnings: list[str]


def sweep_tables(
    keys: CycleKeys, vary: Mapping[str, Iterable[Any]], progress: Callable[[int, int], None] | None
) -> SweepTables:
    values = checked_variations(vary)
    if "kind" in values or "name" in values:
        raise InputError("kind and name cannot be varied. Vary a figure, such as pressure_ratio.")
    cases = [dict(zip(values, each, strict=True)) for each in product(*values.values())]
    files = [keys.changed(case).checked() for case in cases]
    engines = _engines(cases, files)
    total = len(cases) + len(engines)
    rows, curves, best, warnings = [], [], [], []
    for case, file in zip(cases, files, strict=True):
        figures, found = _outcome(file)
        rows.append(case | figures)
        warnings += found
        if progress:
            progress(len(rows), total)
    if all(row["error"] for row in rows):
        raise InputError(f"{keys.source}: no case is possible. In the first, {rows[0]['error']}")
    marked = sorted(set(values.get(RATIO, ())))
    marked = marked if len(marked) > 1 else list(ROUND_RATIOS)
    for done, (others, engine) in enumerate(engines, len(cases) + 1):
        if curve := _curve(engine, marked):
            curves += [others | point for point in curve]
            best += [others | point for point in _best(engine, curve, marked[0], marked[-1])]
        if progress:
            progress(done, total)
    table = pd.DataFrame(rows)
    table["error"] = table.pop("error")
    return SweepTables(
        files[0].name,
        files[0].kind,
        tuple(values),
        table,
        pd.DataFrame(curves),
        pd.DataFrame(best),
        _sweep_warnings(rows, best, warnings),
    )


def _outcome(file: CycleFile) -> tuple[dict[str, Any], list[str]]:
    try:
        result = file.build().analyse()
    except InputError as error:
        return {"error": str(error)}, []
    return result.summary | {"error": None}, result.warnings


def _engines(
    cases: list[dict[str, Any]], files: list[CycleFile]
) -> list[tuple[dict[str, Any], GasTurbine]]:
    """One gas turbine for each combination of the keys other than the pressure ratio."""
    engines = {}
    for case, file in zip(cases, files, strict=True):
        others = {key: value for key, value in case.items() if key != RATIO}
        if repr(others) not in engines and isinstance(engine := file.build(), GasTurbine):
            engines[repr(others)] = (others, engine)
    return list(engines.values())


def _points(engine: GasTurbine, ratios: Sequence[float]) -> list[dict[str, float]]:
    """The headline figures at those of the ratios that are possible."""
    figures = engine.figures_at(np.array(ratios, dtype=float))
    keys = (*engine.output_and_fuel_keys, "efficiency_lhv")
    return [
        {RATIO: ratio} | {key: float(figures[key][row]) for key in keys}
        for row, ratio in enumerate(ratios)
        if not np.isnan(figures["efficiency_lhv"][row])
    ]


def _curve(engine: GasTurbine, marked: list[float]) -> list[dict[str, Any]]:
    between = np.geomspace(marked[0], marked[-1], _CURVE_POINTS)[1:-1].tolist()
    return [
        point | {"marked": point[RATIO] in marked}
        for point in _points(engine, sorted({*marked, *between}))
    ]


def _best(
    engine: GasTurbine, curve: list[dict[str, Any]], lowest: float, highest: float
) -> list[dict[str, Any]]:
    # Searching only around the curve finds even a narrow band of possible ratios.
    step = (highest / lowest) ** (1 / (_CURVE_POINTS - 1))
    lowest, highest = max(lowest, curve[0][RATIO] / step), min(highest, curve[-1][RATIO] * step)
    best = []
    for goal, ratio in engine.best_pressure_ratios(lowest, highest).items():
        near = np.clip([ratio, ratio / 1.005, ratio * 1.005], lowest, highest).tolist()
        points = _points(engine, near)
        if points:
            at_limit = len(points) < len(near) or lowest in near or highest in near
            best.append({"goal": goal} | points[0] | {"at_limit": at_limit})
    return best


def _sweep_warnings(
    rows: list[dict[str, Any]], best: list[dict[str, Any]], found: list[str]
) -> list[str]:
    warnings = [
        text if found.count(text) == len(rows) else f"In {found.count(text)} of the cases: {text}"
        for text in dict.fromkeys(found)
    ]
    if errors := [row["error"] for row in rows if row["error"]]:
        warnings.append(
            f"Impossible cases: {len(errors)} of {len(rows)}. In the first, {errors[0]}"
        )
    if any(point["at_limit"] for point in best):
        warnings.append(
            "A best pressure ratio marked 'at limit' is no peak: it lies at the end of the ratios "
            "that were searched, or of those that are possible."
        )
    return warnings
