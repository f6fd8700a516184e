"""The section on grid outages."""

from plantsim.common.formats import amount, counted, near_certainty
from plantsim.report.page.blocks import Charts, Pair, Section, Table, row
from plantsim.simulation.result import Run
from plantsim.studies.resilience.resilience import DURATIONS_HOURS, LONGEST_HOURS


def resilience_section(run: Run, charts: Charts) -> Section:
    if run.resilience is None:
        return Section("Resilience", [])
    summary, carried = run.summary, run.resilience["carried_hours"]
    words = (
        f"A grid outage is started in each of {counted(len(carried), 'hour')}, with the units and "
        "stores as the run has them. It is carried until any of the critical load, which peaks at "
        f"{amount(run.scenario.loads.critical_kw.max())} kW, is shed. "
        f"None is followed beyond {LONGEST_HOURS} hours."
    )
    chances = [
        row(
            f"{hours} hours",
            near_certainty(float((carried >= hours).mean())),
            near_certainty(summary[f"chance_of_lasting_{hours}_hours"]),
        )
        for hours in DURATIONS_HOURS
    ]
    lengths = [
        row(name.capitalize(), amount(summary[f"carried_hours_{name}"]))
        for name in ("least", "median", "mean")
    ]
    tables = [
        Table("Chance of lasting", ["", "If no unit fails", "With failures"], chances),
        Table("Carried, if no unit fails", ["", "Hours"], lengths),
    ]
    return Section(
        "Resilience", [words, Pair(tables), charts["survival"], charts.get("carried_map")]
    )
