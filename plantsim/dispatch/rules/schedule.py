"""The `schedule` strategy: the clock hands the plant from one rule to the next."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from plantsim.dispatch.protocol import Controller, Moment, Orders, Switch
from plantsim.dispatch.settings import RuleSettings, Schedule


class Scheduled(Controller):
    def __init__(self, schedule: Schedule, build: Callable[[RuleSettings], Controller]) -> None:
        self._schedule = schedule
        self._controllers = [build(rule) for rule in schedule.rules]
        self._current = self._controllers[schedule.rule_of_step[0]]
        inner = [note for controller in self._controllers for note in controller.notes]
        self.notes = [*schedule.notes, *inner]

    def steer(self, now: Moment) -> tuple[Orders, int]:
        return self._current.steer(now)

    def switches(self) -> Iterator[Switch]:
        rule_of_step = self._schedule.rule_of_step
        for step in np.flatnonzero(np.diff(rule_of_step, prepend=-1)).tolist():
            rule = int(rule_of_step[step])
            yield Switch(step, _described(self._schedule.rules[rule]), partial(self._use, rule))

    def _use(self, rule: int) -> None:
        self._current = self._controllers[rule]


def _described(rule: RuleSettings) -> str:
    kw = {"base-load": rule.setpoint_kw, "peak-shave": rule.peak_kw}.get(rule.strategy)
    return rule.strategy if kw is None else f"{rule.strategy} at {kw:g} kW"
