"""What all the names on an axis have before or after them, as in `pred_ship` and `ship (true)`."""

from collections.abc import Sequence
from itertools import product, takewhile
from typing import NamedTuple

from rmpis_ros.files.scalars import Choice

_LONGEST = 32


class Affix(NamedTuple):
    """A prefix and a suffix, either of which may be empty, and the names without them."""

    prefix: str
    suffix: str
    names: tuple[str, ...]


def shared_affix(names: Sequence[str], known: Choice) -> Affix | None:
    """The affix whose removal turns most names into `known` ones. None if any is one already."""
    if not names or any(map(known.find, names)):
        return None
    first = names[0]
    before, after = _shared_length(names), _shared_length([name[::-1] for name in names])
    starts = [n for n in range(before + 1) if all(_is_joint(name, n) for name in names)]
    ends = [n for n in range(after + 1) if all(_is_joint(name, len(name) - n) for name in names)]
    best, most = None, 0
    for start, end in product(starts, ends):
        prefix, suffix = first[:start], first[len(first) - end :]
        cut = [name[start : len(name) - end] for name in names]
        found = [known.find(name) for name in cut]
        plain = tuple(name or rest for name, rest in zip(found, cut, strict=True))
        count = len(found) - found.count(None)
        is_word = any(map(str.isalpha, prefix + suffix))
        if count > most and is_word and all(plain) and len(set(plain)) == len(plain):
            best, most = Affix(prefix, suffix, plain), count
    return best


def _shared_length(names: Sequence[str]) -> int:
    """How many characters all names begin with, in any letter case."""
    places = zip(*(name[:_LONGEST].lower() for name in names), strict=False)
    return len(list(takewhile(lambda letters: len(set(letters)) == 1, places)))


def _is_joint(name: str, place: int) -> bool:
    """Whether a cut here leaves words and numbers whole."""
    if not 0 < place < len(name):
        return True
    left, right = name[place - 1], name[place]
    is_word = left.isalpha() and right.isalpha() and not (left.islower() and right.isupper())
    return not is_word and not (left + right).isdigit()
