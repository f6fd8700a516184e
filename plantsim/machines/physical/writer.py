"""A physical machine's keys as the text of a machine file."""

import os
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from plantsim.machines.physical.file import MAP_KEYS, PhysicalMachineFile
from plantsim.thermo.fuels import Fuel

_COMMENT_COLUMN = 42


def machine_text(
    settings: Mapping[str, Any], *, folder: Path, header: Iterable[str], comments: Mapping[str, str]
) -> str:
    """For a file in `folder`. `header` is paragraphs, and `comments` are by dotted key."""
    order = list(PhysicalMachineFile.model_fields)
    keys = {key: settings[key] for key in order if settings.get(key) is not None}
    for key in set(MAP_KEYS) & set(keys):
        keys[key] = keys[key] | {"file": _relative(keys[key]["file"], folder)}
    if isinstance(keys.get("design_fuel"), Fuel):
        keys["design_fuel"] = dict(keys["design_fuel"].mole_fractions)
    tables = {key: value for key, value in keys.items() if isinstance(value, Mapping)}
    lines = [f"# {line}" for text in header for line in textwrap.wrap(_printable(text), 98)]
    lines += ["format = 1", 'model = "physical"']
    lines += [
        _line(key, value, comments.get(key)) for key, value in keys.items() if key not in tables
    ]
    for name, table in tables.items():
        lines += ["", f"[{name}]"]
        lines += [
            _line(key, value, comments.get(f"{name}.{key}"))
            for key, value in table.items()
            if value is not None
        ]
    return "\n".join([*lines, ""])


def _line(key: str, value: Any, comment: str | None) -> str:
    import tomli_w

    text = tomli_w.dumps({key: _printable(value) if isinstance(value, str) else value}).strip()
    return f"{text:<{_COMMENT_COLUMN}} # {comment}" if comment else text


def _printable(text: str) -> str:
    """A line break in a file's name must not end a comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _relative(file: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return Path(file).as_posix()
