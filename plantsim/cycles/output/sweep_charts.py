"""Charts of a sweep of cycles."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from plantsim.common import style
from plantsim.cycles.output.units import axis_label, value_in, value_text
from plantsim.cycles.sweep import RATIO, SweepTables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HEADLINES = {
    "stationary": ("specific_work_kj_kg", "efficiency_lhv", "sfc_kg_kwh"),
    "turboprop": ("specific_work_kj_kg", "efficiency_lhv", "sfc_kg_kwh"),
    "turbojet": ("specific_thrust_n_s_kg", "tsfc_kg_n_h", "efficiency_lhv"),
    "bleed-cycle": ("bleed_fraction", "pump_work_kj_kg", "heat_added_kj_kg"),
    "axial-stage": ("stage_loading", "reaction", "flow_coefficient"),
    "compression": ("exit_k", "isentropic_efficiency", "polytropic_efficiency"),
    "expansion": ("exit_k", "isentropic_efficiency", "polytropic_efficiency"),
    "steam-turbine": ("steam_flow_kg_s", "isentropic_efficiency", "reheat_factor"),
}
"""The figures that a sweep shows for each kind. The first two are drawn."""

MOST_LINES = 12
_GOAL_MARKS: dict[str, dict[str, Any]] = {
    "most-power": {"marker": "D", "markersize": 7, "markeredgewidth": 0.6, "linestyle": ""},
    "least-fuel": {"marker": "*", "markersize": 12, "markeredgewidth": 0.6, "linestyle": ""},
}
# Unless the user chose the ratios, a curve is drawn where it reaches this share of its peaks.
_WORTH_DRAWING = 0.7
_LABEL_SHARE = 0.04


def sweep_chart(sweep: SweepTables, units: str) -> "Figure":
    draw = _work_against_efficiency if len(sweep.curves) else _against_first_key
    return style.literal_text(draw(sweep, units))


def _labels(table: pd.DataFrame, keys: Sequence[str]) -> pd.Series:
    rows = table[list(keys)].astype(object).to_numpy()
    texts = [", ".join(map("{} = {}".format, keys, map(value_text, row))) for row in rows]
    return pd.Series(texts, index=table.index)


def _lines(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    labels = _labels(table, keys)
    for text in labels.unique()[:MOST_LINES]:
        yield text, table[labels == text]


def _title(sweep: SweepTables, table: pd.DataFrame, keys: Sequence[str]) -> str:
    count = _labels(table, keys).nunique()
    return sweep.name + (f" (the first {MOST_LINES} of {count} lines)" * (count > MOST_LINES))


def _work_against_efficiency(sweep: SweepTables, units: str) -> "Figure":
    x_key, y_key, _ = HEADLINES[sweep.kind]
    others = [key for key in sweep.varied if key != RATIO]
    figure, axes = style.new_chart(
        _title(sweep, sweep.curves, others),
        f"{axis_label(x_key, units)}; the numbers on a curve are pressure ratios",
        axis_label(y_key, units),
        height_in=4.8,
    )
    shown = [x_key, y_key]
    curves, best = (
        table.assign(**{key: value_in(key, table[key], units) for key in shown})
        for table in (sweep.curves, sweep.best)
    )
    best_labels = _labels(best, others)
    marks = []
    for position, (text, curve) in enumerate(_lines(curves, others)):
        if RATIO not in sweep.varied:
            curve = _near_peaks(curve, x_key, y_key)
        look = style.series_style(position)
        axes.plot(curve[x_key], curve[y_key], label=text or None, **look)
        marked = curve.loc[curve["marked"], [RATIO, *shown]].to_numpy()
        marks += [(ratio, x, y, look["color"]) for ratio, x, y in marked]
        for goal, x, y in best.loc[best_labels == text, ["goal", *shown]].to_numpy():
            axes.plot(x, y, color=look["color"], markeredgecolor=style.INK, **_GOAL_MARKS[goal])
    for goal, mark in _GOAL_MARKS.items():
        ratios = best.loc[best["goal"] == goal, RATIO].tolist()[:MOST_LINES]
        listed = ", ".join(f"{ratio:.1f}" for ratio in ratios)
        text = f"{goal.replace('-', ' ').capitalize()} at a ratio of {listed}"
        axes.plot([], [], color=style.MUTED, label=text, **mark)
    axes.margins(0.06)
    _number_ratios(axes, marks)
    style.add_legend(figure, columns=2 if len(others) < 2 else 1)
    return figure


def _near_peaks(curve: pd.DataFrame, output_key: str, economy_key: str) -> pd.DataFrame:
    economy = curve[economy_key] ** (1 if economy_key == "efficiency_lhv" else -1)
    output = curve[output_key]
    near = (output > _WORTH_DRAWING * output.max()) & (economy > _WORTH_DRAWING * economy.max())
    ratios = curve.loc[near | (output == output.max()) | (economy == economy.max()), RATIO]
    return curve[curve[RATIO].between(ratios.min(), ratios.max())]


def _number_ratios(axes: "Axes", marks: list[tuple[float, float, float, str]]) -> None:
    """Each mark is a ratio, a place and a colour. One that would crowd another is left out."""
    room = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1) * _LABEL_SHARE
    taken: list[tuple[float, float]] = []
    for ratio, x, y, colour in marks:
        if any(abs(x - near_x) < room[0] and abs(y - near_y) < room[1] for near_x, near_y in taken):
            continue
        taken.append((x, y))
        axes.plot(x, y, "o", color=colour, markersize=3)
        axes.annotate(
            f"{ratio:.3g}",
            (x, y),
            xytext=(-4, 6),
            textcoords="offset points",
            ha="right",
            color=colour,
            fontsize=style.FONT_PT - 2,
        )


def _against_first_key(sweep: SweepTables, units: str) -> "Figure":
    first, *others = sweep.varied
    numeric = pd.api.types.is_numeric_dtype(sweep.table[first])
    table = sweep.table.sort_values(first, kind="stable") if numeric else sweep.table
    figure = style.new_figure(height_in=3.8)
    for column, key in enumerate(HEADLINES[sweep.kind][:2]):
        title = "" if column else _title(sweep, table, others)
        axes = figure.add_subplot(1, 2, column + 1)
        style.style_axes(axes, title, first, axis_label(key, units))
        for position, (text, line) in enumerate(_lines(table, others)):
            axes.plot(
                line[first] if numeric else line[first].map(value_text),
                value_in(key, line[key], units),
                marker=style.MARKERS[position % len(style.MARKERS)],
                markersize=3.5,
                label=text or None,
                **style.series_style(position),
            )
    style.add_legend(figure, columns=3 if len(others) < 2 else 1)
    return figure
