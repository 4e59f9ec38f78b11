"""What was true during a trip: of the scene as a whole, or of each object."""

from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import ComplexArray, FloatArray, IntArray
from rmpis_ros.datasets.joining import Series
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.cells import fold, is_missing
from rmpis_ros.files.scalars import Text
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.sources.rates import usual_rate

UNKNOWN = -1

_LONGEST_PAUSE = 3.0  # times the usual one, for which a place or a regular label holds


@dataclass
class Subject:
    """One object in one bag, or the scene."""

    name: str
    sensor: str | None = None
    """The one whose id its name is, if that was said."""
    times: list[float] = field(default_factory=list)
    classes: list[int] = field(default_factory=list)
    """Its class from each of those times on."""
    trail: "array[float]" = field(default_factory=lambda: array("d"))
    """Time, x and y, again and again."""

    def set(self, time: float, true_class: int) -> None:
        """Note its class from now on."""
        if true_class != (self.classes[-1] if self.classes else UNKNOWN):
            self.times.append(time)
            self.classes.append(true_class)

    def classes_at(self, times: FloatArray) -> IntArray:
        """Its class at each time."""
        found = np.searchsorted(self.times, times, "right") - 1
        return np.array([*self.classes, UNKNOWN], np.intp)[found]

    def places_at(self, times: FloatArray) -> ComplexArray:
        """Where it was at each time, as x + iy; NaN where that, or its class, is not known."""
        known, x, y = np.array(self.trail).reshape(-1, 3).T
        if not len(known):
            return np.full(len(times), np.nan, complex)
        pause = float(np.median(np.diff(known))) if len(known) > 1 else 0.0
        after = known.searchsorted(times).clip(max=len(known) - 1)
        before = np.maximum(after - 1, 0)
        is_near = (
            np.minimum(np.abs(times - known[before]), np.abs(times - known[after])) <= pause / 2
        )
        is_between = (known[before] <= times) & (times <= known[after])
        is_between &= known[after] - known[before] <= _LONGEST_PAUSE * pause
        is_known = (is_near | is_between) & (self.classes_at(times) != UNKNOWN)
        return np.where(is_known, np.interp(times, known, x + 1j * y), np.nan)


class Truth:
    """Times are those of the trip, on which the bags lie one after another."""

    def __init__(self) -> None:
        self.classes: list[str] = []
        self._numbers: dict[str, int] = {}
        self._subjects: dict[tuple[int, str, str | None], Subject] = {}
        self._heard = array("d")
        self._present: dict[str, Subject] = {}
        self.is_complete = False
        """Whether every object is listed with its place, so that all else is clutter."""

    @property
    def subjects(self) -> list[Subject]:
        """In the order in which they came."""
        return list(self._subjects.values())

    @property
    def is_scene(self) -> bool:
        """Whether it names no objects."""
        return all(x.name == DEFAULT_TRACK and not x.trail for x in self._subjects.values())

    @property
    def told(self) -> Series:
        """When it was given: by each message, or by each line of a logbook."""
        if self._heard:
            return Series(np.array(self._heard), usual_rate(np.diff(self._heard)) or 0.0)
        return Series(np.sort([time for x in self.subjects for time in x.times]), 0.0)

    def number(self, name: str) -> int:
        """That of a class, in any letter case. A blank is `UNKNOWN`."""
        if is_missing(name):
            return UNKNOWN
        if fold(name) not in self._numbers:
            if len(self.classes) == limits.CLASSES:
                raise InputError(
                    f"the truth has more than the limit of {limits.CLASSES} classes, such as "
                    f"{quoted(name)}"
                )
            self._numbers[fold(name)] = len(self.classes)
            self.classes.append(Text()(name.strip()))
        return self._numbers[fold(name)]

    def subject(self, bag: int, name: str, sensor: str | None = None) -> Subject:
        """The subject of this name in a bag. The scene goes on through them all."""
        key = (0 if name == DEFAULT_TRACK else bag), name, sensor
        return self._subjects.get(key) or self._subjects.setdefault(key, Subject(name, sensor))

    def hear(
        self,
        time: float,
        bag: int,
        objects: Mapping[str, tuple[str, complex | None]],
        is_whole: bool,
    ) -> None:
        """Take in a message. One that `is_whole` lists every object that is there."""
        self._heard.append(time)
        if is_whole:
            self._leave(time, self._present.keys() - objects.keys())
        for name, (true_class, place) in objects.items():
            subject = self._present[name] = self.subject(bag, name)
            subject.set(time, self.number(true_class))
            if place is not None:
                subject.trail.extend((time, place.real, place.imag))
                self.is_complete = True

    def end_bag(self, time: float) -> None:
        """Nothing is known past this, nor long past the end of a topic that came regularly."""
        gaps = np.diff(self._heard[-100:])
        if len(gaps) > 20 and gaps.max() < _LONGEST_PAUSE * np.median(gaps):
            time = min(time, self._heard[-1] + _LONGEST_PAUSE * float(np.median(gaps)))
        self._leave(time, list(self._present))

    def labeller(self, subjects: IntArray, times: FloatArray) -> IntArray:
        """The class of each of these, which are in order, at its time."""
        labels = np.full(len(times), UNKNOWN)
        starts = np.searchsorted(subjects, range(len(self._subjects) + 1))
        for subject, start, end in zip(self.subjects, starts[:-1], starts[1:], strict=True):
            labels[start:end] = subject.classes_at(times[start:end])
        return labels

    def _leave(self, time: float, names: Iterable[str]) -> None:
        for name in names:
            self._present.pop(name).set(time, UNKNOWN)
