"""The run's energy from source to use, as a Sankey diagram."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from plantsim.common import style
from plantsim.common.formats import Scale
from plantsim.report.charts.drawing import NEGLIGIBLE, SMALL_PT, Chart, add_title, blank_figure
from plantsim.simulation.result import Run

# From top to bottom, in an order in which the ribbons do not cross.
COLUMNS = (
    ("Unserved power", "Grid import", "CHP fuel", "From store, net", "Unserved heat",
     "Boiler fuel", "Condensation"),
    ("Electricity", "CHP losses", "Heat", "Boiler losses"),
    ("Grid export", "Electric load", "Electric chiller", "Auxiliaries", "Heat load",
     "Absorption chiller", "Lost or left in store", "Dumped heat"),
)  # fmt: skip
_HUBS = ("Electricity", "Heat")
_LOSS_COLOUR = "#e4e4e4"
_LOAD_TINT = "#ddd3c1"  # the ink of the loads would hide the labels, and pale, look like import
# Measures in inches.
_COLUMN_X = (1.3, 3.65, 6.0)
_NODE_WIDTH, _RIBBONS_HEIGHT, _LABEL_HEIGHT, _GAP = 0.09, 2.2, 0.28, 0.1
_LINE_HEIGHT = 0.17


class Link(NamedTuple):
    source: str
    target: str
    kwh: float
    colour: str


def links(totals: Mapping[str, Any]) -> list[Link]:
    """What flows into electricity and into heat flows out again. Fuel is at its LHV."""
    kwh = {key.removesuffix("_kwh"): value for key, value in totals.items() if key.endswith("_kwh")}
    chp_loss = kwh["chp_fuel_lhv"] - kwh["chp_power"] - kwh["chp_heat"]
    boiler_loss = kwh["boiler_fuel_lhv"] - kwh["boiler_heat"]
    # A condensing exchanger can give more heat than the LHV of its fuel.
    chp_gain, boiler_gain = max(-chp_loss, 0), max(-boiler_loss, 0)
    stored = kwh["store_charge"] - kwh["store_discharge"]
    rows = [
        ("Unserved power", "Electricity", kwh["unserved_electric"], "unserved"),
        ("Grid import", "Electricity", kwh["grid_import"], "grid_import"),
        ("CHP fuel", "Electricity", kwh["chp_power"], "chp_power"),
        ("CHP fuel", "CHP losses", chp_loss, ""),
        ("CHP fuel", "Heat", kwh["chp_heat"] - chp_gain, "chp_heat"),
        ("From store, net", "Heat", -stored, "store"),
        ("Unserved heat", "Heat", kwh["unserved_heat"], "unserved"),
        ("Boiler fuel", "Heat", kwh["boiler_heat"] - boiler_gain, "boiler"),
        ("Boiler fuel", "Boiler losses", boiler_loss, ""),
        ("Condensation", "Heat", chp_gain + boiler_gain, "boiler" if boiler_gain else "chp_heat"),
        ("Electricity", "Grid export", kwh["grid_export"], "grid_export"),
        ("Electricity", "Electric load", kwh["electric_load"], "load"),
        ("Electricity", "Electric chiller", kwh["chiller_power"], "chiller"),
        ("Electricity", "Auxiliaries", kwh["auxiliary"] - kwh["chiller_power"], "load"),
        ("Heat", "Heat load", kwh["heat_load"], "load"),
        ("Heat", "Absorption chiller", kwh["absorption_heat"], "absorption"),
        ("Heat", "Lost or left in store", stored, "store"),
        ("Heat", "Dumped heat", kwh["heat_dumped"], "dumped"),
    ]
    least = NEGLIGIBLE * max(1.0, *(row[2] / 1e3 for row in rows))
    return [
        Link(source, target, value, style.FLOW_COLOURS.get(name, _LOSS_COLOUR))
        for source, target, value, name in rows
        if value > least
    ]


def energy_flows(result: Run) -> Chart | None:
    ribbons = links(result.summary)
    if not ribbons:
        return None
    sizes = _node_sizes(ribbons)
    inches_per_kwh = _RIBBONS_HEIGHT / sum(sizes.get(name, 0) for name in COLUMNS[0])
    heights = {name: kwh * inches_per_kwh for name, kwh in sizes.items()}
    corners, height = _place(heights)
    figure = blank_figure(height + 0.36)
    add_title(figure, "From source to use")
    axes = figure.add_axes((0, 0, 1, height / figure.get_figheight()))
    axes.set(xlim=(0, style.WIDTH_IN), ylim=(height, 0))
    axes.set_axis_off()
    scale = Scale.energy(max(sizes.values()))
    leaving, arriving = ({name: y for name, (_, y) in corners.items()} for _ in range(2))
    for source, target, kwh, colour in ribbons:
        start = (corners[source][0] + _NODE_WIDTH, leaving[source])
        end, width = (corners[target][0], arriving[target]), kwh * inches_per_kwh
        _ribbon(axes, start, end, width, colour)
        if source == "CHP fuel" and target in _HUBS:
            text = f"{'Heat' if target == 'Heat' else 'Power'} {scale.with_unit(kwh)}"

            _write_on(axes, text, start, end, width)
        leaving[source] += width
        arriving[target] += width

    for name, corner in corners.items():
        colour = _node_colour(name, ribbons)
        axes.add_artist(Rectangle(corner, _NODE_WIDTH, max(heights[name], 0.008), fc=colour))
        figure_text = scale.with_unit(sizes[name]) + (" LHV" if name.endswith("fuel") else "")
        _label(axes, name, figure_text, corner[0], corner[1] + heights[name] / 2)
    return Chart(figure, "Totals over the run. The width of a ribbon is its energy.")


def _node_sizes(ribbons: list[Link]) -> dict[str, float]:
    sizes: dict[str, float] = defaultdict(float)
    for link in ribbons:
        for name in (link.source, link.target):
            sizes[name] += link.kwh / (2 if name in _HUBS else 1)
    return dict(sizes)


def _place(heights: Mapping[str, float]) -> tuple[dict[str, tuple[float, float]], float]:
    """Each node's top left corner, with room for its label, and the height of the whole."""
    slots = [
        {name: max(heights[name], _LABEL_HEIGHT) + _GAP for name in column if name in heights}
        for column in COLUMNS
    ]
    height = max(sum(column.values()) for column in slots)
    corners = {}
    for x, column in zip(_COLUMN_X, slots, strict=True):
        spare = (height - sum(column.values())) / max(len(column), 1)
        y = 0.0
        for name, slot in column.items():
            corners[name] = (x, y + (slot + spare - heights[name]) / 2)
            y += slot + spare
    return corners, height


def _ribbon(
    axes: Axes, start: tuple[float, float], end: tuple[float, float], width: float, colour: str
) -> None:
    (x0, y0), (x1, y1) = start, end
    middle, width = (x0 + x1) / 2, max(width, 0.008)
    upper = [(x0, y0), (middle, y0), (middle, y1), (x1, y1)]
    lower = [(x, y + width) for x, y in reversed(upper)]
    curve = [Path.CURVE4] * 3
    outline = Path([*upper, *lower], [Path.MOVETO, *curve, Path.LINETO, *curve])
    colour = _LOAD_TINT if colour == style.FLOW_COLOURS["load"] else colour
    axes.add_artist(PathPatch(outline, facecolor=colour, linewidth=0))


def _write_on(
    axes: Axes, text: str, start: tuple[float, float], end: tuple[float, float], width: float
) -> None:
    """Along a ribbon's middle, if the ribbon is wide enough there."""
    (x0, y0), (x1, y1) = start, end
    slope = math.atan2(y0 - y1, 0.6 * (x1 - x0))
    if width * math.cos(slope) > _LINE_HEIGHT:
        look: dict[str, Any] = {"ha": "center", "va": "center", "weight": "bold", "size": SMALL_PT}
        middle = (x0 + x1) / 2, (y0 + y1 + width) / 2
        axes.text(
            *middle,
            text,
            color="white",
            rotation=math.degrees(slope),
            rotation_mode="anchor",
            **look,
        )


def _node_colour(name: str, ribbons: list[Link]) -> str:
    if name in _HUBS:
        return style.INK
    if name.endswith("fuel"):
        return style.FLOW_COLOURS["fuel"]
    return next(link.colour for link in ribbons if name in (link.source, link.target))


def _label(axes: Axes, name: str, figure_text: str, x: float, y: float) -> None:
    is_source = name in COLUMNS[0]
    x += -0.06 if is_source else _NODE_WIDTH + 0.06
    look: dict[str, Any] = {"ha": "right" if is_source else "left", "size": SMALL_PT}
    if name in _HUBS:  # they lie on ribbons, which may be dark
        width = 0.08 + 0.068 * max(len(name), len(figure_text))
        axes.add_artist(Rectangle((x - 0.03, y - 0.14), width, 0.3, fc="white", alpha=0.75))
    axes.text(x, y - 0.02, name, weight="bold", color=style.INK, **look)
    axes.text(x, y + 0.115, figure_text, color=style.INK, **look)
