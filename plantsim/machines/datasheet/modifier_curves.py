"""EnergyPlus's performance curves and lookup tables, of one or two variables."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from plantsim.common.arrays import Floats

Range = tuple[float, float]
UNBOUNDED: Range = (-math.inf, math.inf)


class Form(NamedTuple):
    variables: int
    coefficients: int
    formula: Callable[..., Floats]


def _polynomial(c: Floats, x: Floats) -> Floats:
    return np.asarray(polyval(x, c))


def _biquadratic(c: Floats, x: Floats, y: Floats) -> Floats:
    return _polynomial(c[:3], x) + c[3] * y + c[4] * y**2 + c[5] * x * y


def _bicubic(c: Floats, x: Floats, y: Floats) -> Floats:
    return _biquadratic(c, x, y) + c[6] * x**3 + c[7] * y**3 + c[8] * x**2 * y + c[9] * x * y**2


def _skew_normal(c: Floats, x: Floats) -> Floats:
    from scipy.special import erf

    def density(z: Floats, skew: Floats) -> Floats:
        return np.exp(-0.5 * z**2) * (1 + erf(skew / math.sqrt(2)))

    origin = -c[0] / c[1]
    skew = (c[3] * x * np.exp(c[2] * x) - c[0]) / c[1]
    return density((x - c[0]) / c[1], skew) / density(origin, origin)


# By the name that follows "Curve:" in an IDF file.
FORMS = {
    "linear": Form(1, 2, _polynomial),
    "quadratic": Form(1, 3, _polynomial),
    "cubic": Form(1, 4, _polynomial),
    "quartic": Form(1, 5, _polynomial),
    "exponent": Form(1, 3, lambda c, x: c[0] + c[1] * x ** c[2]),
    "exponentialdecay": Form(1, 3, lambda c, x: c[0] + c[1] * np.exp(c[2] * x)),
    "doubleexponentialdecay": Form(
        1, 5, lambda c, x: c[0] + c[1] * np.exp(c[2] * x) + c[3] * np.exp(c[4] * x)
    ),
    "exponentialskewnormal": Form(1, 4, _skew_normal),
    "sigmoid": Form(1, 5, lambda c, x: c[0] + c[1] / (1 + np.exp((c[2] - x) / c[3])) ** c[4]),
    "rectangularhyperbola1": Form(1, 3, lambda c, x: c[0] * x / (c[1] + x) + c[2]),
    "rectangularhyperbola2": Form(1, 3, lambda c, x: c[0] * x / (c[1] + x) + c[2] * x),
    "biquadratic": Form(2, 6, _biquadratic),
    "bicubic": Form(2, 10, _bicubic),
    "quadraticlinear": Form(2, 6, lambda c, x, y: polyval(x, c[:3]) + polyval(x, c[3:]) * y),
    "cubiclinear": Form(2, 6, lambda c, x, y: polyval(x, c[:4]) + polyval(x, c[4:]) * y),
}


@dataclass(frozen=True)
class Formula:
    form: str
    coefficients: tuple[float, ...]

    def __call__(self, *variables: Floats) -> Floats:
        return FORMS[self.form].formula(np.array(self.coefficients), *variables)


@dataclass(frozen=True)
class LookupAxis:
    points: tuple[float, ...]
    cubic: bool = False
    extrapolate: bool = False

    def weights(self, x: Floats) -> Floats:
        """Each grid point's share in the value at `x`, along a new last dimension."""
        from scipy.interpolate import CubicHermiteSpline, make_interp_spline

        points, shares = np.array(self.points), np.eye(len(self.points))
        if len(points) == 1:
            return np.ones((*np.shape(x), 1))
        inside = np.clip(x, points[0], points[-1])
        weights = make_interp_spline(points, shares, k=1)(x if self.extrapolate else inside)
        if self.cubic:
            # Catmull-Rom, as in EnergyPlus: a point's slope is that between its neighbours.
            slopes = np.gradient(shares, axis=0) / np.gradient(points)[:, np.newaxis]
            smooth = CubicHermiteSpline(points, shares, slopes)
            weights = np.where((x == inside)[..., np.newaxis], smooth(inside), weights)
        return np.asarray(weights)


@dataclass(frozen=True)
class Lookup:
    """Values on a grid, in the order in which the last axis changes fastest."""

    axes: tuple[LookupAxis, ...]
    values: tuple[float, ...]

    def __call__(self, *variables: Floats) -> Floats:
        weights = [axis.weights(x) for axis, x in zip(self.axes, variables, strict=True)]
        grid = np.reshape(self.values, [len(axis.points) for axis in self.axes])
        along_first = weights[0] @ grid
        return along_first if len(weights) == 1 else np.sum(along_first * weights[1], axis=-1)


@dataclass(frozen=True)
class Modifier:
    """A factor on a reference value. As in EnergyPlus, inputs and output are held to their ranges.

    >>> line = Modifier(Formula("linear", (1.0, -0.01)), ((0.0, 40.0),))
    >>> line(np.array([-10.0, 20.0, 50.0]))
    array([1. , 0.8, 0.6])
    """

    function: Formula | Lookup
    input_ranges: tuple[Range, ...]
    output_range: Range = UNBOUNDED

    def __call__(self, *variables: Floats | float) -> Floats:
        held = [
            np.asarray(np.clip(x, *limits))
            for x, limits in zip(variables, self.input_ranges, strict=True)
        ]
        # A pole or an overflow comes out as NaN or infinity, which the machine reports.
        with np.errstate(all="ignore"):
            value = self.function(*np.broadcast_arrays(*held))
        return np.maximum(np.clip(value, *self.output_range), 0.0)


def unity(variables: int) -> Modifier:
    """What a blank curve field stands for."""
    flat = Formula("linear", (1.0, 0.0))
    if variables == 2:
        flat = Formula("biquadratic", (1.0, 0.0, 0.0, 0.0, 0.0, 0.0))
    return Modifier(flat, (UNBOUNDED,) * variables)
