"""A rule's settings as orders for the kernel."""

import math

import numpy as np

from plantsim.dispatch import protocol
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.protocol import Unchanging
from plantsim.dispatch.rules.thresholds import lowest_peaks_kw
from plantsim.dispatch.settings import RuleSettings
from plantsim.network.parts import Sink, Source

RULES = {  # the kernel's name for each, and whether it exports by default
    "base-load": (protocol.BASE_LOAD, True),
    "follow-electric": (protocol.FOLLOW_ELECTRIC, False),
    "follow-heat": (protocol.FOLLOW_HEAT, True),
    "follow-both": (protocol.FOLLOW_BOTH, False),
    "peak-shave": (protocol.PEAK_SHAVE, False),
    "off": (protocol.ALL_OFF, True),
}
FORESIGHT = (
    "peak-shave holds each month to the lowest peak that the plant can hold, which takes "
    "knowledge of the month's load. Set dispatch.peak_kw for a fixed threshold."
)
CYCLE_CHARGING = (
    "Off grid, base-load runs units only when the load or the reserve needs them, and they then "
    "fill any battery at full output. It has no setpoint."
)


class RuleController(Unchanging):
    def __init__(self, inputs: DispatchInputs, settings: RuleSettings) -> None:
        network, (kind, exports) = inputs.network, RULES[settings.strategy]
        exports = exports if settings.allow_export is None else settings.allow_export
        if network.is_off_grid and kind == protocol.BASE_LOAD:
            kind, self.notes = protocol.CYCLE_CHARGE, [CYCLE_CHARGING]
        elif network.is_off_grid and kind != protocol.FOLLOW_ELECTRIC:
            kind = protocol.FOLLOW_ELECTRIC
            self.notes = [f"Off grid, '{settings.strategy}' follows the electric load."]
        given = protocol.orders(
            kind,
            setpoint_kw=math.inf if settings.setpoint_kw is None else settings.setpoint_kw,
            export_limit_kw=network.meter_limit_kw(Sink) if exports else 0.0,
            allow_dump=settings.allow_dump,
        )
        if kind == protocol.PEAK_SHAVE:
            if settings.peak_kw is None:
                peak_kw, self.notes = lowest_peaks_kw(inputs), [FORESIGHT]
            else:
                peak_kw = np.full(network.timeline.steps, float(settings.peak_kw))
            threshold_kw = np.minimum(peak_kw, network.meter_limit_kw(Source))
            given = given._replace(threshold_kw=threshold_kw)
        super().__init__(given)
