"""The resources of a Green Button feed (NAESB REQ.21, ESPI), tied together by their links."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from plantsim.common.errors import InputError
from plantsim.readers.tables.cells import check_size

Fields = dict[str, str]

_RESOURCES = ("UsagePoint", "MeterReading", "ReadingType", "LocalTimeParameters")
_SERVICE_ROOT = re.compile(r"^.*/resource/|^\w+://[^/]*")


@dataclass(frozen=True)
class Block:
    """An IntervalBlock. Each reading is (start, duration, value), with "" for what it omits."""

    interval: Fields
    readings: list[tuple[str, str, str]]


@dataclass
class _Entry:
    """An Atom entry. `links` holds the addresses for each relation: self, up and related."""

    links: dict[str, list[str]] = field(default_factory=dict)
    resources: dict[str, Fields] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)

    def to(self, *relations: str) -> list[str]:
        return [link for relation in relations for link in self.links.get(relation, ()) if link]

    def addresses(self) -> Iterator[str]:
        """Where a parent may point: `up` as ESPI has it, then any address above this entry."""
        for link in self.to("up", "self", "related"):
            while link:
                yield link
                link = link.rpartition("/")[0]


@dataclass(frozen=True)
class MeterBlock:
    """A block with what its links lead to. `meter` counts the file's MeterReadings from 1."""

    block: Block
    meter: int
    reading_type: Fields
    local_time: Fields
    is_type_guessed: bool


def read_blocks(text: str, source: str) -> list[MeterBlock]:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError

    try:
        return list(_tied(list(_entries(text.strip(), source))))
    except DefusedXmlException:
        raise InputError(
            f"{source} declares XML entities, which are not read. Download it again, unedited."
        ) from None
    except ParseError as error:
        raise InputError(f"{source} is not valid XML: {error}. Download it again.") from None


def whole(text: str, source: str, *, least: float, most: float) -> int:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not least <= number <= most:
        raise InputError(f"{source}: '{text[:30]}' is not a usable number. Download it again.")
    return int(number)


def _entries(text: str, source: str) -> Iterator[_Entry]:
    from defusedxml.ElementTree import iterparse

    entry, block, count = _Entry(), Block({}, []), 0
    for event, element in iterparse(io.StringIO(text), ("start", "end"), forbid_dtd=True):
        tag = _name(element)
        if event == "start":
            if tag == "entry":
                entry.links.clear()  # Those are the feed's own.
        elif tag == "IntervalReading":
            found = _fields(element)
            start, duration, value = (found.get(key, "") for key in ("start", "duration", "value"))
            block.readings.append((start, duration, value))
            count += 1
            check_size(source, rows=count)
            element.clear()
        elif tag == "interval":
            block.interval.update(_fields(element))
        elif tag == "link":
            link = _SERVICE_ROOT.sub("", element.get("href", "").strip()[:2000]).strip("/")
            entry.links.setdefault(element.get("rel", "related"), []).append(link)
        elif tag in _RESOURCES:
            entry.resources[tag] = _fields(element)
        elif tag in ("IntervalBlock", "entry"):
            entry.blocks += [block] if block.readings else []
            block = Block({}, [])
            element.clear()
            if tag == "entry":
                yield entry
                entry = _Entry()
    entry.blocks += [block] if block.readings else []
    yield entry


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _fields(element: Any) -> Fields:
    return {_name(inner): (inner.text or "").strip() for inner in element.iter()}


class _Resources:
    """The entries of one kind, in the order of the file, and by address."""

    def __init__(self, entries: list[_Entry], kind: str, *relations: str) -> None:
        self.entries = [entry for entry in entries if kind in entry.resources]
        self.fields = [entry.resources[kind] for entry in self.entries]
        self.are_alike = all(each == self.fields[0] for each in self.fields)
        self._at: dict[str, set[int]] = {}
        for position, entry in enumerate(self.entries):
            for link in entry.to(*relations):
                self._at.setdefault(link, set()).add(position)

    def find(self, links: Iterator[str] | list[str]) -> int | None:
        """The position of the first entry that one of these addresses alone leads to."""
        found = (self._at.get(link, set()) for link in links)
        return next((min(positions) for positions in found if len(positions) == 1), None)


def _tied(entries: list[_Entry]) -> Iterator[MeterBlock]:
    """A child's `up` link is a `related` link of its parent. Without links, order tells."""
    points = _Resources(entries, "UsagePoint", "related", "self")
    meters = _Resources(entries, "MeterReading", "related", "self")
    types = _Resources(entries, "ReadingType", "self")
    clocks = _Resources(entries, "LocalTimeParameters", "self")
    seen = dict.fromkeys(_RESOURCES, 0)

    def or_latest(found: int | None, kind: str) -> int:
        return max(seen[kind] - 1, 0) if found is None else found

    for entry in entries:
        for kind in entry.resources:
            seen[kind] += 1
        if not entry.blocks:
            continue
        linked_meter = meters.find(entry.addresses())
        number = or_latest(linked_meter, "MeterReading")
        meter = meters.entries[number] if meters.entries else _Entry()
        linked_type = types.find([*meter.to("related"), *entry.to("related")])
        reading_type = types.fields[or_latest(linked_type, "ReadingType")] if types.fields else {}
        point = points.find(meter.addresses())
        clock = None if point is None else clocks.find(points.entries[point].to("related"))
        local_time = clocks.fields[or_latest(clock, "LocalTimeParameters")] if clocks.fields else {}
        is_sure = linked_type is not None and (linked_meter is not None or len(meters.fields) < 2)
        for block in entry.blocks:
            yield MeterBlock(
                block, number + 1, reading_type, local_time, not (is_sure or types.are_alike)
            )
