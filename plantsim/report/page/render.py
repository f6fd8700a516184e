"""A result as one HTML page that needs no other file, no network and no script."""

import re
from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from plantsim.common import style
from plantsim.common.formats import day
from plantsim.common.timeline import Timeline
from plantsim.report.charts.drawing import Chart
from plantsim.report.charts.index import Reportable, drawn, featured_run
from plantsim.report.page import answer, costs, studies
from plantsim.report.page.blocks import Charts, Opening
from plantsim.report.page.inputs import inputs_section
from plantsim.report.page.operation import run_sections
from plantsim.simulation.result import Run
from plantsim.studies.compare import Comparison
from plantsim.studies.results import Risk, Sizing

_GEOMETRY = re.compile(r'(<(?:path d|use [^>]*? x)=")([^"]*(?:" y="[^"]*)?)')
_SPARE_DIGITS = re.compile(r"(\.\d\d)\d+")
_FONTS = re.compile(r"(<text style=\"[^\"]*?)font-family: [^;\"]*;? ?")


def page_html(result: Reportable) -> str:
    run, charts, summary = featured_run(result), drawn(result), result.summary
    opening = _opening(result, run, charts)
    sections = [*opening.sections, *run_sections(run, charts), inputs_section(run, summary)]
    folder = files(__package__)
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string((folder / "page.html").read_text(encoding="utf-8"))
    return template.render(
        name=run.scenario.name,
        period=_period(run.scenario.timeline),
        version=run.summary["version"],
        opening=opening,
        warnings=summary["warnings"],
        sections=[section for section in sections if any(section.blocks)],
        css=Markup((folder / "page.css").read_text(encoding="utf-8")),
        svg=_svg,
    )


def _opening(result: Reportable, run: Run, charts: Charts) -> Opening:
    if isinstance(result, Comparison):
        return studies.comparison_opening(result, run, charts)
    if isinstance(result, Sizing):
        return studies.sizing_opening(result, run, charts)
    if isinstance(result, Risk):
        opening = (
            studies.risk_opening if result.summary["judged_by"] == "npv" else costs.risk_opening
        )
        return opening(result, run, charts)
    return answer.run_opening(run)


def _period(timeline: Timeline) -> str:
    days = dict.fromkeys(day(timeline.wall_clock[step]) for step in (0, -1))
    return " to ".join(days)


def _svg(chart: Chart) -> Markup:
    """Text takes the page's font, and shapes keep a hundredth of a point."""

    def compact(found: re.Match[str]) -> str:
        return found[1] + " ".join(_SPARE_DIGITS.sub(r"\1", found[2]).split())

    svg = _FONTS.sub(r"\1", _GEOMETRY.sub(compact, style.inline_svg(chart.figure)))
    title = Markup.escape(chart.figure.get_suptitle())
    return Markup(svg.replace("<svg", f'<svg role="img" aria-label="{title}"', 1))
