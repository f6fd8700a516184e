"""What a controller would do in a run with no surprises. Strategies may ask before the run."""

from collections.abc import Callable
from typing import NamedTuple

from plantsim.common.arrays import Floats
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.optimise.plan import Plan
from plantsim.dispatch.protocol import Controller


class Rehearsal(NamedTuple):
    plan: Plan
    running_cost: Floats
    """In each step: fuel, carbon, O&M, starts and overhauls, less the generation bonus."""
    bill: Floats
    """For each month, without the bonus and the standing charges."""
    unserved_kw: Floats
    """A row for each bus, and a last for the operating reserve."""


Rehearse = Callable[[Controller], Rehearsal]
Rehearser = Callable[[DispatchInputs], Rehearse]
