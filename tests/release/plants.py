"""The scenarios whose results are pinned. They use the public API alone, so any release runs them.

Never change what a name gives: the figures beside this file were recorded for it.
"""

import numpy as np
import pandas as pd

from plantsim import Decision, build_scenario, simulate, vary

RULES = ("base-load", "follow-electric", "follow-heat", "follow-both", "peak-shave", "schedule")
OPTIMISERS = ("economic", "rolling", "optimal")
SEEDS = range(48)
FIGURES = (
    *("operating_cost", "baseline_cost", "npv", "co2_kg", "starts", "run_hours", "availability"),
    *("peak_import_kw", "useful_heat_kwh", "unserved_kwh", "unserved_critical_kwh"),
)
COLUMNS = (
    *("chp_power_kw", "chp_fuel_lhv_kw", "unit1_power_kw", "auxiliary_kw", "grid_export_kw"),
    *("boiler_heat_kw", "store_level_kwh", "absorption_cooling_kw", "heat_dumped_kw"),
)


def _table(power_kw, fuel_lhv_kw, heat_kw):
    return {"model": "table", "power_kw": power_kw, "fuel_lhv_kw": fuel_lhv_kw, "heat_kw": heat_kw}


MACHINES = (
    _table([19.5, 65], [98.625, 223.75], [51.325, 112.75]),
    _table([8, 15, 30], [50, 78, 120], [25, 42, 60]),
    _table([20, 45, 65], [100, 160, 230], [50, 85, 110]),
    _table(40, 120, 60),
    "reference-30kw",
)


def plant(seed):
    """Daily cycles with noise, and a random choice of equipment, limits, events and tariff."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def perhaps(chance=0.3, **keys):
        return keys if random.random() < chance else {}

    minutes, days = pick(60, 60, 60, 30, 15), pick(3, 7, 12, 35)
    days = min(days, 12) if minutes < 60 else days
    hour = np.arange(days * 24 * 60 // minutes) * minutes / 60
    index = pd.date_range("2025-01-20", periods=len(hour), freq=f"{minutes}min")

    def cycle(mean, swing, peak_hour):
        noise = np.interp(hour, np.arange(days * 24), random.normal(1, 0.12, days * 24))
        weather = np.interp(hour / 24, np.arange(days), random.uniform(0.6, 1.3, days))
        daily = mean + swing * np.cos((hour - peak_hour) * np.pi / 12)
        return pd.Series(daily * noise * weather, index=index)

    units = [
        {
            "machine": pick(*MACHINES),
            "count": pick(1, 2, 3),
            "min_up_hours": pick(0, 2, 3.5),
            "min_down_hours": pick(0, 1, 2),
            "start_cost": pick(0, 2),
            "om_per_kwh": 0.01,
            "can_island": pick(True, False),
            **perhaps(start_hours=pick(0.1, 0.6), start_kw=2, start_fuel_lhv_kwh=3),
            **perhaps(cooldown_hours=pick(0.2, 1.1), cooldown_kw=1),
            **perhaps(pump_kw=1, standby_kw=0.2, om_per_run_hour=0.3),
            **perhaps(min_load=0.5),
            **perhaps(maintenance=[{"start": "01-21 03:00", "hours": 9, "stagger_hours": 5}]),
            **perhaps(0.15, service_every_run_hours=40, service_hours=3),
            **perhaps(0.1, overhaul_every_run_hours=90, overhaul_hours=5, hours_since_overhaul=60),
            **perhaps(0.15, power_loss_per_1000_hours=0.1, fuel_rise_per_1000_hours=0.1),
            **perhaps(0.15, mean_hours_between_failures=80, mean_repair_hours=6),
        }
        for _ in range(pick(1, 1, 2))
    ]
    curve = {"part_load": [0.3, 1], "part_load_cop_factor": [pick(0.8, 1.2), 1]}
    weather = {"ambient_c": [0, 30], "ambient_cop_factor": [1.2, 0.9]}
    peak_hours = {"days": "weekdays", "hours": [8, 20], "price": pick(0.13, 0.2)}
    energy = pick(
        {"import_price": 0.08, "energy": [peak_hours], "export_price": 0.03},
        {"import_price": cycle(0.12, 0.06, 17), "export_price": cycle(0.04, 0.05, 17)},
        {"import_price": 0.14, "export_price": 0.05},
    )
    return build_scenario(
        {
            "seed": seed,
            "site": {"ambient_c": cycle(14, 8, 15)},
            "loads": {
                "electric": cycle(110, 70, 14),
                "heat": cycle(130, 110, 5),
                "cooling": cycle(80, 70, 15) * pick(0, 1, 1),
                **perhaps(critical_fraction=0.6),
            },
            "units": units,
            "fuel": {"price_per_kwh_lhv": pick(0.025, 0.035)},
            "boiler": perhaps(0.15, capacity_kw=220),
            "grid": {
                **energy,
                "co2_kg_per_kwh": 0.5,
                **perhaps(0.4, export_limit_kw=pick(0, 20)),
                **perhaps(0.15, import_limit_kw=170),
                **perhaps(0.4, demand_per_kw_month=15),
                **perhaps(0.15, generation_bonus_per_kwh=0.02),
                **perhaps(0.2, mean_hours_between_outages=90, mean_outage_hours=3),
            },
            "chiller": perhaps(capacity_kw=170, **perhaps(0.6, **curve), **perhaps(**weather)),
            **perhaps(0.55, heat_store={"capacity_kwh": pick(150, 600), "loss_per_hour": 0.01}),
            **perhaps(
                0.5,
                absorption_chiller={"capacity_kw": 80}
                | perhaps(auxiliary_per_kw=0.03)
                | perhaps(**curve),
            ),
            "emissions": perhaps(carbon_price_per_tonne=40),
            "dispatch": {
                "schedule": [
                    {"hours": [1, 6], "strategy": pick("follow-heat", "follow-electric")},
                    {"hours": [7, 20], "setpoint_kw": 70},
                ],
                **perhaps(0.2, allow_export=pick(True, False)),
                **perhaps(0.2, allow_dump=True),
                **perhaps(0.2, peak_kw=90),
                **perhaps(0.2, forecast_error=0.1),
            },
            "finance": {"capital_per_kw": 2500, "store_per_kwh": 40, "tax_rate": pick(0, 0.26)},
        }
    )


def undisturbed(scenario):
    """With no work by run hours and no grid outages."""
    work = (
        "service_every_run_hours",
        "service_hours",
        "overhaul_every_run_hours",
        "overhaul_hours",
    )
    keys = [
        *(f"units.{kind}.{key}" for kind in range(len(scenario.plant.groups)) for key in work),
        *("grid.mean_hours_between_outages", "grid.mean_outage_hours"),
    ]
    return vary(scenario, dict.fromkeys(keys))


def total_power(now):
    return now.electric_load_kw if now.import_price > 0.1 else 0.4 * now.month_peak_kw


def own_decision(now):
    powers = [
        unit.max_kw if unit.heat_kw(unit.min_kw) < now.heat_load_kw / (place + 1) else 0
        for place, unit in enumerate(now.units)
    ]
    store_kw = -20 if now.store_level_kwh < 50 else 40
    absorption_kw = now.cooling_load_kw / 2 if now.step % 3 else None
    return Decision(powers, "too warm", store_kw, absorption_kw, 10 if now.step % 2 else None)


STRATEGIES = {name: name for name in (*RULES, *OPTIMISERS)} | {
    each.__name__: each for each in (total_power, own_decision)
}


def figures(scenario, strategy):
    """Totals, and sums weighted by the step's position, which show a change in timing too."""
    result = simulate(scenario, STRATEGIES[strategy])
    summary, table = result.summary, result.timeseries
    if strategy in OPTIMISERS:
        return {key: summary[key] for key in ("saving", "unserved_kwh")}
    weights = 1 + np.sin(np.arange(len(table))) / 2
    return {
        **{key: summary[key] for key in FIGURES},
        **{column: float(weights @ table[column]) for column in COLUMNS},
        "events": len(result.events),
    }
