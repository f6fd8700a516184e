"""Several free sources of one name, such as PV arrays, act and are reported as one."""

from collections.abc import Iterable
from dataclasses import replace

from plantsim.network.parts import Part, Source


def pooled(parts: Iterable[Part]) -> tuple[Part, ...]:
    by_name: dict[str, Part] = {}
    for part in parts:
        if first := by_name.get(part.name):
            assert isinstance(first, Source), f"two parts are named {part.name}"
            part = replace(first, most_kw=first.most_kw + part.most_kw)
        by_name[part.name] = part
    return tuple(by_name.values())
