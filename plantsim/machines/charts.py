"""Charts of a machine's curves."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from plantsim.common import style
from plantsim.machines.curve_tables import CurveTables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LABELS = {
    "power_kw": "Net power (kW)",
    "efficiency_lhv": "Electric efficiency (LHV)",
    "fuel_lhv_kw": "Fuel (kW, LHV)",
    "heat_kw": "Recoverable heat (kW)",
    "exhaust_c": "Exhaust (°C)",
    "exhaust_kg_s": "Exhaust flow (kg/s)",
    "speed_rpm": "Speed (rpm)",
    "ambient_c": "Ambient temperature (°C)",
}
_AGAINST_POWER = ("efficiency_lhv", "fuel_lhv_kw", "heat_kw")
_AGAINST_AMBIENT = ("power_kw", "efficiency_lhv", "heat_kw")
_IF_KNOWN = ("exhaust_c", "exhaust_kg_s", "speed_rpm")
_OFF_MAP: dict[str, Any] = {"color": style.INK, "marker": "x", "linestyle": "", "markersize": 4}


def machine_charts(curves: CurveTables) -> dict[str, "Figure"]:
    charts = {"part_load": _part_load_chart(curves), "ambient": _ambient_chart(curves)}
    if curves.compressor_map is not None:
        charts["compressor_map"] = _map_chart(curves, curves.compressor_map)
    for chart in charts.values():
        style.add_legend(chart)
        style.literal_text(chart)
    return charts


def _title(curves: CurveTables, subject: str) -> str:
    return f"{curves.name}: {subject}\n{curves.site}"


def _running(points: pd.DataFrame) -> pd.DataFrame:
    return points[points["fuel_lhv_kw"] > 0]


def _panels(
    title: str, points: pd.DataFrame, x: str, always: tuple[str, ...]
) -> tuple["Figure", dict[str, "Axes"]]:
    keys = [*always, *(key for key in _IF_KNOWN if points[key].notna().any())]
    rows = 1 if len(keys) == len(always) else 2
    figure = style.new_figure(width_in=9, height_in=0.7 + 2.4 * rows)
    figure.suptitle(title, x=0.01, ha="left", fontsize=style.FONT_PT + 2, fontweight="bold")
    panels = {}
    for position, key in enumerate(keys, start=1):
        axes = figure.add_subplot(rows, len(always), position)
        panels[key] = style.style_axes(axes, "", _LABELS[x], _LABELS[key])
        if key == "efficiency_lhv":
            axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:.4g}%")
        elif key == "speed_rpm":
            axes.yaxis.set_major_formatter("{x:,.0f}")
    return figure, panels


def _draw_by_ambient(axes: "Axes", points: pd.DataFrame, x: str, y: str) -> None:
    for position, (ambient_c, curve) in enumerate(points.groupby("ambient_c")):
        axes.plot(
            curve[x],
            curve[y],
            marker="o",
            markevery=[-1],
            markersize=4,
            label=f"{ambient_c:g} °C",
            **style.series_style(position),
        )
    _mark_off_map(axes, points, x, y)


def _mark_off_map(axes: "Axes", points: pd.DataFrame, x: str, y: str) -> None:
    off = points[points["off_map"]]
    if len(off):
        axes.plot(off[x], off[y], label="Past the edge of the data", **_OFF_MAP)


def _part_load_chart(curves: CurveTables) -> "Figure":
    points = _running(curves.part_load)
    figure, panels = _panels(_title(curves, "part load"), points, "power_kw", _AGAINST_POWER)
    for key, axes in panels.items():
        _draw_by_ambient(axes, points, "power_kw", key)
        axes.set_xlim(left=0)
    return figure


def _ambient_chart(curves: CurveTables) -> "Figure":
    points = _running(curves.ambient)
    figure, panels = _panels(_title(curves, "full power"), points, "ambient_c", _AGAINST_AMBIENT)
    for key, axes in panels.items():
        axes.plot(points["ambient_c"], points[key], color=style.INK, linewidth=1)
        for position, (limit, held) in enumerate(points.groupby("limit", sort=False)):
            axes.plot(
                held["ambient_c"],
                held[key],
                linestyle="",
                marker=style.MARKERS[position % len(style.MARKERS)],
                markersize=3.5,
                markevery=2,
                label=f"Limit: {limit}",
            )
        _mark_off_map(axes, points, "ambient_c", key)
        _show_flat_as_flat(axes, points[key])
    return figure


def _show_flat_as_flat(axes: "Axes", values: pd.Series) -> None:
    """Or the axis would magnify the last digits of a constant."""
    if len(values) and values.max() - values.min() < 0.01 * values.max():
        axes.set_ylim(0.9 * values.min(), 1.1 * values.max())


def _map_chart(curves: CurveTables, speed_lines: pd.DataFrame) -> "Figure":
    x, y = "corrected_flow", "pressure_ratio"
    figure, axes = style.new_chart(
        _title(curves, "running line on the compressor map"),
        "Corrected flow over design",
        "Pressure ratio",
        height_in=5,
    )
    for _, line in speed_lines.groupby("corrected_speed"):
        axes.plot(line[x], line[y], color=style.MUTED, linewidth=0.8, label="Corrected speed")
        choke = line.iloc[0]
        axes.annotate(
            f"{choke['corrected_speed']:.0%}",
            (choke[x], choke[y]),
            xytext=(3, 2),
            textcoords="offset points",
            fontsize=style.FONT_PT - 1,
            color=style.MUTED,
        )
    surge = speed_lines.groupby("corrected_speed").last()
    axes.plot(surge[x], surge[y], color=style.INK, linewidth=1.6, label="Surge line")
    _draw_by_ambient(axes, _running(curves.part_load), x, y)
    return figure
