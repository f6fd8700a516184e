"""What `[grid] connected = false` makes of the other keys."""

from plantsim.accounting.tariffs.file import GridSection
from plantsim.common.errors import InputError
from plantsim.equipment.battery import Battery
from plantsim.equipment.reserve import OperatingReserve
from plantsim.scenario.schema import ScenarioFile

_KEPT = {"connected", "holidays"}
_NO_GRID = GridSection.model_validate(
    {"connected": False, "import_price": 0, "co2_kg_per_kwh": 0, "nox_g_per_mwh": 0}
)


def without_unused_grid(keys: ScenarioFile) -> tuple[ScenarioFile, list[str]]:
    """Off grid, the keys with a [grid] that costs and emits nothing, and notes on what is left."""
    if keys.grid.connected:
        if any(isinstance(each, OperatingReserve) and each.is_kept for each in keys.devices()):
            raise InputError(
                "[reserve] is for a site with no grid. Set grid.connected = false, or remove it. "
                "To keep charge for outages, set battery.reserve_fraction."
            )
        return keys, []
    unused = [f"grid.{key}" for key in sorted(keys.grid.model_fields_set - _KEPT)]
    unused += [
        f"battery.{key}"
        for each in keys.devices()
        for key in ("peak_kw", "reserve_fraction")
        if isinstance(each, Battery) and getattr(each, key)
    ]
    notes = [f"The site is off grid, so these are not used: {', '.join(unused)}."] if unused else []
    if any(each.count and not each.can_island for each in keys.units):
        notes.append(
            "Off grid, every unit is taken to run without a grid, though can_island is not set. "
            "Check that the model on offer can."
        )
    grid = _NO_GRID.model_copy(update={"holidays": keys.grid.holidays})
    return keys.model_copy(update={"grid": grid}), notes
