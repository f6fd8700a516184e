"""Charts of one design point: the T-s diagram and the velocity triangles."""

import math
from typing import TYPE_CHECKING

import numpy as np

from plantsim.common import style
from plantsim.common.errors import InputError
from plantsim.cycles.models.result import Solution
from plantsim.cycles.output.units import axis_label, label, value_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ENTROPY, TEMPERATURE = "entropy_kj_kg_k", "temperature_k"
REFERENCE_LINES = ("Isentropic", "Heat to the atmosphere")
MOST_NUMBERED_STATIONS = 20
# Stations nearer than this share of the chart share a label.
_CROWDED = 0.03


def chart_name(result: Solution) -> str | None:
    """The stem of the chart's file; None where the result holds nothing to draw."""
    if result.kind == "axial-stage":
        return "velocity-triangles"
    return "t-s" if result.lines else None


def cycle_chart(result: Solution, units: str) -> "Figure":
    if chart_name(result) is None:
        raise InputError("[steam_table] gives no entropies to draw. Delete it to use IAPWS steam.")
    draw = _t_s_diagram if result.lines else _velocity_triangles
    return style.literal_text(draw(result, units))


def _t_s_diagram(result: Solution, units: str) -> "Figure":
    figure, axes = style.new_chart(
        result.name or "T-s diagram",
        axis_label(ENTROPY, units),
        axis_label(TEMPERATURE, units),
        height_in=4.6,
    )
    for position, (name, line) in enumerate(result.lines.items()):
        entropies, temperatures = np.array(line).T
        look = style.series_style(position)
        if name in REFERENCE_LINES:
            look = {"color": style.MUTED, "linestyle": ":", "linewidth": 1}
        axes.plot(
            value_in(ENTROPY, entropies, units),
            value_in(TEMPERATURE, temperatures, units),
            label=name,
            **look,
        )
    axes.margins(0.08)
    _mark_stations(axes, result, units)
    style.add_legend(figure)
    return figure


def _mark_stations(axes: "Axes", result: Solution, units: str) -> None:
    """Numbers on the diagram, and their names beside it."""
    stations = result.stations
    if len(stations) > MOST_NUMBERED_STATIONS:
        stations = stations.iloc[[0, -1]]
    points = np.array([value_in(key, stations[key], units) for key in (ENTROPY, TEMPERATURE)]).T
    axes.plot(*points.T, "o", color=style.INK, markersize=3.5)
    spans = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
    groups: dict[int, list[str]] = {}
    for row, point in enumerate(points):
        near = (first for first in groups if max(abs(points[first] - point) / spans) < _CROWDED)
        groups.setdefault(next(near, row), []).append(str(row + 1))
    for first, numbers in groups.items():
        axes.annotate(
            ", ".join(numbers),
            tuple(points[first]),
            xytext=(-5, 4),
            textcoords="offset points",
            ha="right",
            fontsize=style.FONT_PT - 1,
        )
    key = "\n".join(f"{row}  {name}" for row, name in enumerate(stations["station"], 1))
    axes.text(
        1.02,
        1,
        key,
        transform=axes.transAxes,
        va="top",
        fontsize=style.FONT_PT - 1,
        linespacing=1.5,
    )


def _velocity_triangles(result: Solution, units: str) -> "Figure":
    """Both triangles from one apex, with the flow downwards and the blades moving to the right."""
    unit = label("velocity_m_s", units)[1]
    figure, axes = style.new_chart(
        result.name or "Velocity triangles",
        f"Velocity in the blades' direction, {unit}",
        f"Axial velocity, {unit}",
    )
    axial, blade = (
        value_in(key, result.summary[key], units)
        for key in ("axial_velocity_m_s", "blade_speed_m_s")
    )
    stations = result.stations.set_index("station")["angle_deg"]
    for name, sign, colour in (("nozzle exit", 1, style.GAIN), ("rotor exit", -1, style.LOSS)):
        swirl = sign * axial * math.tan(math.radians(stations[name]))
        for tip, kind, dashes in ((swirl, "absolute", "-"), (swirl - blade, "relative", "--")):
            text = f"{name.capitalize()}, {kind}: {math.hypot(tip, axial):,.0f} {unit}"
            axes.plot([0, tip], [0, axial], dashes, color=colour, label=text)
        # The two blade speeds are set a little apart, as they may overlap.
        level = axial * (1 + 0.012 * sign)
        axes.plot([swirl - blade, swirl], [level, level], color=colour, linewidth=3, alpha=0.45)
    axes.plot([], [], color=style.MUTED, linewidth=3, label=f"Blade speed: {blade:,.0f} {unit}")
    axes.set_aspect("equal", adjustable="datalim")
    axes.invert_yaxis()
    style.add_legend(figure, columns=3)
    return figure
