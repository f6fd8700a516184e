"""The site without the plant, in the scenario's run and through the project's life."""

from dataclasses import replace
from functools import cached_property

from plantsim.accounting.accounts import Accountant
from plantsim.accounting.tariffs.tariff import Tariff
from plantsim.common.fingerprint import fingerprint
from plantsim.dispatch.handover import Handover
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.rules.controller import RuleController
from plantsim.dispatch.settings import RuleSettings
from plantsim.equipment.grid import Grid
from plantsim.network.network import STORE, SURPLUS, role_of
from plantsim.simulation.disturbances import grid_outages
from plantsim.simulation.engine import Trace, play
from plantsim.simulation.life import Played, Year, live
from plantsim.simulation.scenario import Scenario
from plantsim.simulation.tables import RunTables
from plantsim.simulation.year_inputs import Setting

MOST_STEPS_KEPT = 40_000

# Most cases of a study, and most years of a case, differ only in their units or prices.
_last_run: dict[str | None, tuple[Handover, Trace, RunTables]] = {}


class Baseline:
    def __init__(self, scenario: Scenario, inputs: DispatchInputs) -> None:
        """`inputs` are the plant's."""
        # No baseline is dispatched on prices, so theirs need not change with the years.
        finance = scenario.finance and replace(scenario.finance, redispatch=False)
        tariff = replace(scenario.baseline_tariff, generation_bonus_per_kwh=0.0)
        bare = scenario.plant.baseline()
        self._scenario = replace(scenario, plant=bare, tariff=tariff, finance=finance)
        self._inputs = inputs
        self._new, self.run = self._played(0, tariff, None)

    @cached_property
    def years(self) -> list[Year]:
        def later(setting: Setting, tariff: Tariff, start: Handover) -> Played:
            return self._played(setting.weather, tariff, start)[1]

        return list(live(self._scenario, self._new, self.run, later))

    def _played(
        self, weather: int, tariff: Tariff, start: Handover | None
    ) -> tuple[Handover, Played]:
        scenario, elapsed = self._scenario.in_weather(weather), start.elapsed_steps if start else 0
        timeline, network = scenario.timeline, scenario.plant.network(scenario.site, ())
        outages = grid_outages(timeline, scenario.plant.device(Grid), scenario.seed, elapsed)
        inputs = replace(self._inputs, network=network, overhaul_per_run_hour=(), handover=start)
        # Prices bear on the baseline's flows only through a converter on a surplus.
        is_priced = SURPLUS in map(role_of, network.parts)
        levels_kwh = (
            start.levels_kwh if start and STORE in map(role_of, network.active_parts) else None
        )
        key = fingerprint([network, outages, is_priced and inputs.prices.import_price, levels_kwh])
        if key is None or (found := _last_run.get(key)) is None:
            trace = play(
                inputs, RuleController(inputs, RuleSettings("off")), outages, scenario.seed
            )
            found = Handover.new(inputs.first_state()), trace, RunTables(trace)
            _last_run.clear()
            if timeline.steps <= MOST_STEPS_KEPT:
                _last_run[key] = found
        new, trace, tables = found
        trace = replace(trace, end=replace(trace.end, elapsed_steps=elapsed + timeline.steps))
        accountant = Accountant(timeline, tariff, scenario.fuel, scenario.emissions)
        return new, Played(
            trace, tables, accountant.accounts(network, tables.flows, tables.activity)
        )
