"""A run's trace as the tables that users see."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from plantsim.accounting.accounts import UnitActivity
from plantsim.common.arrays import Floats
from plantsim.common.piecewise import between_rows
from plantsim.dispatch.outlook import Outlook
from plantsim.dispatch.protocol import RUNNING, STARTING
from plantsim.machines.base import Conditions
from plantsim.simulation.disturbances import FAILURE, MAINTENANCE
from plantsim.simulation.engine import Trace

OFF_HOURS = "hours off: "


def site_flows(outlook: Outlook, flows: Mapping[str, Floats], *units: Floats) -> dict[str, Floats]:
    """The balance's flows between the loads and the fuel. `units` is the fuel of each."""
    loads = outlook.loads
    return {
        "electric_load_kw": loads.electric_kw,
        "heat_load_kw": loads.heat_kw,
        "cooling_load_kw": loads.cooling_kw,
        **flows,
        "chp_fuel_lhv_kw": sum(units, np.zeros(outlook.timeline.steps)),
        "boiler_fuel_lhv_kw": flows["boiler_heat_kw"] / outlook.plant.boiler.efficiency_lhv,
    }


class RunTables:
    def __init__(self, outlook: Outlook, trace: Trace) -> None:
        self._outlook, self._trace = outlook, trace
        timeline = outlook.timeline
        on_status = np.array([state in (STARTING, RUNNING) for state, _ in trace.statuses], bool)
        self._on = on_status[trace.status]
        starts = np.zeros(self._on.shape)
        position = {unit.name: unit.position for unit in trace.units}
        for second, name, event, _ in trace.events:
            if event == "start":
                starts[second // (60 * timeline.step_minutes), position[name]] = 1
        self.activity = UnitActivity(
            power_kw=trace.setpoint_kw * trace.running_share,
            run_hours=trace.running_share * timeline.step_hours,
            starts=starts,
        )
        self._start_fuel_kw = (
            starts * outlook.plant.by_unit("start_fuel_lhv_kwh") / timeline.step_hours
        )
        self._unit_columns = [self._columns_of(unit.position) for unit in trace.units]
        fuel = [columns["fuel_lhv_kw"] for columns in self._unit_columns]
        self.flows = site_flows(outlook, trace.flows, *fuel)
        self.flows["start_fuel_lhv_kw"] = self._start_fuel_kw.sum(axis=1)

    def _columns_of(self, position: int) -> dict[str, Floats]:
        """A unit's flows, and its stations while it runs. All are zero while it is off."""
        trace = self._trace
        envelope = self._outlook.envelopes[trace.units[position].group]
        share = trace.running_share[:, position]
        steps = np.flatnonzero(share)
        tables = {"fuel_lhv_kw": envelope.fuel_lhv_kw, "heat_kw": envelope.heat_kw}
        tables |= envelope.stations
        columns = {name: np.zeros(len(share)) for name in tables}
        values = between_rows(
            trace.setpoint_kw[steps, position],
            envelope.power_kw,
            *tables.values(),
            rows=envelope.row_of_step[steps],
        )
        for column, value in zip(columns.values(), values, strict=True):
            column[steps] = value
        columns["heat_kw"] *= share
        columns["fuel_lhv_kw"] *= share * trace.fuel_factor[:, position]
        columns["fuel_lhv_kw"] += self._start_fuel_kw[:, position]
        return {"power_kw": self.activity.power_kw[:, position], **columns}

    def timeseries(self, conditions: Conditions) -> pd.DataFrame:
        outlook, trace = self._outlook, self._trace
        times = outlook.timeline.index
        columns: dict[str, Any] = {
            "time": times,
            "ambient_c": conditions.ambient_c,
            "pressure_kpa": conditions.pressure_kpa,
            "humidity_pct": conditions.humidity_pct,
            "import_price": outlook.prices.import_price,
            "export_price": outlook.prices.export_price,
            "fuel_price_lhv": outlook.chp_fuel_price_lhv,
            "units_on": self._on.sum(axis=1),
            **self.flows,
        }
        labels = [
            state if why in ("", state) else f"{state}: {why}" for state, why in trace.statuses
        ]
        code_of_status, distinct = pd.factorize(pd.Index(labels, dtype=object))
        for unit, own in zip(trace.units, self._unit_columns, strict=True):
            codes = code_of_status[trace.status[:, unit.position]]
            columns[f"{unit.name}_status"] = pd.Categorical.from_codes(codes, distinct)
            columns |= {f"{unit.name}_{key}": values for key, values in own.items()}
        return pd.DataFrame(columns, index=times.rename(None))

    def units(self) -> pd.DataFrame:
        """A row for each unit, with the hours that it was off for each reason."""
        trace, step_hours = self._trace, self._outlook.timeline.step_hours
        reasons = sorted({why for _, why in trace.statuses if why})
        rows = []
        for unit, own in zip(trace.units, self._unit_columns, strict=True):
            group = self._outlook.plant.groups[unit.group]
            steps = np.bincount(trace.status[:, unit.position], minlength=len(trace.statuses))
            off_hours = dict.fromkeys(reasons, 0.0)
            for (_, why), count in zip(trace.statuses, steps.tolist(), strict=True):
                if why:
                    off_hours[why] += count * step_hours
            out_of_use = (MAINTENANCE, FAILURE, *(service.name for service in group.services))
            lost_hours = sum(off_hours.get(why, 0.0) for why in out_of_use)
            rows.append(
                {
                    "unit": unit.name,
                    "name": group.name,
                    "rated_kw": group.machine.rated_kw,
                    "run_hours": self.activity.run_hours[:, unit.position].sum(),
                    "starts": int(self.activity.starts[:, unit.position].sum()),
                    **{
                        f"{key}h": own[key].sum() * step_hours
                        for key in ("power_kw", "fuel_lhv_kw", "heat_kw")
                    },
                    "availability": 1 - lost_hours / self._outlook.timeline.hours,
                    **{f"{OFF_HOURS}{why}": hours for why, hours in off_hours.items()},
                }
            )
        return pd.DataFrame(rows, columns=None if rows else ["unit", "name", "availability"])

    def events(self) -> pd.DataFrame:
        timeline = self._outlook.timeline
        table = pd.DataFrame(self._trace.events, columns=["time", "unit", "event", "detail"])
        table["time"] = timeline.start + pd.to_timedelta(table["time"].astype(int), unit="s")
        return table
