"""The keys that a sweep varies, and their values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from plantsim.common.errors import InputError
from plantsim.common.limits import MAX_CASES
from plantsim.readers.checking import parse_value


def parse_variations(arguments: Iterable[str]) -> dict[str, list[Any]]:
    """`--vary` arguments as a mapping of dotted key to values.

    >>> parse_variations(["units.0.count=1,2", "dispatch.strategy=base-load,economic"])
    {'units.0.count': [1, 2], 'dispatch.strategy': ['base-load', 'economic']}
    """
    values: dict[str, list[Any]] = {}
    for argument in arguments:
        key, _, text = (part.strip() for part in argument.partition("="))
        listed = parse_value(f"[{text}]")
        if not isinstance(listed, list):
            listed = [parse_value(item.strip()) for item in text.split(",")]
        if not key or not listed or "" in listed:
            raise InputError(f"--vary {argument}: write KEY=A,B,C, as in units.0.count=1,2,3.")
        if key in values:
            raise InputError(f"--vary {key} is given twice. List all its values in one.")
        values[key] = listed
    return values


def checked_variations(vary: Mapping[str, Iterable[Any]]) -> dict[str, Sequence[Any]]:
    """Each key's values as a list."""
    example = "as in {'units.0.count': [1, 2, 3]} or --vary units.0.count=1,2,3"
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(f"There is nothing to vary. Give keys and their values, {example}.")
    values: dict[str, Sequence[Any]] = {}
    for key, given in vary.items():
        listed = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
        values[key] = list(islice(given, MAX_CASES + 1)) if listed else []
        if not isinstance(key, str) or not values[key]:
            raise InputError(f"{key!r} has no values to run through. List some, {example}.")
    if math.prod(map(len, values.values())) > MAX_CASES:
        raise InputError(f"The sweep is over the limit of {MAX_CASES:,} cases. Vary fewer values.")
    return values
