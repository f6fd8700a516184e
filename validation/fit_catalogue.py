"""Fit the catalogue's machines and write their files: python -m validation.fit_catalogue

The C60 is fitted first and the C65 from it. What the two teach about part load carries to the
others, which start from the C65 and have one point each.
"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

from plantsim.common.output import write_file
from plantsim.machines.base import ISO_PRESSURE_KPA, Machine
from plantsim.machines.calibration.calibrate import calibrate
from plantsim.machines.calibration.parameters import free_parameters
from plantsim.machines.loading import CATALOGUE, build_machine
from plantsim.machines.physical.file import PhysicalMachineFile
from plantsim.machines.physical.writer import machine_text
from plantsim.readers.checking import apply_overrides, read_toml
from validation import machine_data
from validation.catalogue_sources import ENTRIES, NOX_G_PER_MWH_FUEL, Entry, Figures

# These follow the size, so they are set once the machine has been brought to it.
_AFTER_THE_FIT = ("max_gross_kw", "min_power_kw", "heat_recovery.water_flow_kg_s")
_RATING_WEIGHT = 15


def fit(entry: Entry, folder: Path) -> str:
    """The text of a machine's file. The machine that it starts from must be up to date."""
    keys = {key: value for key, value in entry.figures.items() if _is_file_key(key)}
    rating = {key: value for key, value in entry.figures.items() if key not in keys}
    booster_kw = rating.pop("fuel_compressor_kw")
    early = {key: value for key, value in keys.items() if key not in _AFTER_THE_FIT}
    start = _start(entry, early)
    free = [parameter.key for parameter in free_parameters(start.design, start.rated_kw)]
    result = calibrate(start, _data(entry, rating, folder), fixed=set(free) & set(keys), folds=0)
    settings = apply_overrides(result.machine.settings, keys | {"description": entry.description})
    settings["fuel_compressor_mechanical_efficiency"] = _booster_efficiency(settings, booster_kw)
    settings["nox_g_per_mwh"] = round(NOX_G_PER_MWH_FUEL / rating["efficiency_lhv"])
    comments = (
        dict.fromkeys([*result.parameters["parameter"]], "fitted")
        | dict.fromkeys(result.undetermined, "fitted, but not determined")
        | dict.fromkeys(entry.assumed, "assumed")
        | dict.fromkeys(entry.published, "published")
        | {
            "fuel_compressor_mechanical_efficiency": "fitted to fuel_compressor_kw",
            "nox_g_per_mwh": "assumed: 9 ppm at 15% oxygen",
        }
    )
    return machine_text(settings, folder=CATALOGUE, header=_header(entry), comments=comments)


def _start(entry: Entry, known: Figures) -> Machine:
    """The parent with what is known, and as much power in hand above its electronics limit."""
    parent = read_toml(CATALOGUE / f"{entry.start}.toml")
    cleared = dict.fromkeys(["fuel_supply_kpa", *_AFTER_THE_FIT])
    keys = apply_overrides(parent, cleared | known)
    if "max_gross_kw" in parent and entry.figures["max_gross_kw"] == entry.figures["power_kw"]:
        share = parent["max_gross_kw"] / build_machine(apply_overrides(parent, cleared)).rated_kw
        keys["max_gross_kw"] = share * build_machine(keys).rated_kw
    return build_machine(keys)


def _is_file_key(key: str) -> bool:
    return key.partition(".")[0] in PhysicalMachineFile.model_fields


def _data(entry: Entry, rating: Figures, folder: Path) -> pd.DataFrame:
    if entry.name == "capstone-c60":
        # The test ran past the rating, on hot days, so there the rating is not full load.
        others, full_load = machine_data.c60_test(folder).assign(full_load=False), False
    elif entry.name == "capstone-c65":
        curves = machine_data.c65_curves(folder).query("in_fit")
        # The efficiency curves take no account of elevation, so they count for less above the sea.
        weight = (curves["full_load"] | (curves["elevation_m"] == 0)).map({True: 1.0, False: 0.25})
        others, full_load = curves.assign(weight=weight), True
    else:
        return pd.DataFrame([rating, *entry.assumed_part_load])
    iso = {"ambient_c": 15, "full_load": full_load, "weight": _RATING_WEIGHT}
    return pd.concat([others, pd.DataFrame([rating | iso])]).fillna({"elevation_m": 0})


def _booster_efficiency(settings: dict[str, Any], booster_kw: float) -> float:
    """Of its motor and drive, such that it takes `booster_kw` from gas at one atmosphere."""
    ideal = settings | {"model": "physical", "fuel_compressor_mechanical_efficiency": 1}
    point = build_machine(ideal).operate(fuel_supply_kpa=ISO_PRESSURE_KPA).iloc[0]
    return round(float(point["fuel_compressor_kw"]) / booster_kw, 3)


def _header(entry: Entry) -> list[str]:
    def rated(figures: Figures) -> str:
        return ", ".join(
            f"{key} = {value}"
            for key, value in figures.items()
            if not _is_file_key(key) and key != "weight"
        )

    also = f" Also fitted to {entry.also_fitted_to}." if entry.also_fitted_to else ""
    return [
        "Written by `python -m validation.fit_catalogue`. Ratings are at ISO conditions on "
        "high-pressure gas; fuel_compressor_kw is for gas at one atmosphere.",
        f"Published ratings: {rated(entry.published)}.",
        f"Source of what is published: {entry.source}.",
        "Assumed ratings, with no source: "
        f"{'; at part load '.join(map(rated, (entry.assumed, *entry.assumed_part_load)))}.",
        f"Fitted to those ratings, starting from {entry.start}.{also} Keys with no comment are "
        f"assumed, and carried over from {entry.start}.",
    ]


def main() -> None:
    if not machine_data.REFERENCE_DATA.is_dir():
        sys.exit("The fits need the reference data in ../shared/data.")
    for entry in ENTRIES:
        text = fit(entry, machine_data.REFERENCE_DATA)
        print("Wrote", write_file(CATALOGUE / f"{entry.name}.toml", text, overwrite=True).name)


if __name__ == "__main__":
    main()
