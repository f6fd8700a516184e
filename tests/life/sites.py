"""A site with flat loads and one unit at full load, whose years can be worked out by hand.

The unit makes 100 kW of power and 150 kW of heat from 300 kW of fuel at 0.03 a kWh (LHV). With a
90% boiler and power at 0.15, an hour saves 15 + 5 - 9 = 11.
"""

import numpy as np

from plantsim import build_scenario

MACHINE = {
    "model": "table",
    "power_kw": [50, 100],
    "fuel_lhv_kw": [175, 300],
    "heat_kw": [90, 150],
}
HOUR, YEAR = 11, 11 * 8760
RATCHET = {"demand": [{"price_per_kw": 20, "ratchet": 0.8}]}


def site(unit=None, **tables):
    """`unit` and the tables add to the plainest scenario."""
    keys = {
        "loads": {"electric": 100, "heat": 150},
        "units": [{"machine": MACHINE, **(unit or {})}],
        "fuel": {"price_per_kwh_lhv": 0.03},
        "boiler": {"efficiency_lhv": 0.9},
        "grid": {"import_price": 0.15},
        "finance": {"capital_cost": 300_000},
    }
    for name, table in tables.items():
        keys[name] = keys.get(name, {}) | table if isinstance(table, dict) else table
    return build_scenario({name: table for name, table in keys.items() if table is not None})


def worth(amounts):
    """Today, at 6%, of an amount at the end of each year."""
    return float(np.sum(np.divide(amounts, 1.06 ** np.arange(1, len(amounts) + 1))))
