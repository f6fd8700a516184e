"""Shapes scaled so that they add up to the bills."""

import calendar
from dataclasses import dataclass

import numpy as np

from plantsim.common.arrays import Floats, Ints
from plantsim.common.errors import InputError
from plantsim.common.timeline import Timeline
from plantsim.loads.shapes import Shapes

_EXPONENTS = (-1.0, 12.0)  # how far a shape may be flattened or sharpened to meet a billed peak


@dataclass(frozen=True)
class Totals:
    """What the bills say. Each array has one value for the year, or twelve."""

    electric_kwh: Floats
    heat_kwh: Floats
    cooling_kwh: Floats | None = None
    peak_kw: Floats | None = None


def scale_to_bills(
    shapes: Shapes, totals: Totals, timeline: Timeline, chiller_kw_per_kw: float
) -> dict[str, Floats]:
    """Hourly loads. The electric bill includes `chiller_kw_per_kw` for each kW of cooling."""
    month = timeline.month_of_step
    if totals.cooling_kwh is None:
        steady = shapes.electric + chiller_kw_per_kw * shapes.steady_cooling
        seasonal = chiller_kw_per_kw * shapes.space_cooling
        share = _fitted_share(steady, seasonal, totals.electric_kwh, month)
        drawn = steady + share * seasonal
        electric = _scaled(drawn, totals.electric_kwh, month)
        if totals.peak_kw is not None:
            electric = _with_peaks(electric, 0 * electric, totals, month)
        cooling = (shapes.steady_cooling + share * shapes.space_cooling) * electric / drawn
        other = electric - chiller_kw_per_kw * cooling
    else:
        cooling = _scaled(shapes.steady_cooling + shapes.space_cooling, totals.cooling_kwh, month)
        chiller = chiller_kw_per_kw * cooling
        other = _scaled(shapes.electric, _without(chiller, totals.electric_kwh, month), month)
        if totals.peak_kw is not None:
            other = _with_peaks(other, chiller, totals, month)
        electric = other + chiller
    share = _fitted_share(shapes.hot_water, shapes.space_heat, totals.heat_kwh, month)
    return {
        "electric_kw": electric,
        "heat_kw": _scaled(shapes.hot_water + share * shapes.space_heat, totals.heat_kwh, month),
        "cooling_kw": cooling,
        "electric_without_chiller_kw": other,
    }


def _bill_of_hour(bills: Floats, month: Ints) -> Ints:
    return month if len(bills) == 12 else np.zeros_like(month)


def _bill_name(bills: Floats, position: int) -> str:
    return calendar.month_name[position + 1] if len(bills) == 12 else "the year"


def _scaled(shape: Floats, bills: Floats, month: Ints) -> Floats:
    bill = _bill_of_hour(bills, month)
    return shape * (bills / np.bincount(bill, weights=shape))[bill]


def _fitted_share(steady: Floats, seasonal: Floats, bills: Floats, month: Ints) -> float:
    """The s for which a x (steady + s x seasonal) best fits monthly bills, by least squares.

    It is 1, the building type's own, for a yearly bill or where `seasonal` hardly varies.
    """
    from scipy.optimize import nnls

    parts = np.transpose([np.bincount(month, weights=part) for part in (steady, seasonal)])
    if len(bills) < 12 or not bills.any() or np.ptp(parts[:, 1] / parts.sum(axis=1)) < 0.05:
        return 1.0
    (steady_size, seasonal_size), _ = nnls(parts, bills / bills.max())
    return float(seasonal_size / max(steady_size, 1e-3 * seasonal_size))


def _without(chiller_kw: Floats, bills: Floats, month: Ints) -> Floats:
    chiller_kwh = np.bincount(_bill_of_hour(bills, month), weights=chiller_kw)
    if (over := np.flatnonzero(chiller_kwh > bills)).size:
        raise InputError(
            f"cooling_kwh needs {chiller_kwh[over[0]]:,.0f} kWh of electricity in "
            f"{_bill_name(bills, over[0])}, more than the {bills[over[0]]:,.0f} kWh billed. Check "
            "both and chiller_cop, or set chiller_on_bill to false (--no-chiller-on-bill)."
        )
    return np.asarray(bills - chiller_kwh)


def _with_peaks(free_kw: Floats, fixed_kw: Floats, totals: Totals, month: Ints) -> Floats:
    """`free_kw` sharpened or flattened until the sum of both loads has the billed peaks."""
    assert totals.peak_kw is not None
    bill = _bill_of_hour(totals.electric_kwh, month)
    reshaped = free_kw.copy()
    for position, peak_kw in enumerate(totals.peak_kw):
        hours = _bill_of_hour(totals.peak_kw, month) == position
        name = _bill_name(totals.peak_kw, position)
        reshaped[hours] = _with_peak(free_kw[hours], fixed_kw[hours], bill[hours], peak_kw, name)
    return reshaped


def _with_peak(free_kw: Floats, fixed_kw: Floats, bill: Ints, peak_kw: float, name: str) -> Floats:
    """free x total^e, scaled back to each bill's energy, with e solved for the peak."""
    from scipy.optimize import brentq

    total_kw = free_kw + fixed_kw
    level = np.maximum(total_kw / (total_kw.max() or 1.0), 1e-9)
    energy = np.bincount(bill, weights=free_kw)

    def reshaped(exponent: float) -> Floats:
        shape = free_kw * level**exponent
        return shape * (energy / np.maximum(np.bincount(bill, weights=shape), 1e-300))[bill]

    def peak(exponent: float) -> float:
        return float((reshaped(exponent) + fixed_kw).max())

    least, most = map(peak, _EXPONENTS)
    if not least <= peak_kw <= most:
        raise InputError(
            f"peak_kw is {peak_kw:,.1f} in {name}, but with its kWh this type of building can "
            f"peak only from {least:,.1f} to {most:,.1f} kW. Check both, or leave peak_kw out."
        )
    return reshaped(brentq(lambda exponent: peak(exponent) - peak_kw, *_EXPONENTS))
