"""A scenario's keys as the user gave them, whether in a file or as objects in code."""

import hashlib
from collections.abc import Iterator, Mapping
from datetime import date, time
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from plantsim.common.formats import counted, shortened
from plantsim.machines.base import Machine
from plantsim.report.page.blocks import Row, Table, row

_MOST_ROWS = 150
_MOST_ITEMS = 40
_MOST_CHARACTERS = 400
_HASH_CHARACTERS = 16


def settings_table(settings: Mapping[str, Any]) -> Table:
    """A row for each table of the scenario, as a reader would write it on one line."""
    rows = list(_rows("", settings))
    left_out = len(rows) - _MOST_ROWS
    note = f"{counted(left_out, 'more table')} not shown." if left_out > 0 else ""
    title = "Settings"
    return Table(title, [], rows[:_MOST_ROWS], note, text_columns=2, look="listing code")


def _rows(name: str, table: Mapping[str, Any]) -> Iterator[Row]:
    inner: dict[str, Mapping[str, Any]] = {}
    plain = []
    for key, value in table.items():
        value, dotted = _as_plain(value), f"{name}.{key}" if name else str(key)
        if isinstance(value, Mapping) and value:
            inner[dotted] = value
        elif isinstance(value, list) and value and all(isinstance(v, Mapping) for v in value):
            inner |= {f"{dotted}.{position}": each for position, each in enumerate(value)}
        elif value is not None:
            plain.append(f"{key} = {_text(value)}")
    if plain:
        yield row(name or "top level", ", ".join(plain))
    for dotted, each in inner.items():
        yield from _rows(dotted, each)


def _as_plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return {key: each for key, each in value if key in value.model_fields_set}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_as_plain(each) for each in value] if isinstance(value, list | tuple) else value


def _text(value: Any) -> str:
    if isinstance(value, pd.Series | pd.DataFrame):
        digest = hashlib.sha256(pd.util.hash_pandas_object(value).to_numpy().tobytes()).hexdigest()
        size = counted(len(value), "row")
        return f"({type(value).__name__} of {size}, hash {digest[:_HASH_CHARACTERS]})"
    if isinstance(value, Machine):
        return f"(machine {value.name}, hash {value.fingerprint[:_HASH_CHARACTERS]})"
    if isinstance(value, list):
        more = [f"and {len(value) - _MOST_ITEMS:,} more"] * (len(value) > _MOST_ITEMS)
        return "[" + ", ".join([*map(_text, value[:_MOST_ITEMS]), *more]) + "]"
    if isinstance(value, Mapping):
        pairs = (f"{key} = {_text(_as_plain(each))}" for key, each in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, str | PathLike):
        return f'"{shortened(str(value), _MOST_CHARACTERS)}"'
    if isinstance(value, int | float | date | time):
        return str(value).lower() if isinstance(value, bool) else str(value)
    # The repr of any other object may hold its address, which differs from run to run.
    return f"({getattr(value, 'name', type(value).__name__)})"
