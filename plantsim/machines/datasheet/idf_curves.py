"""`Curve:*` and `Table:Lookup` objects of an IDF file."""

import math
from dataclasses import replace
from itertools import pairwise

from plantsim.machines.datasheet.idf import Idf, IdfObject
from plantsim.machines.datasheet.modifier_curves import (
    FORMS,
    UNBOUNDED,
    Formula,
    Lookup,
    LookupAxis,
    Modifier,
    Range,
)

_CURVES = ("curve:", "table:lookup", "table:one", "table:two", "table:multi")
_MAX_AXIS_POINTS = 200
# Positions shared by Table:Lookup and Table:IndependentVariable.
_EXTERNAL_FILE, _FIRST_VALUE = 7, 10


def read_modifier(idf: Idf, owner: IdfObject, position: int, variables: int) -> Modifier:
    """The curve that a field of `owner` names."""
    curve = idf.referred_to(owner, position, _CURVES)
    kind = curve.kind.lower().partition(":")[2]
    if kind == "lookup":
        modifier = _lookup(idf, curve)
    elif kind in FORMS:
        modifier = _formula(curve, kind)
    else:
        raise curve.error(
            0, "a microturbine cannot use this kind. Use a polynomial curve or a Table:Lookup."
        )
    if len(modifier.input_ranges) != variables:
        raise owner.error(
            position,
            f"this field needs a curve of {variables} variable(s), and '{curve.text(0)}' has "
            f"{len(modifier.input_ranges)}. Check the order of the fields.",
        )
    return modifier


def _range(item: IdfObject, position: int, what: str, default: Range | None = None) -> Range:
    low = item.number(position, f"the minimum {what}", default[0] if default else None)
    high = item.number(position + 1, f"the maximum {what}", default[1] if default else None)
    if low > high:
        raise item.error(
            position, f"the minimum {what} is above the maximum. Check the order of the fields."
        )
    return low, high


def _formula(curve: IdfObject, kind: str) -> Modifier:
    variables, count, _ = FORMS[kind]
    coefficients = tuple(curve.number(at, f"coefficient {at}") for at in range(1, count + 1))
    ranges = tuple(_range(curve, count + 1 + 2 * at, "xy"[at]) for at in range(variables))
    output = _range(curve, count + 1 + 2 * variables, "output", UNBOUNDED)
    return Modifier(Formula(kind, coefficients), ranges, output)


def _values(table: IdfObject) -> tuple[float, ...]:
    if table.text(_EXTERNAL_FILE):
        raise table.error(_EXTERNAL_FILE, "its values are in another file. Put them in the object.")
    written = [at for at in range(_FIRST_VALUE, len(table.fields)) if table.text(at)]
    last = max(written, default=_FIRST_VALUE)
    return tuple(table.number(at, "a value") for at in range(_FIRST_VALUE, last + 1))


def _axis(variable: IdfObject) -> tuple[LookupAxis, Range]:
    points = _values(variable)
    if len(points) > _MAX_AXIS_POINTS or any(a >= b for a, b in pairwise(points)):
        raise variable.error(_FIRST_VALUE, f"list at most {_MAX_AXIS_POINTS} values, rising.")
    axis = LookupAxis(
        points,
        cubic=variable.choice(1, "interpolation", ("linear", "cubic")) == "cubic",
        extrapolate=variable.choice(2, "extrapolation", ("constant", "linear")) == "linear",
    )
    return axis, _range(variable, 3, "value", (points[0], points[-1]))


def _lookup(idf: Idf, table: IdfObject) -> Modifier:
    listing = idf.referred_to(table, 1, ["table:independentvariablelist"])
    variables = [
        idf.referred_to(listing, at, ["table:independentvariable"])
        for at in range(1, len(listing.fields))
        if listing.text(at)
    ]
    if not 1 <= len(variables) <= 2:
        raise listing.error(1, "list one or two variables.")
    axes, ranges = zip(*map(_axis, variables), strict=True)
    values, size = _values(table), math.prod(len(axis.points) for axis in axes)
    if len(values) != size:
        raise table.error(_FIRST_VALUE, f"it has {len(values)} values. Its variables need {size}.")
    raw = Modifier(Lookup(axes, values), ranges)
    method = table.choice(2, "normalization", ("none", "divisoronly", "automaticwithdivisor"))
    divisor = 1.0 if method == "none" else table.number(3, "the divisor", 1.0)
    if method == "automaticwithdivisor":
        divisor *= float(raw(*[item.number(5, "the reference value") for item in variables]))
    if divisor <= 0:
        raise table.error(3, "the normalization divisor should be above zero.")
    low, high = _range(table, 4, "output", UNBOUNDED)
    return replace(
        raw,
        function=Lookup(axes, tuple(value / divisor for value in values)),
        output_range=(low / divisor, high / divisor),
    )
