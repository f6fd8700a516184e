"""A weather record's sun, with the place and the instants that a model of the sky needs."""

from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.common.errors import InputError
from plantsim.common.fingerprint import fingerprint
from plantsim.readers.series.record import Record, duration, minutes_of
from plantsim.readers.series.zones import ZoneRules, fixed_zone
from plantsim.readers.weather.sun import DHI, DNI, GHI, WIND

_OTHER_CURE = "or give the array's output as a series, in power"


@dataclass(frozen=True)
class Place:
    """Degrees north and east. What is None is left to the weather file."""

    latitude_deg: float | None = None
    longitude_deg: float | None = None


@dataclass(frozen=True)
class Sunlight:
    """It stays on the weather's own steps, so that each value meets the sun that it was taken in.

    Equal ones hash alike, to key a cache.
    """

    source: str
    latitude_deg: float
    longitude_deg: float
    step_minutes: int
    digest: str | None
    utc_seconds: Ints = field(compare=False)
    """The instant that stands for each row, since 1970."""
    columns: dict[str, Floats] = field(compare=False)
    """`ambient_c`, and those of GHI, DNI, DHI and WIND that the weather has."""
    rows_of_step: Ints = field(compare=False)
    """(the run's steps, slices): a step's value is the mean of these rows."""

    def on_run(self, values: Floats) -> Floats:
        return np.asarray(values[self.rows_of_step].mean(axis=1))


def sunlight(
    record: Record, rows_of_step: Ints, place: Place, zone: tzinfo | None, source: str
) -> tuple[Sunlight, list[str]]:
    """With notes on what was assumed."""
    step = record.timeline.step_minutes
    if not (GHI in record.columns or {DNI, DHI} <= record.columns.keys()):
        raise InputError(
            f"{source} has no sun in it, which PV needs. Give weather with the global horizontal "
            f"irradiance, such as an EPW file or a table with a column {GHI}, {_OTHER_CURE}."
        )
    if step > 60:
        raise InputError(
            f"{source} has steps of {duration(step)}, too long to follow the sun. "
            f"Give hourly weather, {_OTHER_CURE}."
        )
    latitude, longitude = (
        _degrees(name, given, record, source)
        for name, given in (("latitude", place.latitude_deg), ("longitude", place.longitude_deg))
    )
    rows, places = np.unique(rows_of_step, return_inverse=True)
    minutes, notes = minutes_of(record.timeline.start) + rows * step, []
    if record.timeline.start.tz is None:
        offset = ZoneRules(zone, minutes).standard_offset if zone else 60 * round(longitude / 15)
        minutes = minutes - int(offset)
        notes.append(
            f"it names no time zone, so the sun is placed by {fixed_zone(offset)}. "
            "If its clock is another, set [site] timezone."
        )
    seconds = 60 * minutes + round(60 * float(record.details["sun_minutes"] or 0))
    names = [name for name in ("ambient_c", GHI, DNI, DHI, WIND) if name in record.columns]
    columns = {name: record.columns[name][rows] for name in names}
    arrays = seconds, columns, places.reshape(rows_of_step.shape)
    return Sunlight(source, latitude, longitude, step, fingerprint(arrays), *arrays), notes


def _degrees(name: str, given: float | None, record: Record, source: str) -> float:
    degrees = record.details[name] if given is None else given
    if degrees is None:
        raise InputError(
            f"{source} does not give the site's {name}, which PV needs. Set site.latitude_deg "
            "and site.longitude_deg, with south and west negative."
        )
    return float(degrees)
