"""The hour-by-hour shape of each use of energy, before it is scaled to the bills."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from plantsim.common.arrays import Bools, Floats
from plantsim.common.timeline import Timeline
from plantsim.loads.buildings import Building, Day

FABRIC_LAG_HOURS = 12
FABRIC_SHARE = 0.5  # of the outdoor temperature that reaches the rooms through the fabric's mass
MAINS_LAG_HOURS = 30 * 24
HOT_WATER_C = 55
INDOOR_HUMIDITY_RATIO = 0.010
KELVIN_PER_HUMIDITY_RATIO = 800  # latent heat / cp of air, times the third that is outdoor air
BALANCE_SPREAD_K = 1.5
NOISE = {"electric": 0.03, "space_cooling": 0.05, "hot_water": 0.08, "space_heat": 0.05}


@dataclass(frozen=True)
class Shapes:
    """Both kinds of cooling are in the unit of `electric`; `space_heat` in that of `hot_water`."""

    electric: Floats
    steady_cooling: Floats
    space_cooling: Floats
    hot_water: Floats
    space_heat: Floats

    def with_noise(self, seed: int) -> "Shapes":
        """Day-to-day and hour-to-hour variation, as occupancy gives."""
        random = np.random.default_rng(seed)
        steps = len(self.electric)
        noisy = {}
        for name, spread in NOISE.items():
            noise = wander(random, steps, 48) + 0.7 * wander(random, steps, 2)
            noisy[name] = getattr(self, name) * np.exp(spread * noise)
        return replace(self, **noisy)


def building_shapes(
    building: Building, timeline: Timeline, ambient_c: Floats, humidity_ratio: Floats | None
) -> Shapes:
    """Daily patterns for electricity and hot water; degree-hours for space heat and cooling."""
    hour = np.asarray(timeline.wall_clock.hour)
    mains_c = (ambient_c.mean() + lagged(ambient_c, MAINS_LAG_HOURS)) / 2
    day_off = np.asarray(timeline.wall_clock.day_of_week >= 5) | _on_break(building, ambient_c)
    opens, closes = np.array(building.open_hours)[day_off.astype(int)].T
    setback_k = building.setback_k * ((hour < opens) | (hour >= closes))

    felt_c = ambient_c + FABRIC_SHARE * (lagged(ambient_c, FABRIC_LAG_HOURS) - ambient_c)
    latent_k = np.zeros_like(felt_c)
    if humidity_ratio is not None:
        latent_k = KELVIN_PER_HUMIDITY_RATIO * np.maximum(humidity_ratio - INDOOR_HUMIDITY_RATIO, 0)
    too_warm_k = _excess(felt_c + latent_k - building.cooling_balance_c - setback_k)
    electric = _pattern(building.electric, hour, day_off)
    hot_water = _pattern(building.hot_water, hour, day_off) * (HOT_WATER_C - mains_c)
    gains = np.sqrt(electric)  # part of the cooling removes the heat of lights and equipment
    return Shapes(
        electric=electric,
        steady_cooling=building.steady_cooling * gains,
        space_cooling=building.cooling_per_k * too_warm_k * gains,
        hot_water=building.hot_water_k * hot_water / hot_water.mean(),
        space_heat=_excess(building.heating_balance_c - setback_k - felt_c),
    )


def lagged(values: Floats, hours: float) -> Floats:
    """A first-order lag of an hourly year, which starts from the year's own end."""
    twice = pd.Series(np.tile(values, 2)).ewm(alpha=1 - np.exp(-1 / hours)).mean()
    return twice.to_numpy()[len(values) :]


def wander(random: np.random.Generator, steps: int, hours: float) -> Floats:
    """Noise of unit spread that forgets its past over about `hours`."""
    noise = lagged(random.standard_normal(steps), hours)
    return np.asarray((noise - noise.mean()) / noise.std())


def _pattern(days: tuple[Day, Day], hour: np.ndarray, day_off: Bools) -> Floats:
    """The level in the middle of each hour, with a mean of 1."""
    working, off = (np.interp(hour + 0.5, list(day), list(day.values()), period=24) for day in days)
    level = np.where(day_off, off, working)
    return np.asarray(level / level.mean())


def _excess(kelvin: Floats) -> Floats:
    """max(kelvin, 0), rounded off because rooms differ in their balance points."""
    return BALANCE_SPREAD_K * np.logaddexp(0.0, kelvin / BALANCE_SPREAD_K)


def _on_break(building: Building, ambient_c: Floats) -> Bools:
    """The warmest weeks of the year, so that the break is right in either hemisphere."""
    daily_c, length = ambient_c.reshape(-1, 24).mean(axis=1), 7 * building.summer_break_weeks
    if not length:
        return np.zeros(len(ambient_c), dtype=bool)
    warmth = np.convolve(np.concatenate([daily_c, daily_c[: length - 1]]), np.ones(length), "valid")
    since_start = (np.arange(len(daily_c)) - warmth.argmax()) % len(daily_c)
    return np.repeat(since_start < length, 24)
