"""What passes between a strategy and the simulation."""

import math
from collections.abc import Callable, Iterable, Sequence, Set
from typing import NamedTuple

import numpy as np

from plantsim.common.arrays import Floats
from plantsim.common.compiled import Records, records
from plantsim.dispatch.policy.choice import NEVER, NO_POLICY, Policy
from plantsim.dispatch.reasons import REASONS
from plantsim.network.state import State

BASE_LOAD, FOLLOW_ELECTRIC, FOLLOW_HEAT, FOLLOW_BOTH, PEAK_SHAVE, ALL_OFF = range(6)
CYCLE_CHARGE, ISLAND, BY_POLICY, AS_GIVEN, ASK_FIRST = range(6, 11)


class Rule:
    kind: int
    """A rule; or BY_POLICY; or AS_GIVEN, for setpoints that are already in the state; or
    ASK_FIRST, with which the kernel only brings the state up to the start of the step."""
    setpoint_kw: float
    export_limit_kw: float
    """The strategy's own. NaN for none."""
    allow_dump: bool
    reason: int
    """Why units are left off, for setpoints that are given."""
    lacks_store: bool
    """Whether it gave an order to a heat store that the plant does not have."""
    lacks_chiller: bool
    lacks_battery: bool


class Orders(NamedTuple):
    """How the kernel is to decide, until the clock stops it."""

    rule: Records
    """One record."""
    threshold_kw: Floats
    """For PEAK_SHAVE, in each step."""
    policy: Policy


def orders(kind: int, policy: Policy = NO_POLICY, **keys: float) -> Orders:
    rule = records(Rule, 1)
    defaults = {"kind": kind, "setpoint_kw": math.inf, "export_limit_kw": math.nan}
    for key, value in (defaults | keys).items():
        rule[key] = value
    return Orders(rule, np.zeros(0), policy)


class Switch(NamedTuple):
    """A change that the clock makes to a controller at the start of a step."""

    step: int
    description: str
    action: Callable[[], None]


class Moment(NamedTuple):
    """The run as a controller finds it at the start of a step."""

    step: int
    state: State
    import_kw: Floats
    """For each step; zero from this one on."""
    export_kw: Floats

    @property
    def net_import_kw(self) -> Floats:
        """For the steps before this one."""
        return self.import_kw[: self.step] - self.export_kw[: self.step]


class Controller:
    """A strategy at work on one run. It decides, and keeps no accounts."""

    notes: Sequence[str] = ()
    reasons: Sequence[str] = REASONS
    needs_fresh_units = False
    """Whether `steer` reads what the units can do in this step, and not only their timers."""
    reads: Set[str] = frozenset()
    """Which of `year`, `run_hours` and `is_on` a user's strategy has looked at. With these it
    can tell years apart that are alike to the plant."""

    def steer(self, now: Moment) -> tuple[Orders, int]:
        """Orders from this step on, and the step before which they must be renewed.

        It is asked again after every event. It is not asked while the grid is down: the plant
        then follows the critical load.
        """
        raise NotImplementedError

    def switches(self) -> Iterable[Switch]:
        return ()


class Unchanging(Controller):
    """The same orders for the whole run."""

    def __init__(self, given: Orders) -> None:
        self._orders = given

    def steer(self, now: Moment) -> tuple[Orders, int]:
        return self._orders, NEVER
