"""Finding two tracks that follow one object, and making them one."""

import math
from collections.abc import Iterator, Sequence

from rmpis_ros.tracking.assignment import within
from rmpis_ros.tracking.track import Track

_ALIKE = 6.0  # squared standard deviations, in position and velocity
_TOGETHER = 0.5  # of the scans that saw the rarer one


def duplicates(
    suspects: Sequence[Track], tracks: Sequence[Track], time: float, bias: float
) -> Iterator[tuple[Track, Track]]:
    """Tracks to keep, each with one that repeats it. None comes twice.

    `bias` is the variance by which two sensors may place one object apart for good.
    """
    own, others = ([each.motion.at(time) for each in some] for some in (suspects, tracks))
    radii = [math.sqrt(_ALIKE * (2 * variance + bias)) for _, variance in own]
    taken: set[Track] = set()
    for row, column in within([x for x, _ in others], [x for x, _ in own], radii):
        a, b = suspects[row], tracks[column]
        if a is b or (a.is_named and b.is_named) or a in taken or b in taken:
            continue
        (here, variance), (there, other) = own[row], others[column]
        distance = abs(here - there) ** 2 / (variance + other + bias)
        distance += abs(a.motion.velocity - b.motion.velocity) ** 2 / (
            a.motion.speed_variance(time) + b.motion.speed_variance(time)
        )
        if distance < _ALIKE and not _are_two(a, b, time):
            taken.update((a, b))
            yield (
                (a, b)
                if (not a.is_named, a.origin.number) < (not b.is_named, b.origin.number)
                else (b, a)
            )


def absorb(kept: Track, gone: Track, time: float) -> None:
    """Give a track what its duplicate knows. Their filters may share errors, so one is chosen."""
    kept.motion = min(kept.motion, gone.motion, key=lambda motion: motion.at(time)[1])
    kept.placed = max(kept.placed, gone.placed)
    kept.is_self_reported |= gone.is_self_reported
    for scanner, hits in list(gone.hits.items()):
        own = kept.hits.get(scanner)
        if own is None or (bool(own.id), own.scan) < (bool(hits.id), hits.scan):
            kept.hits[scanner] = gone.hits.pop(scanner)
            if own is not None:
                gone.hits[scanner] = own
            if hits.id:
                scanner.owners[hits.id] = kept


def _are_two(first: Track, second: Track, time: float) -> bool:
    """Whether some sensor keeps seeing both at once, or has two ids in use for them."""
    for scanner, a in first.hits.items():
        if (b := second.hits.get(scanner)) is None:
            continue
        own, other = a.bits_at(scanner.scans), b.bits_at(scanner.scans)
        together = (own & other).bit_count()
        if together > max(_TOGETHER * min(own.bit_count(), other.bit_count()), 1):
            return True
        if a.id and b.id and first.is_self_reported and second.is_self_reported:
            return True
        ended = min(a.id_heard, b.id_heard)
        if (
            a.id
            and b.id
            and (ended >= max(a.id_begun, b.id_begun) or scanner.is_current(ended, time))
        ):
            return True
    return False
