"""Paths into a message, such as `twist.linear.x`, `results[0].score` or `detections[].id`."""

from __future__ import annotations

import re
from dataclasses import dataclass

from rmpis_ros import limits
from rmpis_ros.errors import InputError, quoted

# No leading underscore, so that a path reaches message fields and never Python's internals.
_PART = re.compile(r"([A-Za-z][A-Za-z0-9_]*)(\[(-?[0-9]{1,6})?\])?")

Step = str | int | None
"""A field's name, an index, or None for every element of an array."""


@dataclass(frozen=True)
class FieldPath:
    """A parsed path. It has at most two `[]`: for objects, and for hypotheses about each."""

    text: str
    steps: tuple[Step, ...]

    @classmethod
    def parse(cls, text: object) -> FieldPath:
        """Read a path as a model file spells it."""
        steps: list[Step] = []
        for part in str(text).split("."):
            match = _PART.fullmatch(part)
            if match is None:
                raise InputError(
                    f"{quoted(text)} is not a field path; write one such as "
                    "range, twist.linear.x, results[0].score or detections[].id"
                )
            name, brackets, index = match.groups()
            steps.append(name)
            if brackets:
                steps.append(None if index is None else int(index))
        if steps.count(None) > 2:
            raise InputError(f"{quoted(text)} has more than two []; give the others an index")
        if len(steps) > limits.FIELD_DEPTH:
            raise InputError(f"{quoted(text)} is over the limit of {limits.FIELD_DEPTH} steps")
        return cls(str(text), tuple(steps))

    @property
    def is_array(self) -> bool:
        """Whether the path gives one value for each element of an array."""
        return None in self.steps

    @property
    def depth(self) -> int:
        """How many `[]` it has."""
        return self.steps.count(None)

    def __str__(self) -> str:
        return self.text
