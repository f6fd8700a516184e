"""How each type of building uses energy. Every figure is an assumption, fitted to no data."""

from dataclasses import dataclass

# Relative level by hour of the day, with straight lines between the points, round the clock.
Day = dict[float, float]

_STEADY: Day = {0: 1.0}


@dataclass(frozen=True)
class Building:
    """Each pair is for working days and weekends.

    `hot_water_k` sizes the heat that does not follow the weather: it is the fall below
    `heating_balance_c` at which space heating is as large. Outside `open_hours` both balance
    points move away from comfort by `setback_k`. Cooling is in kW for each kW of mean electric
    load: `steady_cooling` always, and `cooling_per_k` for each kelvin above its balance point.
    """

    electric: tuple[Day, Day]
    hot_water: tuple[Day, Day]
    hot_water_k: float
    heating_balance_c: float
    cooling_balance_c: float
    cooling_per_k: float
    steady_cooling: float = 0.0
    open_hours: tuple[tuple[int, int], tuple[int, int]] = ((0, 24), (0, 24))
    setback_k: float = 0.0
    summer_break_weeks: int = 0


BUILDINGS = {
    "apartments": Building(
        electric=(
            {1: 0.42, 5: 0.4, 7.5: 0.7, 10: 0.55, 15: 0.55, 19: 1.0, 21.5: 0.9},
            {1: 0.48, 6: 0.4, 9.5: 0.75, 15: 0.7, 19: 1.0, 22: 0.85},
        ),
        hot_water=(
            {1: 0.2, 5: 0.2, 7: 1.0, 10: 0.5, 15: 0.4, 19.5: 0.85, 22: 0.55},
            {1: 0.25, 6: 0.2, 9.5: 1.0, 14: 0.55, 19.5: 0.8, 22: 0.55},
        ),
        hot_water_k=2.5,
        heating_balance_c=15,
        cooling_balance_c=20,
        cooling_per_k=0.2,
        open_hours=((6, 23), (7, 23)),
        setback_k=2,
    ),
    "factory": Building(
        electric=({4: 0.4, 6.5: 0.95, 10: 1.0, 14: 1.0, 21: 0.85, 23: 0.4}, {0: 0.33}),
        hot_water=({4: 0.25, 6: 1.0, 20.5: 0.9, 22.5: 0.25}, {0: 0.15}),
        hot_water_k=10,
        heating_balance_c=13,
        cooling_balance_c=18,
        cooling_per_k=0.04,
        steady_cooling=0.1,
        open_hours=((5, 22), (0, 0)),
        setback_k=5,
    ),
    "hospital": Building(
        electric=(
            {0: 0.67, 5: 0.65, 8.5: 0.97, 11: 1.0, 16: 0.96, 19: 0.78},
            {0: 0.67, 5.5: 0.65, 9: 0.78, 16: 0.78, 20: 0.72},
        ),
        hot_water=(
            {0: 0.65, 4.5: 0.65, 8: 1.0, 13: 0.92, 18: 0.85},
            {0: 0.65, 5: 0.65, 9: 0.88, 18: 0.78},
        ),
        hot_water_k=9,
        heating_balance_c=17,
        cooling_balance_c=11,
        cooling_per_k=0.08,
        steady_cooling=0.25,
    ),
    "hotel": Building(
        electric=(
            {1: 0.58, 4.5: 0.54, 7.5: 0.9, 11: 0.78, 15.5: 0.76, 19.5: 1.0, 22: 0.88},
            {1: 0.62, 5.5: 0.54, 9: 0.92, 12: 0.8, 16: 0.78, 20: 1.0, 22.5: 0.9},
        ),
        hot_water=(
            {1: 0.28, 4.5: 0.25, 7: 1.0, 10.5: 0.6, 15: 0.42, 20: 0.72, 22.5: 0.58},
            {1: 0.32, 5.5: 0.25, 8.5: 1.0, 12: 0.6, 15.5: 0.45, 20: 0.72, 23: 0.58},
        ),
        hot_water_k=6,
        heating_balance_c=16,
        cooling_balance_c=14,
        cooling_per_k=0.1,
        steady_cooling=0.08,
    ),
    "leisure-centre": Building(
        electric=(
            {4.5: 0.55, 7: 0.92, 16: 0.92, 19: 1.0, 21.5: 0.95, 23: 0.55},
            {6: 0.55, 8.5: 1.0, 18: 0.95, 21: 0.55},
        ),
        hot_water=(
            {4.5: 0.6, 7.5: 1.0, 14: 0.85, 19.5: 1.0, 23: 0.6},
            {6: 0.6, 9: 1.0, 18: 0.95, 21: 0.6},
        ),
        hot_water_k=12,
        heating_balance_c=22,
        cooling_balance_c=20,
        cooling_per_k=0.05,
        open_hours=((6, 22), (7, 20)),
        setback_k=2,
    ),
    "office": Building(
        electric=({5: 0.35, 9: 0.97, 12: 1.0, 16.5: 0.95, 19: 0.5, 22: 0.36}, {0: 0.35}),
        hot_water=({6: 0.15, 9: 0.8, 12.5: 1.0, 17: 0.6, 19: 0.15}, {0: 0.15}),
        hot_water_k=0.5,
        heating_balance_c=14,
        cooling_balance_c=13,
        cooling_per_k=0.16,
        steady_cooling=0.05,
        open_hours=((6, 19), (0, 0)),
        setback_k=7,
    ),
    "school": Building(
        electric=({5.5: 0.28, 8.5: 0.95, 12: 1.0, 15: 0.9, 17.5: 0.48, 21.5: 0.28}, {0: 0.28}),
        hot_water=({6: 0.1, 9: 0.6, 12.5: 1.0, 16: 0.5, 19: 0.1}, {0: 0.1}),
        hot_water_k=0.7,
        heating_balance_c=15,
        cooling_balance_c=16,
        cooling_per_k=0.2,
        open_hours=((6, 17), (0, 0)),
        setback_k=8,
        summer_break_weeks=8,
    ),
    "supermarket": Building(
        electric=({4.5: 0.6, 7.5: 0.95, 17: 1.0, 21.5: 0.95, 23: 0.6},) * 2,
        hot_water=(_STEADY, _STEADY),
        hot_water_k=0.8,
        heating_balance_c=18,
        cooling_balance_c=19,
        cooling_per_k=0.05,
        open_hours=((6, 23), (6, 23)),
        setback_k=3,
    ),
}
