"""The patterns by which a user picks columns, topics and fields."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from rmpis_ros.errors import InputError, unknown


def plain_name(name: str) -> str:
    """A name without what is easy to type otherwise: case, a leading slash, dots for slashes."""
    return name.casefold().replace(".", "/").replace(":", "/").strip("/")


class Patterns:
    """Globs that remember whether they have matched anything."""

    def __init__(self, flag: str, globs: Sequence[str]) -> None:
        self.globs, self._flag = globs, flag
        self._unused = dict.fromkeys(globs)

    def __bool__(self) -> bool:
        return bool(self.globs)

    def name(self, *names: str) -> bool:
        """Whether one of these is asked for by its very name, with no wildcard."""
        return self._found(x for x in self.globs if plain_name(x) in map(plain_name, names))

    def match(self, *names: str) -> bool:
        """Whether any pattern fits one of these, or is the start of its path."""
        plain = list(map(plain_name, names))
        return self.name(*names) | self._found(
            each
            for each in self.globs
            for name in plain
            for tail in ("", "/*", "[[]*")
            if fnmatchcase(name, plain_name(each) + tail)
        )

    def fitting(self, *names: str) -> set[str]:
        """The patterns that fit one of these, or are the start of its path."""
        return {each for each in self.globs if Patterns("", [each]).match(*names)}

    def check(self, kind: str, known: Iterable[str]) -> None:
        """Refuse a pattern that has matched nothing."""
        for each in self._unused:
            raise InputError(f"{self._flag}: {unknown(kind, each, known)}")

    def _found(self, globs: Iterable[str]) -> bool:
        found = list(globs)
        for each in found:
            self._unused.pop(each, None)
        return bool(found)
