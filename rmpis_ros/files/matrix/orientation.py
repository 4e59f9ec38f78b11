"""Which axis of a matrix holds the true classes, by what its captions, corner and names say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.matrix.affixes import shared_affix
from rmpis_ros.files.scalars import Choice

ROWS, COLUMNS = 0, 1

_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|[↓→]")
_TRUE = re.compile(r"true|truth|groundtruth|actuals?|references?|gt")
_REPORTED = re.compile(r"preds?|predict(ed|ions?)?|report(ed|s)?")
# These have other meanings too, so they count only in a caption that says nothing else.
_PERHAPS_TRUE = re.compile(r"ref|real|targets?")
_PERHAPS_REPORTED = re.compile(r"detect(ed|ions?)|estimated?|outputs?|decisions?|decided|hat")
_FILLER = re.compile(r"class(es)?|labels?|values?|category|condition|ground|name|id|y")
_OF_THE_CELLS = re.compile(r"as|if|of|for|per|not?|matrix|costs?|penalty|penalties|counts?")
_MOST_WORDS = 4
_AXES = {"row": ROWS, "rows": ROWS, "↓": ROWS, "→": COLUMNS} | dict.fromkeys(
    ("col", "cols", "column", "columns"), COLUMNS
)
_REMEDY = "write true\\predicted or predicted\\true in the corner, with the rows first"


class Clue(NamedTuple):
    """Some text, and the axis on which it puts the true classes."""

    text: str
    true_axis: int


def means_true(caption: str, strict: bool = False) -> bool | None:
    """Whether a caption is of true classes or of reported ones. None if it is of neither.

    Unless `strict`, it may have other words, as `true terrain` does.
    """
    words = [word for word in _words(caption) if word not in _AXES and not _FILLER.fullmatch(word)]
    if len(words) == 1 and (
        _PERHAPS_TRUE.fullmatch(words[0]) or _PERHAPS_REPORTED.fullmatch(words[0])
    ):
        return _PERHAPS_TRUE.fullmatch(words[0]) is not None
    if len(words) > (1 if strict else _MOST_WORDS) or any(map(_OF_THE_CELLS.fullmatch, words)):
        return None
    roles = _roles(words)
    return roles[0] if len(set(roles)) == 1 else None


@dataclass
class Orientation:
    """Gathers what a file says of its axes."""

    clues: list[Clue] = field(default_factory=list)
    corner: Clue | None = None
    """A corner of one caption. It is of the rows, as in pandas, unless all else says otherwise."""
    doubt: Clue | None = None
    """Text that names both axes without placing them, and the axis if the rows came first."""

    def add_caption(self, text: str, axis: int, strict: bool = False) -> None:
        """Take in text that stands along an axis, and may be only a title."""
        words = _words(text)
        roles, axes = _roles(words), [_AXES[word] for word in words if word in _AXES]
        if axes and len(axes) == len(roles):
            self.clues += [_clue(text, *each) for each in zip(roles, axes, strict=True)]
        elif len(set(roles)) == 2:
            self.doubt = Clue(text, ROWS)
        elif (role := means_true(text, strict)) is not None:
            self.clues.append(_clue(text, role, axis))

    def add_corner(self, text: str) -> None:
        """Take in the cell that is above the rows' names."""
        sides, words = re.split(r"[\\/|]+", text), _words(text)
        roles = _roles(words)
        if roles and not _AXES.keys().isdisjoint(words):
            self.add_caption(text, ROWS)
        elif len(sides) == 2:
            self.add_caption(sides[ROWS], ROWS)
            self.add_caption(sides[COLUMNS], COLUMNS)
            self.clues = [
                each._replace(text=text) if each.text in sides else each for each in self.clues
            ]
        elif len(set(roles)) == 2:
            self.doubt = _clue(text, roles[0], ROWS)
        elif (role := means_true(text)) is not None:
            self.corner = _clue(text, role, ROWS)

    def add_names(self, names: Sequence[str], axis: int, classes: Choice) -> None:
        """Take in an axis's names, which may all be marked as `pred_ship` is."""
        affix = shared_affix(names, classes)
        role = affix and means_true(f"{affix.prefix} {affix.suffix}")
        if isinstance(role, bool):
            self.clues.append(_clue(names[0], role, axis))

    def verdict(self) -> Clue | None:
        """What settles the matter, if anything. `InputError` if it cannot be settled."""
        for other in self.clues:
            if other.true_axis != self.clues[0].true_axis:
                texts = " and ".join(map(quoted, dict.fromkeys([self.clues[0].text, other.text])))
                raise InputError(f"by {texts}, either axis may hold the true classes; {_REMEDY}")
        clue = self.clues[0] if self.clues else self.corner
        if clue is None and self.doubt and self.doubt.true_axis == COLUMNS:
            raise InputError(
                f"{quoted(self.doubt.text)} does not say which axis is which; {_REMEDY}"
            )
        return clue


def assumed(reason: str) -> str:
    """A notice that the rows are taken for the true classes, in spite of some doubt."""
    return f"{reason}; its rows are read as the true classes. To be sure, {_REMEDY}"


def _clue(text: str, is_true: bool, axis: int) -> Clue:
    return Clue(text, axis if is_true else 1 - axis)


def _words(text: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(text)]


def _roles(words: list[str]) -> list[bool]:
    """For each word that names an axis, whether that is the true one."""
    named = (word for word in words if _TRUE.fullmatch(word) or _REPORTED.fullmatch(word))
    return [_TRUE.fullmatch(word) is not None for word in named]
