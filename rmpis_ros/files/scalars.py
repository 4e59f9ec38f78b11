"""Checked conversions of one value, shared by files, command flags and node parameters.

Each takes text or a Python value, and raises `InputError` with the reason if it is wrong.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rmpis_ros import limits
from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.files.cells import fold

_DECIMAL = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_DECIMALS = re.compile(r"[-+0-9.eE]*")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_LARGEST = 1e15


def named(name: str, kind: Callable[[object], Any], value: object) -> Any:
    """An argument or parameter converted by `kind`. An error begins with its name."""
    try:
        return kind(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


@dataclass(frozen=True)
class Number:
    """A finite number in a range. `50` and `50.0` are the same, whole or not."""

    low: float = -math.inf
    high: float = math.inf
    above: bool = False
    """Whether `low` itself is excluded."""
    whole: bool = False

    def __call__(self, value: object) -> Any:
        """An int if `whole`, else a float."""
        text = str(value).strip()
        number = float(text) if _DECIMAL.fullmatch(text) else math.nan
        fits = math.isfinite(number) and self.low <= number <= self.high
        if not fits or (self.above and number == self.low) or (self.whole and number % 1):
            remedy = "; write decimals with a point" if "," in text else ""
            raise InputError(f"expected {self}, not {quoted(value)}{remedy}")
        # Sums and products of quantities must stay finite; a bare number is only compared.
        if number > _LARGEST and self.low > -math.inf:
            raise InputError(f"{quoted(value)} is over the limit of {_LARGEST:g}")
        return int(number) if self.whole else number

    def many(self, texts: list[str]) -> list[float]:
        """Many numbers at once, for a kind that is not `whole`. `ValueError` if any is unfit."""
        if not _DECIMALS.fullmatch("".join(texts)):
            raise ValueError("not plain decimals")
        numbers = list(map(float, texts))
        self(min(numbers))
        self(max(numbers))
        return numbers

    def __str__(self) -> str:
        words = "a whole number" if self.whole else "a number"
        bounds = []
        if self.low > -math.inf:
            bounds.append(f"above {self.low:g}" if self.above else f"of at least {self.low:g}")
        if self.high < math.inf:
            bounds.append(f"at most {self.high:g}")
        return f"{words} {' and '.join(bounds)}".strip()


POSITIVE = Number(0, above=True)
NON_NEGATIVE = Number(0)
COUNT = Number(0, whole=True)
FRACTION = Number(0, 1)


@dataclass(frozen=True)
class Text:
    """A name: any text that is not empty."""

    def __call__(self, value: object) -> str:
        """The text as typed."""
        if not isinstance(value, str) or not value:
            raise InputError(f"expected some text, not {quoted(value)}")
        if len(value) > limits.TEXT_LENGTH:
            raise InputError(f"over the limit of {limits.TEXT_LENGTH} characters")
        if "\0" in value:
            raise InputError(f"{quoted(value)} has a NUL character, which ROS cannot carry")
        return value


@dataclass(frozen=True)
class Flag:
    """True or false."""

    def __call__(self, value: object) -> bool:
        """The truth of `true`, `yes`, `on` or their opposites."""
        flag = _FLAGS.get(str(value).lower())
        if flag is None:
            raise InputError(f"expected true or false, not {quoted(value)}")
        return flag


@dataclass(frozen=True)
class Choice:
    """One of some names. What `fold` drops matters only where it tells two of them apart."""

    names: tuple[str, ...]
    kind: str = "value"

    def __call__(self, value: object) -> str:
        """The name as it was declared."""
        name = self.find(str(value))
        if name is None:
            raise InputError(unknown(self.kind, str(value), self.names))
        return name

    def find(self, text: str) -> str | None:
        """The name that `text` spells, if any."""
        return text if text in self._exact else self._folded.get(fold(text))

    @cached_property
    def _exact(self) -> frozenset[str]:
        return frozenset(self.names)

    @cached_property
    def _folded(self) -> dict[str, str | None]:
        folded: dict[str, str | None] = {}
        for name in self.names:
            folded[fold(name)] = None if fold(name) in folded else name
        return folded
