"""How the pages of `compare`, `size` and `risk` open."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from plantsim.common.formats import (
    CO2,
    MISSING,
    TIMES,
    Format,
    Scale,
    amount,
    column_format,
    counted,
    money,
    number,
    payback,
    percent,
    signed,
)
from plantsim.equipment.plant import sized_devices
from plantsim.report.charts.index import ranked
from plantsim.report.charts.money import input_name, input_words
from plantsim.report.page import answer
from plantsim.report.page.blocks import Charts, Headline, Opening, Row, Section, Table, row
from plantsim.simulation.result import Run
from plantsim.studies.compare import Comparison
from plantsim.studies.results import PERCENTILES_DEFINED, Risk, Sizing, plant_name, saving_column

_MOST_PLANTS, _MOST_ALIKE, _MOST_SIZE_COLUMNS = 10, 4, 2
_LEVELS = (10, 50, 90)


def comparison_opening(comparison: Comparison, best: Run, charts: Charts) -> Opening:
    rows, name = ranked(comparison), comparison.best

    lead = f"Of {len(rows)} strategies, {name} does best" if len(rows) > 1 else f"Only {name} ran"
    verdict = f"{lead}. {answer.outcome_words(best)}"
    if name == "optimal":
        verdict += " But optimal knows every load and price ahead, as no real controller does."
        if len(rows) > 1 and (share := rows[1]["share_of_optimum"]) is not None:
            verdict += (
                f" The next best, {rows[1]['strategy']}, gets {percent(share)} of its saving."
            )
    return Opening(
        "Comparison of strategies",
        answer.plant_words(best.scenario.plant),
        verdict,
        answer.headlines(best),
        [charts["strategies"], _strategies(rows)],
        [featured(f"The best strategy: {name}", "this strategy", best)],
    )


def featured(title: str, what: str, run: Run) -> Section:
    return Section(title, [f"The rest of this report shows {what}.", answer.against_baseline(run)])


def _strategies(rows: list[dict[str, Any]]) -> Table:
    energy = Scale.energy(max(each["chp_power_kwh"] for each in rows))

    def alike(key: str, size: float = 1.0) -> Format:
        return column_format((each[key] for each in rows), size)

    columns: dict[str, tuple[str, Format]] = {
        "saving": ("Saving", money),
        "operating_cost": ("Operating cost", money),
        "present_cost": ("Present cost", money),
        "share_of_optimum": ("Share of optimum", percent),
        "npv": ("NPV", money),
        "payback_years": ("Payback (years)", payback),
        "chp_power_kwh": (f"Power ({energy.unit})", alike("chp_power_kwh", energy.size)),
        "heat_dumped_kwh": (f"Heat dumped ({energy.unit})", alike("heat_dumped_kwh", energy.size)),
        "total_efficiency_lhv": ("Total efficiency (LHV)", percent),
        "starts": ("Starts", number),
        "peak_import_kw": ("Peak import (kW)", alike("peak_import_kw")),
        "unserved_kwh": ("Unserved (kWh)", alike("unserved_kwh")),
    }
    for key, needed in (
        ("share_of_optimum", "share_of_optimum"),
        ("npv", "npv"),
        ("payback_years", "npv"),
        ("unserved_kwh", "unserved_kwh"),
    ):
        if not any(each.get(needed) for each in rows):
            del columns[key]
    has_saving = rows[0]["saving"] is not None
    del columns["operating_cost" if has_saving else "saving"]
    if has_saving or rows[0].get("present_cost") is None:
        del columns["present_cost"]
    lines = [
        row(
            each["strategy"],
            *(shown(each[key]) for key, (_, shown) in columns.items()),
            role="" if position else "chosen",
        )
        for position, each in enumerate(rows)
    ]
    header = ["Strategy", *(label for label, _ in columns.values())]
    return Table("The strategies in figures", header, lines, look="dense wraps")


def sizing_opening(sizing: Sizing, top: Run, charts: Charts) -> Opening:
    summary = sizing.summary
    tried = counted(max(summary["cases"] - summary["failed"], summary["screened"]), "plant")
    measure = "NPV" if sizing.measure == "npv" else "present cost"
    falls_short = sizing.candidates["falls_short"]
    if falls_short.iloc[0]:
        measure = "the load and reserve that it meets, as none meets all,"
    elif falls_short.any():
        measure += " among those that meet the load"
    plant, outcome = answer.plant_words(top.scenario.plant), answer.outcome_words(top)

    is_open = len(summary["strategies_tried"]) > 1
    plant += f", under {summary['strategy']}" * is_open

    if summary["build_nothing"]:
        why = "has an NPV above zero" if measure == "NPV" else "does better"
        verdict = (
            f"Build nothing. Of {tried} tried, none {why}. The nearest, "
            f"whose figures follow, is {plant}. {outcome}"
        )
        title = "The plant that comes nearest"
    else:
        verdict = f"Of {tried} tried, the best by {measure} is {plant}. {outcome}"
        title = "The best plant"
    return Opening(
        "Plant sizing",
        "Each plant under the strategy that suits it"
        if is_open
        else f"Strategy: {summary['strategy']}",
        verdict,
        answer.headlines(top),
        [charts["npv_by_size"], _plants(sizing, is_open, top.years_differ)],
        [featured(title, "this plant", top)],
    )


def _plants(sizing: Sizing, names_strategy: bool, years_differ: bool) -> Table:
    """With many devices, their sizes go into the plant's name, to fit the page."""
    candidates, has_npv = sizing.candidates, sizing.measure == "npv"
    build_nothing = sizing.summary["build_nothing"]
    plants = candidates.dropna(subset=sizing.measure).reset_index(drop=True)
    is_leading = plants.index < _MOST_PLANTS
    if sizing.summary["screened"]:  # the leader's neighbours differ from it only a little
        is_leading = (plants.index < _MOST_ALIKE) | ~plants["machine"].duplicated().to_numpy()
    shown = plants[is_leading | plants["in_scenario"]]
    sizes = [size for _, size in sized_devices() if size.name in shown and shown[size.name].any()]
    is_wide = len(sizes) > _MOST_SIZE_COLUMNS
    columns: dict[str, tuple[str, Format]] = (
        {"strategy": ("Strategy", str)} if names_strategy else {}
    )
    if not is_wide:
        columns["installed_kw"] = "Power (kW)", column_format(shown["installed_kw"])
        for size in sizes:
            columns[size.name] = f"{size.heading} ({size.unit})", column_format(shown[size.name])
    columns |= _money_columns(shown, has_npv, years_differ)

    def names(rank: str, plant: Mapping[Any, Any]) -> list[str]:
        name = plant_name(plant, TIMES) + " *" * plant["in_scenario"] + " †" * plant["falls_short"]
        if not is_wide:
            return [rank, name]
        own = (each for each in sizes if plant[each.name])
        devices = (f"{amount(plant[each.name])}\xa0{each.unit} {each.words}" for each in own)
        return [", ".join([f"{rank}: {name}", *devices])]

    rows = [
        row(
            *names(str(position + 1), plant),
            *(text(plant[key]) for key, (_, text) in columns.items()),
            role="" if position or build_nothing else "chosen",
        )
        for position, plant in zip(shown.index, shown.to_dict("records"), strict=True)
    ]
    first = ["Plant"] if is_wide else ["", "Units"]
    if build_nothing and has_npv:
        figures = [
            MISSING if key in ("strategy", "irr", "payback_years") else "0" for key in columns
        ]
        rows.insert(0, row(*first[:-1], "Build nothing", *figures, role="chosen"))
    note = "* The scenario's own plant. " * bool(shown["in_scenario"].any())
    note += "† It leaves load or reserve unmet. " * bool(shown["falls_short"].any())
    if len(shown) < len(candidates):
        note += f"The file size.csv lists all {len(candidates):,} plants."
    return Table(
        f"The plants by {'NPV' if has_npv else 'present cost'}",
        [*first, *(label for label, _ in columns.values())],
        rows,
        note,
        text_columns=len(first) + names_strategy,
        look="dense wraps wide" if is_wide else "dense",
    )


def _money_columns(
    plants: pd.DataFrame, has_npv: bool, years_differ: bool
) -> dict[str, tuple[str, Format]]:
    columns: dict[str, tuple[str, Format]] = {"capital_cost": ("Capital", money)}
    if not has_npv:
        columns["present_cost"] = "Present cost", money
        columns["cost_per_kwh_served"] = "Cost per kWh", lambda value: number(value, 3)
        return columns
    saving, heading = saving_column(plants.to_dict("records"), years_differ)
    return columns | {
        saving: (heading, money),
        "npv": ("NPV", money),
        "irr": ("IRR", percent),
        "payback_years": ("Payback (years)", payback),
    }


def risk_opening(risk: Risk, base: Run, charts: Charts) -> Opening:
    summary = risk.summary
    chance, draws = summary["chance_of_loss"], summary["samples"]
    losses = round(chance * draws)
    verdict = (
        f"{number(losses) if losses else 'None'} of the {counted(draws, 'draw')} made a loss. "
        f"In eight of ten, the NPV lies between {money(summary['npv_p10'])} "
        f"and {money(summary['npv_p90'])}."
    )
    if len(risk.tornado) and risk.tornado["swing"].iloc[0] > 0:
        verdict += f" It depends most on the {input_words(risk.tornado['input'].iloc[0])}."
    return Opening(
        "Risk assessment",
        answer.basis_words(base),
        verdict,
        _risk_headlines(summary, base),
        [charts["npv_distribution"], _percentiles(summary, base.summary)],
        [
            Section(
                "What moves the NPV",
                [charts.get("tornado"), tornado_table(risk.tornado, "npv", "NPV")],
            ),
            featured("The base case", "the scenario as it is given", base),
        ],
    )


def _risk_headlines(summary: Mapping[str, Any], base: Run) -> list[Headline]:
    def spread(key: str, text: Format) -> str:
        low, high = (text(summary[f"{key}_p{level}"]) for level in (10, 90))
        return f"{low} to {high} in eight draws of ten"

    years, avoided = summary["payback_years_p50"], summary["co2_avoided_kg_p50"]
    co2 = answer.co2_headline(base)
    if avoided is not None:
        scale = Scale.mass(avoided)
        co2 = Headline(
            f"{CO2} avoided, P50",
            scale.figure(avoided),
            f"{scale.unit} {answer.period_words(base.scenario.timeline)}",
            spread("co2_avoided_kg", scale.figure),
            is_adverse=avoided < 0,
        )
    return [
        Headline(
            "Chance of a loss",
            percent(summary["chance_of_loss"], 0 if summary["samples"] <= 100 else 1),
            detail=f"median NPV {money(summary['npv_p50'])}",
            is_adverse=summary["chance_of_loss"] >= 0.5,
        ),
        Headline(
            "Saving, P50",
            money(summary["mean_annual_saving_p50"]),
            "a year",
            spread("mean_annual_saving", money),
            is_adverse=summary["mean_annual_saving_p50"] < 0,
        ),
        Headline(
            "Payback, P50",
            payback(years),
            "" if years is None else "years",
            spread("payback_years", payback),
            is_adverse=years is None,
        ),
        co2,
    ]


def _percentiles(summary: Mapping[str, Any], base: Mapping[str, Any]) -> Table:
    figures: dict[str, tuple[str, Format]] = {
        "npv": ("Net present value", money),
        "mean_annual_saving": ("Saving a year", money),
        "payback_years": ("Payback (years)", payback),
        "irr": ("Internal rate of return", percent),
    }
    if base["co2_avoided_kg"] is not None:
        scale = Scale.mass(base["co2_avoided_kg"])
        figures["co2_avoided_kg"] = (f"{CO2} avoided ({scale.unit})", scale.figure)
    rows = [
        row(label, text(base[key]), *(text(summary[f"{key}_p{level}"]) for level in _LEVELS))
        for key, (label, text) in figures.items()
    ]
    note = f"{PERCENTILES_DEFINED} The draws have the seed {summary['seed']}."
    return Table("The spread", ["", "Base case", *(f"P{each}" for each in _LEVELS)], rows, note)


def tornado_table(table: pd.DataFrame, figure: str, name: str) -> Table | str:
    if table.empty:
        return "No input is varied."

    def line(bar: Mapping[Any, Any]) -> Row:
        figures = (money(bar[key]) for key in (f"{figure}_at_low", f"{figure}_at_high", "swing"))
        return row(input_name(bar["input"]), signed(bar["low"]), signed(bar["high"]), *figures)

    header = ["Input", "From", "To", f"{name} from", f"{name} to", "Swing"]
    rows = [line(bar) for bar in table.to_dict("records")]
    return Table("The inputs in figures", header, rows, text_columns=3)
