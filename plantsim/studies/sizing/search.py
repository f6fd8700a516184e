"""Which plants to simulate next, given the merit of those so far."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, product
from math import prod
from typing import Any, NamedTuple

from plantsim.common.limits import MAX_UNITS

# Up to this many combinations of the devices' sizes, the leading plant is given them all.
FEW_COMBINATIONS = 32
CONTENDERS = 3
STRIDES = (4, 2, 1)
DIAGONAL_STRIDES = ((2, 2), (1, 4), (4, 1))
LONG_LADDER = 12
NO_UNITS = "no new units"
ANY_COUNT = range(1, MAX_UNITS + 1)


class Candidate(NamedTuple):
    machine: str
    units: int
    sizes: tuple[float, ...]
    """Of each device that has a size."""


Merits = Mapping[Candidate, Any]
"""Values that compare, the best being the largest. None for a plant that failed."""
Sizes = Sequence[Sequence[float]]
"""For each device, its sizes in rising order."""


def next_candidates(
    merits: Merits, sizes: Sizes, counts: Sequence[int] = ANY_COUNT
) -> list[Candidate]:
    """The first of these moves that leads to a plant not yet tried; none when the search is over.

    1. Close in on each machine's best count: once its devices have changed, only if it contends.
    2. Give the leader every size of each device; or of all together, if that makes few plants.
    3. Give the other machines the leader's devices.
    4. Give every size of each device to the leader with one unit more and less, to the second
       machine, and to the site with no new units.
    5. Give the leader every size of each pair of devices: PV and a battery may pay only together.
    """
    if not (bests := best_of_each_machine(merits)):
        return []
    leader, *others = bests
    is_few = prod(map(len, sizes)) <= FEW_COMBINATIONS
    combined = [leader._replace(sizes=each) for each in product(*sizes)] if is_few else []
    start = next(iter(merits)).sizes
    contenders = [
        each for rank, each in enumerate(bests) if rank < CONTENDERS or each.sizes == start
    ]
    rivals = [*_beside(leader, counts), *others[:1], *(each for each in others if not each.units)]
    pairs = combinations(range(len(sizes)), 2)
    moves = (
        (each for best in contenders for each in _other_counts(best, merits, counts)),
        combined or _lines(leader, sizes),
        (other._replace(sizes=leader.sizes) for other in others),
        (each for rival in rivals for each in (rival, *_lines(rival, sizes))),
        *(_plane(leader, *pair, sizes[pair[0]], sizes[pair[1]]) for pair in pairs),
    )
    return _first_new(moves, merits)


def next_refinements(merits: Merits, ladders: Sizes, counts: Sequence[int]) -> list[Candidate]:
    """A pattern search along fine sizes, for the two leading machines: long strides, then short."""

    def moves(plant: Candidate, strides: Sequence[int]) -> Iterator[Iterable[Candidate]]:
        for stride in strides:
            yield _neighbours(plant, ladders, stride)
        yield _beside(plant, counts)

    bests = best_of_each_machine(merits)
    ahead = [
        *(move for leader in bests[:1] for move in moves(leader, STRIDES)),
        *(_diagonals(leader, ladders) for leader in bests[:1]),
        *(move for second in bests[1:2] for move in moves(second, STRIDES[:1])),
    ]
    return _first_new(ahead, merits)


def next_neighbours(merits: Merits, ladders: Sizes, counts: Sequence[int]) -> list[Candidate]:
    """The plants next to the leader. Each is dear, so a long ladder is taken two at a time."""
    found = []
    for leader in best_of_each_machine(merits)[:1]:
        pairs = zip(ladders, leader.sizes, strict=True)
        steps = [_steps(own, size, 2 if len(own) > LONG_LADDER else 1) for own, size in pairs]
        found = [*_lines(leader, steps), *_beside(leader, counts)]
    return _first_new([found], merits)


def ranked(merits: Merits) -> list[Candidate]:
    """Best first, without those that failed."""
    merit: Callable[[Candidate], Any] = merits.__getitem__
    return sorted((each for each in merits if merit(each) is not None), key=merit, reverse=True)


def best_of_each_machine(merits: Merits) -> list[Candidate]:
    bests: dict[str, Candidate] = {}
    for candidate in ranked(merits):
        bests.setdefault(candidate.machine, candidate)
    return list(bests.values())


def _first_new(
    moves: Iterable[Iterable[Candidate]], tried: Collection[Candidate]
) -> list[Candidate]:
    for move in moves:
        if new := [each for each in dict.fromkeys(move) if each not in tried]:
            return new
    return []


def _resized(plant: Candidate, device: int, size: float) -> Candidate:
    return plant._replace(sizes=(*plant.sizes[:device], size, *plant.sizes[device + 1 :]))


def _lines(plant: Candidate, sizes: Sizes) -> Iterator[Candidate]:
    return (_resized(plant, device, size) for device, own in enumerate(sizes) for size in own)


def _steps(values: Sequence[Any], value: float, stride: int) -> list[Any]:
    """The value `stride` places below and above, or the last that there is."""
    below, above = (
        [each for each in values if each < value],
        [each for each in values if each > value],
    )
    return [*below[-stride:][:1], *above[:stride][-1:]]


def _neighbours(plant: Candidate, sizes: Sizes, stride: int) -> Iterator[Candidate]:
    steps = [_steps(own, size, stride) for own, size in zip(sizes, plant.sizes, strict=True)]
    return _lines(plant, steps)


def _plane(
    plant: Candidate, one: int, other: int, ones: Sequence[float], others: Sequence[float]
) -> Iterator[Candidate]:
    for first, second in product(ones, others):
        yield _resized(_resized(plant, one, first), other, second)


def _diagonals(plant: Candidate, sizes: Sizes) -> Iterator[Candidate]:
    """Two of the devices that it has, moved at once, to follow a ridge."""
    present = [device for device, size in enumerate(plant.sizes) if size]
    for pair, strides in product(combinations(present, 2), DIAGONAL_STRIDES):
        ones, others = (
            _steps(sizes[device], plant.sizes[device], stride)
            for device, stride in zip(pair, strides, strict=True)
        )
        yield from _plane(plant, *pair, ones, others)


def _beside(plant: Candidate, counts: Sequence[int]) -> list[Candidate]:
    return [plant._replace(units=each) for each in _steps(counts, plant.units, 1) if plant.units]


def _other_counts(
    best: Candidate, tried: Collection[Candidate], counts: Sequence[int]
) -> Iterator[Candidate]:
    """Halfway to the nearest count tried on each side, or a quarter beyond if there is none."""
    if not best.units:
        return
    known = [each.units for each in tried if each._replace(units=best.units) == best]
    reach = max(best.units // 2, 2)
    below = max((count for count in known if count < best.units), default=best.units - reach)
    above = min((count for count in known if count > best.units), default=best.units + reach)
    for wanted in ((below + best.units) // 2, (best.units + above + 1) // 2):
        yield best._replace(units=min(counts, key=lambda count: abs(count - wanted)))
