"""How long an outage would be carried, by its length and by the hour in which it starts."""

import numpy as np

from plantsim.common import style
from plantsim.report.charts import drawing
from plantsim.report.charts.drawing import Chart
from plantsim.report.charts.patterns import hour_map
from plantsim.simulation.result import Run
from plantsim.studies.resilience.resilience import DURATIONS_HOURS, LONGEST_HOURS


def survival(run: Run) -> Chart | None:
    if run.resilience is None:
        return None
    figure, (axes,) = drawing.columns_of_panels("Outages in which the critical load is carried", 1)
    carried = np.sort(run.resilience["carried_hours"].to_numpy())
    hours = np.unique([0, *carried, LONGEST_HOURS])
    shares = 100 * (1 - np.searchsorted(carried, hours[1:]) / len(carried))
    axes.plot(*drawing.steps(hours, shares).T, color=style.GAIN, label="If no unit fails")
    chances = [100 * run.summary[f"chance_of_lasting_{each}_hours"] for each in DURATIONS_HOURS]
    look = {"color": style.INK, "markersize": 4.5, "clip_on": False, "zorder": 3}
    axes.plot(DURATIONS_HOURS, chances, "D", label="With failures", **look)  # type: ignore[arg-type]
    axes.set_xticks([DURATIONS_HOURS[0], *range(24, LONGEST_HOURS + 1, 24)])
    axes.set(xlim=(0, LONGEST_HOURS), ylim=(0, 104))
    axes.set(xlabel="Length of the outage (h)", ylabel="Share of outages (%)")
    return drawing.finished(figure, "An outage is as likely to start in one hour as in another.")


def carried_map(run: Run) -> Chart | None:
    if run.resilience is None or run.resilience["carried_hours"].nunique() < 2:
        return None
    timeline, table = run.scenario.timeline, run.resilience
    start_of_step = table["time"].searchsorted(timeline.index, side="right") - 1
    return hour_map(
        timeline,
        table["carried_hours"].to_numpy()[start_of_step],
        ("Hours carried, by the start of the outage", "Hours carried"),
        f"Each cell gives the hours, up to {LONGEST_HOURS}, that are carried if no unit fails, for "
        "an outage from one hour of the clock on site",
    )
