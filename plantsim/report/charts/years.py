"""The years of the project's life, side by side."""

from matplotlib.ticker import MaxNLocator

from plantsim.common import style
from plantsim.report.charts import drawing
from plantsim.report.charts.drawing import Chart
from plantsim.simulation.result import Run


def years(run: Run) -> Chart | None:
    if run.cashflow is None or not run.years_differ:
        return None
    table = run.cashflow[1:]
    figure, (saving, hours) = drawing.rows_of_panels("Operation year by year", [1.35, 1.0])
    colours = drawing.signed_colours(table["saving"])
    drawing.bars(saving, table["year"], 0, table["saving"], color=colours)
    mean = run.summary["mean_annual_saving"]
    saving.axhline(mean, color=style.INK, linewidth=1.1, linestyle="--", label="Mean saving")
    drawing.zero_line(saving)
    drawing.money_axis(saving, "y", "Saving", table["saving"])
    drawing.bars(hours, table["year"], 0, table["run_hours"], color=style.FLOW_COLOURS["chp_power"])
    hours.set(xlabel="Year", ylabel="Run hours")
    for axes in (saving, hours):
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
        axes.set_xlim(0.4, len(table) + 0.6)
        axes.grid(False, axis="x")
    caption = (
        "The saving is before escalation, fixed O&M, overhauls and tax. Run hours are those of "
        "all units together."
    )
    return drawing.finished(figure, caption)
