"""Demand charges as the optimisers see them: a price on each kW above a peak."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from plantsim.accounting.tariffs.rates import minutes_after_midnight, step_averages
from plantsim.common.arrays import Floats, Ints
from plantsim.common.compiled import records
from plantsim.dispatch.inputs import DispatchInputs
from plantsim.dispatch.policy.peak_meter import NO_CHARGE, Peak, PeakMeter


@dataclass(frozen=True, eq=False)
class Charges:
    """The tables by charge end with an entry for `NO_CHARGE`, whose rate is zero."""

    rate_per_kw: Floats
    peak_kw: Floats
    """Import up to here adds nothing to a charge: it is paid for already, or will be."""
    ratchets: Floats
    """[billed, metered]: the fraction of one charge's peak that another is billed on at least."""
    floor_kw: Floats
    """What peaks from before the run have each charge billed on at least."""
    top_rate_per_kw: Floats
    """That of each charge's dearest block."""
    window_steps: int
    of_step: Ints
    """(steps, layers): the charges that are in force."""
    window: Ints
    """For each step, the number of the window over which its import is averaged."""
    swing_kw: Floats
    """For each step, how far the site's demand lies above the mean of its window."""

    @classmethod
    def of(cls, inputs: DispatchInputs) -> Self:
        timeline, charges = inputs.network.timeline, inputs.prices.demand
        depth = np.zeros(timeline.steps, dtype=np.intp)
        layers = []
        for charge in charges:
            layers.append(depth[charge.steps])
            depth[charge.steps] += 1
        of_step = np.full((timeline.steps, depth.max()), NO_CHARGE)
        ratchets = np.zeros((len(charges) + 1, len(charges) + 1))
        for position, (charge, layer) in enumerate(zip(charges, layers, strict=True)):
            of_step[charge.steps, layer] = position
            for other, fraction in charge.ratchet:
                ratchets[position, other] = fraction
        window_steps = charges[0].window_steps if charges else 1
        missed = minutes_after_midnight(timeline) // timeline.step_minutes % window_steps
        demand_kw = inputs.network.power_demand_kw
        return cls(
            rate_per_kw=np.array([charge.rate_per_kw for charge in charges] + [0.0]),
            peak_kw=np.zeros(len(charges) + 1),
            ratchets=ratchets,
            floor_kw=cls.floors_kw(inputs),
            top_rate_per_kw=np.array([charge.blocks.prices.max() for charge in charges] + [0.0]),
            window_steps=window_steps,
            of_step=of_step,
            window=(np.arange(timeline.steps) + missed) // window_steps,
            swing_kw=demand_kw - step_averages(timeline, demand_kw, window_steps),
        )

    @staticmethod
    def floors_kw(inputs: DispatchInputs) -> Floats:
        return np.array([charge.floor_kw for charge in inputs.prices.demand] + [0.0])

    def __bool__(self) -> bool:
        return bool(self.of_step.size)

    def __getitem__(self, steps: slice | Ints) -> Self:
        return replace(
            self,
            of_step=self.of_step[steps],
            window=self.window[steps],
            swing_kw=self.swing_kw[steps],
        )

    @property
    def dearest(self) -> float:
        """The most that one more kW can cost, in its own month and through ratchets."""
        rates = self.top_rate_per_kw + self.top_rate_per_kw @ self.ratchets
        return float(rates[self.of_step].sum(axis=1).max())

    @property
    def steps_in_force(self) -> Ints:
        """For each charge."""
        return np.bincount(self.of_step[self.of_step != NO_CHARGE], minlength=len(self.peak_kw))

    @property
    def step_caps_kw(self) -> Floats:
        """(steps, layers): the import that keeps to each peak with the units at steady power."""
        caps_kw = np.maximum(self.peak_kw[self.of_step] + self.swing_kw[:, None], 0.0)
        return np.where(self.of_step == NO_CHARGE, np.inf, caps_kw)

    def metered_kw(self, import_kw: Floats) -> Floats:
        """The peak of each charge, from the import in every step."""
        peak_kw = np.zeros(len(self.peak_kw))
        np.maximum.at(peak_kw, self.of_step, self.window_means_kw(import_kw)[:, None])
        return peak_kw

    def window_means_kw(self, import_kw: Floats) -> Floats:
        """For each step."""
        window = self.window - self.window[0]
        return np.asarray(np.bincount(window, weights=import_kw) / np.bincount(window))[window]

    def billed_kw(self, metered_kw: Floats) -> Floats:
        carried_kw = np.maximum(
            (self.ratchets * metered_kw[..., None, :]).max(axis=-1), self.floor_kw
        )
        return np.maximum(metered_kw, carried_kw)

    def peaks_paid_kw(self, import_kw: Floats) -> Floats:
        """What each charge is billed on, from the import in every step."""
        return self.billed_kw(self.metered_kw(import_kw))

    def surcharges(self, step_hours: float) -> Floats:
        """For each charge, per kWh above the peak."""
        return self.rate_per_kw / (step_hours * self.window_steps)

    def meter(self, step_hours: float) -> PeakMeter:
        """For a whole run, with nothing read yet."""
        peaks = records(Peak, len(self.peak_kw))
        peaks["surcharge"], peaks["steps_to_come"] = (
            self.surcharges(step_hours),
            self.steps_in_force,
        )
        peaks["billed_kw"] = self.floor_kw
        unread = np.zeros(1, np.intp)
        return PeakMeter(peaks, self.ratchets, self.of_step, self.window, self.swing_kw, unread)
