"""Bills beside NREL SAM's for invented URDB records: `python -m validation.sam_bills`.

Needs `pip install NREL-PySAM`. The tests hold SAM's yearly totals for the same cases.
"""

import contextlib
import io
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from plantsim.accounting.tariffs.billing import bill
from plantsim.common.arrays import Floats

HOURS = pd.date_range("2018-01-01", periods=8760, freq="h")  # SAM's year starts on a Monday
_HOUR = np.arange(8760)
LOAD_KW = 500 + 150 * np.sin(2 * np.pi * (_HOUR - 8) / 24) + 200 * np.sin(2 * np.pi * _HOUR / 8760)

ALL_DAY = [[0] * 24] * 12
DAYTIME = [[0] * 8 + [1] * 12 + [0] * 4] * 12
FLAT = {
    "energyratestructure": [[{"rate": 0.1, "unit": "kWh"}]],
    "energyweekdayschedule": ALL_DAY,
    "energyweekendschedule": ALL_DAY,
    "flatdemandstructure": [[{"rate": 10}]],
    "flatdemandmonths": [0] * 12,
    "dgrules": "Net Metering",
}


def _tiers(*tiers: tuple[float, float, str]) -> list[dict[str, Any]]:
    return [{"max": limit, "rate": rate, "unit": unit} for limit, rate, unit in tiers]


def _energy(*periods: list[dict[str, Any]], **fields: Any) -> dict[str, Any]:
    weekdays = DAYTIME if len(periods) > 1 else ALL_DAY
    return FLAT | {"energyratestructure": list(periods), "energyweekdayschedule": weekdays} | fields


_TIME_OF_USE_TIERS = _energy(
    _tiers((2e5, 0.1, "kWh"), (1e38, 0.07, "kWh")), _tiers((2e5, 0.2, "kWh"), (1e38, 0.11, "kWh"))
)
_SELLING = (
    [{"rate": 0.1, "sell": 0.03, "unit": "kWh"}],
    [{"rate": 0.2, "sell": 0.06, "unit": "kWh"}],
)

# Name: the record, and a constant generation in kW.
CASES: dict[str, tuple[dict[str, Any], float]] = {
    "time-of-use energy with tiers": (_TIME_OF_USE_TIERS, 0),
    "daily tiers": (_energy(_tiers((9000, 0.1, "kWh daily"), (1e38, 0.2, "kWh daily"))), 0),
    "kWh/kW tiers": (_energy(_tiers((300, 0.1, "kWh/kW"), (1e38, 0.05, "kWh/kW"))), 0),
    "kWh tiers inside a kWh/kW block": (
        _energy(
            _tiers(
                (200, 0.0, "kWh/kW"),
                (3000, 0.13, "kWh"),
                (1.2e5, 0.11, "kWh"),
                (1e38, 0.08, "kWh"),
                (400, 0.02, "kWh/kW"),
                (1e38, 0.01, "kWh/kW"),
            )
        ),
        0,
    ),
    "time-of-use demand with tiers": (
        FLAT
        | {
            "demandratestructure": [
                [{"max": 600, "rate": 2}, {"rate": 3}],
                [{"max": 600, "rate": 9}, {"rate": 7}],
            ],
            "demandweekdayschedule": DAYTIME,
            "demandweekendschedule": ALL_DAY,
        },
        0,
    ),
    "ratchet over three months": (FLAT | {"lookbackpercent": 0.9, "lookbackrange": 3}, 0),
    "ratchet from chosen months": (
        FLAT
        | {
            "lookbackpercent": 0.8,
            "lookbackrange": 11,
            "lookbackmonths": [False] * 5 + [True] * 3 + [False] * 4,
        },
        0,
    ),
    "monthly minimum": (FLAT | {"mincharge": 40_000, "minchargeunits": "$/month"}, 0),
    "yearly minimum": (FLAT | {"mincharge": 600_000, "minchargeunits": "$/year"}, 0),
    "net metering with tiers": (_TIME_OF_USE_TIERS, 400),
    "net billing": (_energy(*_SELLING, dgrules="Net Billing Instantaneous"), 500),
    "buy all, sell all": (_energy(*_SELLING, dgrules="Buy All Sell All"), 500),
}


def our_months(name: str, folder: Path) -> Floats:
    record, generation_kw = CASES[name]
    path = folder / "record.json"
    path.write_text(json.dumps(record))
    net_kw = pd.Series(LOAD_KW - generation_kw, index=HOURS)
    result = bill(
        path,
        net_kw.clip(lower=0),
        export=(-net_kw).clip(lower=0),
        generation=pd.Series(float(generation_kw), index=HOURS),
    )
    return result.monthly["total"].to_numpy()


def sam_months(name: str) -> Floats:
    from PySAM import Utilityrate5
    from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

    record, generation_kw = CASES[name]
    with contextlib.redirect_stdout(io.StringIO()):
        rates = URDBv8_to_ElectricityRates(json.loads(json.dumps(record)))  # it edits rows in place
    if "lookbackpercent" in record:
        # SAM's converter gives all twelve months the same row, and no peaks before the first.
        counted = record.get("lookbackmonths", [True] * 12)
        percents = [[100 * record["lookbackpercent"] * counts, 1] for counts in counted]
        rates |= {"ur_billing_demand_lookback_percentages": percents}
        rates |= {"ur_yearzero_usage_peaks": [0] * 12, "ur_dc_billing_demand_periods": [[1, 1]]}
    model = Utilityrate5.new()
    model.assign(
        {
            "ElectricityRates": rates | {"rate_escalation": [0]},
            "Lifetime": {
                "analysis_period": 1,
                "inflation_rate": 0,
                "system_use_lifetime_output": 0,
            },
            "SystemOutput": {"gen": [generation_kw] * 8760, "degradation": [0]},
            "Load": {"load": LOAD_KW.tolist()},
        }
    )
    model.execute()
    return np.array(model.Outputs.year1_monthly_utility_bill_w_sys)


def main() -> None:
    print("| Case | SAM, year | Largest difference in a month |\n| --- | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for name in CASES:
            theirs = sam_months(name)
            difference = np.abs(our_months(name, Path(folder)) - theirs).max()
            print(f"| {name} | {theirs.sum():,.2f} | {difference:.4f} |")


if __name__ == "__main__":
    main()
