"""A strategy that the user wrote as a function."""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from numbers import Real
from typing import Any

from plantsim.common.errors import InputError
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.protocol import AS_GIVEN, BASE_LOAD, Controller, Moment, Orders, orders
from plantsim.dispatch.reasons import REASONS
from plantsim.dispatch.situation import (
    ABSORPTION,
    BATTERY,
    HEAT_STORE,
    Decision,
    Situation,
    part_named,
)
from plantsim.network.parts import Sink

StrategyFunction = Callable[[Situation], float | Sequence[float] | Decision]


class Custom(Controller):
    """The function gives the plant's total power, a power for each unit, or a Decision."""

    needs_fresh_units = True

    def __init__(self, function: StrategyFunction, inputs: DispatchInputs) -> None:
        self._function, self._inputs = function, inputs
        self._total = orders(BASE_LOAD, export_limit_kw=inputs.network.meter_limit_kw(Sink))
        self._given = orders(AS_GIVEN)
        self._reasons = {words: number for number, words in enumerate(REASONS)}
        self.reasons: list[str] = [*REASONS]
        self.reads: set[str] = set()
        self._situation: Situation | None = None

    def steer(self, now: Moment) -> tuple[Orders, int]:
        if self._situation is None:
            self._situation = Situation(self._inputs, now.state, self.reads)
            self._store_order = part_named(self._inputs, now.state, HEAT_STORE)["order_kw"]
            self._absorption_order = part_named(self._inputs, now.state, ABSORPTION)["order_kw"]
            self._battery_order = part_named(self._inputs, now.state, BATTERY)["order_kw"]
        self._situation._move_to(now)
        answer: Any = self._function(self._situation)
        if _is_amount(answer):
            self._total.rule["setpoint_kw"] = answer
            return self._total, now.step + 1
        decision = _checked(answer, self._situation)
        now.state.units["ordered_kw"] = [float(kw) for kw in decision.power_kw]
        now.state.units["is_chosen"] = True
        self._store_order[:] = _nan_if_none(decision.store_kw)
        self._absorption_order[:] = _nan_if_none(decision.absorption_kw)
        self._battery_order[:] = _nan_if_none(decision.battery_kw)
        self._given.rule["lacks_battery"] = not len(self._battery_order) and bool(
            decision.battery_kw
        )
        self._given.rule["lacks_store"] = (
            not len(self._store_order) and (decision.store_kw or 0) < 0
        )
        self._given.rule["lacks_chiller"] = not len(self._absorption_order) and bool(
            decision.absorption_kw
        )
        self._given.rule["export_limit_kw"] = _nan_if_none(decision.export_limit_kw)
        self._given.rule["reason"] = self._number_of(str(decision.reason))
        return self._given, now.step + 1

    def _number_of(self, reason: str) -> int:
        if reason not in self._reasons:
            self._reasons[reason] = len(self.reasons)
            self.reasons.append(reason)
        return self._reasons[reason]


def _checked(answer: Any, situation: Situation) -> Decision:
    decision = answer if isinstance(answer, Decision) else Decision(answer)
    powers, flows_kw = decision.power_kw, (decision.store_kw, decision.battery_kw)
    if not (
        hasattr(powers, "__len__")
        and not isinstance(powers, Mapping | Set)
        and len(powers) == len(situation.units)
        and all(map(_is_amount, powers))
        and all(kw is None or (isinstance(kw, Real) and not math.isnan(kw)) for kw in flows_kw)
        and _is_amount(decision.absorption_kw or 0.0)
        and _is_amount(decision.export_limit_kw or 0.0)
    ):
        raise InputError(
            f"At {situation.time} the strategy returned {repr(answer)[:200]}. Return the "
            f"plant's power in kW, a list of {len(situation.units)} powers (one for each "
            "unit), or a Decision whose power_kw is such a list and whose other kW are numbers. "
            "No power but store_kw and battery_kw may be negative, and none NaN."
        )
    return decision


def _nan_if_none(kw: float | None) -> float:
    return math.nan if kw is None else float(kw)


def _is_amount(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and float(value) >= 0
