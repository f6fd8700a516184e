"""A hash of everything that a result depends on."""

import hashlib
from collections.abc import Iterator, Mapping, Set
from dataclasses import fields, is_dataclass
from datetime import date, time, timedelta
from enum import Enum
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

_ATOMS = (str, bytes, int, float, date, time, timedelta, Enum, PurePath, pd.Period, np.generic)
_PLAIN = {str, int, float, bool, type(None)}


class _OpaqueError(Exception):
    """Something whose behaviour is not all in its data, such as a user's own strategy."""


def fingerprint(case: Any, salt: bytes = b"") -> str | None:
    """The same in every process for equal content and salt; None if unknowable.

    It reads the resolved numbers rather than the files, so an edit is seen whatever the dates.
    """
    digest = hashlib.sha256(salt)
    try:
        for part in _parts(case):
            digest.update(b"%d:" % len(part))
            digest.update(part)
    except _OpaqueError:
        return None
    return digest.hexdigest()


def _parts(value: Any) -> Iterator[bytes]:
    # The order is that of speed: a study asks for thousands of fingerprints.
    if type(value) in _PLAIN:
        yield repr(value).encode()
    elif isinstance(value, list | tuple):
        if _PLAIN.issuperset(map(type, value)):
            yield repr(list(value)).encode()
        else:
            yield b"[%d" % len(value)
            for item in value:
                yield from _parts(item)
    elif isinstance(value, _ATOMS):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.dtype}{value.shape}".encode()
        yield value.tobytes()
    elif isinstance(value, pd.Series | pd.DataFrame | pd.Index):
        yield from _parts(pd.util.hash_pandas_object(value).to_numpy())
    elif isinstance(value, Set):
        yield from _parts(sorted(value, key=repr))
    elif isinstance(value, Mapping):
        yield from _parts(list(value.items()))
    elif isinstance(value, np.ndarray):
        yield from _parts(list(value))
    else:
        yield type(value).__qualname__.encode()
        yield from _parts(_content(value))


def _content(value: Any) -> Any:
    """An object's inputs, without what it has cached."""
    kind = type(value)
    if not kind.__module__.startswith("plantsim."):
        raise _OpaqueError
    if hasattr(value, "fingerprint"):
        return value.fingerprint
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value)]
    if hasattr(kind, "model_fields"):
        return [getattr(value, name) for name in kind.model_fields]
    raise _OpaqueError
