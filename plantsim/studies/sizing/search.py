"""Which plants to simulate next, given the NPV of those so far."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from plantsim.common.limits import MAX_UNITS


class Candidate(NamedTuple):
    machine: str
    units: int
    sizes: tuple[float, ...]
    """Of each device that has a size."""


def next_candidates(
    npv: Mapping[Candidate, float | None], sizes: Sequence[Sequence[float]]
) -> list[Candidate]:
    """The first of these moves that leads to a plant not yet tried; none when the search is over.

    1. Close in on each machine's best count.
    2. Give the leading machine every size of device.
    3. Give the others the leader's devices.
    4. Give every size of device to the leader with one unit more and less, and to the second.
    """
    valued = {candidate: value for candidate, value in npv.items() if value is not None}
    best_by_machine: dict[str, Candidate] = {}
    for candidate in sorted(valued, key=lambda each: -valued[each]):
        best_by_machine.setdefault(candidate.machine, candidate)
    if not best_by_machine:
        return []
    leader, *others = bests = list(best_by_machine.values())

    def with_all_sizes(*plants: Candidate) -> list[Candidate]:
        return [plant._replace(sizes=each) for plant in plants for each in product(*sizes)]

    beside = [leader._replace(units=leader.units + step) for step in (-1, 1)]
    moves = (
        [candidate for best in bests for candidate in _other_counts(best, npv)],
        with_all_sizes(leader),
        [leader._replace(machine=other.machine, units=other.units) for other in others],
        with_all_sizes(*beside, *others[:1]),
    )
    for move in moves:
        if new := [each for each in move if each not in npv and 1 <= each.units <= MAX_UNITS]:
            return new
    return []


def _other_counts(best: Candidate, tried: Mapping[Candidate, object]) -> Iterator[Candidate]:
    """Halfway to the nearest count tried on each side, or a quarter beyond if there is none."""
    counts = [each.units for each in tried if each._replace(units=best.units) == best]
    reach = max(best.units // 2, 2)
    below = max((count for count in counts if count < best.units), default=best.units - reach)
    above = min((count for count in counts if count > best.units), default=best.units + reach)
    for count in ((below + best.units) // 2, (best.units + above + 1) // 2):
        yield best._replace(units=min(max(count, 1), MAX_UNITS))
