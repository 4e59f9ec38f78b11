"""What the demo knows of a run, from the two nodes' messages alone."""

from collections import deque
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from rmpis_ros.diagnostics.track_status import doubt
from rmpis_ros.engine.health.sensor import State
from rmpis_ros.events import ADAPTING, OK, Classification
from rmpis_ros.model.types import Model
from rmpis_ros.simulation.score import Score
from rmpis_ros.simulation.truth import Truth, nearest_pairs

_USABLE = (State.UNREPORTED, State.OK, State.WARN)
_CAUSES = {
    State.SILENT: "fell silent",
    State.STALE: "fell silent",
    State.SUSPECT: "contradicted by the others",
}
_VERBS = {"spoof": "spoofs", "jam": "jams", "stuck": "freezes", "silence": "silences"}
_SETTLED = 0.5  # seconds for which a label must hold to be worth a line
_TRAIL = 200  # places

EventKind = Literal["truth", "fault", "label", "failure", "recovery", "set"]


class Event(NamedTuple):
    """Something worth a line, at a time in the scenario."""

    time: float
    kind: EventKind
    text: str


class DemoState:
    """Keeps the latest of everything, notes what changed, and scores the labels."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.time = 0.0
        self.active: tuple[str, ...] = ()
        self.selection: Mapping[str, str] = {}
        """The values of the selector's own diagnostic status."""
        self.truth: Mapping[str, str] = {}
        self.faults: Mapping[str, str] = {}
        """The kind of fault that the world has put on each sensor."""
        self.tracks: Mapping[str, Classification] = {}
        self.trails: dict[str, deque[complex]] = {}
        """Where each live track has been lately."""
        self.events: list[Event] = []
        self.score = Score(model)
        self.failures = 0
        self._causes: dict[str, str] = {}
        self._labelled_at: dict[str, float] = {}
        self._places: dict[str, complex] = {}
        self._names: dict[str, str] = {}
        self._told: dict[str, str] = {}

    @property
    def labels(self) -> dict[str, str]:
        """Those that can be acted on."""
        return {name: track.label for name, track in self.tracks.items() if track.level == OK}

    def health(self, sensor: str) -> State:
        """How the selector judges the sensor."""
        return State(self.selection.get(f"health/{sensor}", State.UNREPORTED))

    def advance(self, time: float) -> None:
        """Let time pass."""
        self.score.add(max(time - self.time, 0.0), self.truth, self.labels)
        self.time = max(time, self.time)
        for name, track in self.tracks.items():
            said, is_settled = _said(track), time >= self._labelled_at[name] + _SETTLED
            if is_settled and self._told.get(name) != said:
                self._told[name] = said
                self._note("label", f"{name} is {said}, max penalty {track.max_penalty:.2f}")

    def see_objects(self, objects: Mapping[str, Truth]) -> None:
        """Take in the simulator's truth."""
        self._places = {name: x.place for name, x in objects.items() if x.place is not None}
        self.see_truth({name: each.true_class for name, each in objects.items()})

    def see_truth(self, truth: Mapping[str, str]) -> None:
        """Take in the class of each target."""
        for name, true_class in truth.items():
            if self.truth.get(name) != true_class:
                verb = "is now" if name in self.truth else "arrives:"
                self._note("truth", f"{name} {verb} {true_class}")
        for name in self.truth:
            if name not in truth:
                self._note("truth", f"{name} leaves")
        self.truth = truth

    def see_faults(self, faults: Mapping[str, str]) -> None:
        """Take in what the simulator does to the sensors, of which the selector is not told."""
        for text in doings({x: kind for x, kind in faults.items() if self.faults.get(x) != kind}):
            self._note("fault", f"the world {text}")
        if freed := [name for name in self.faults if name not in faults]:
            self._note("fault", f"the world lets go of {', '.join(freed)}")
        self.faults = faults

    def see_tracks(self, tracks: Mapping[str, Classification]) -> None:
        """Take in the selector's classifications. A track with no id takes its target's name."""
        free = {
            x: complex(*t.position)
            for x, t in tracks.items()
            if t.position and x not in self.truth and x not in self._names
        }
        lost = {
            x: at
            for x, at in self._places.items()
            if x not in tracks and x not in self._names.values()
        }
        self._names = {x: name for x, name in self._names.items() if x in tracks}
        self._names |= nearest_pairs(free, lost, 2 * self.model.nearby)
        tracks = {self._names.get(name, name): track for name, track in tracks.items()}
        for name, track in tracks.items():
            if name not in self.tracks or _said(self.tracks[name]) != _said(track):
                self._labelled_at[name] = self.time
        self.tracks = tracks
        self.trails = {name: self.trails.get(name) or deque(maxlen=_TRAIL) for name in tracks}
        for name, track in tracks.items():
            if track.position is not None:
                self.trails[name].append(complex(*track.position))

    def see_error(self, status_name: str, cause: str) -> None:
        """Take in why a driver reports an error."""
        for sensor in self.model.sensors:
            if sensor.health.answers_to(status_name):
                self._causes[sensor.name] = cause

    def see_selection(self, values: Mapping[str, str]) -> None:
        """Take in the selector's own diagnostic status."""
        names = [sensor.name for sensor in self.model.sensors]
        usable = {name for name in names if self.health(name) in _USABLE}
        before, self.selection = self.selection.get("active", ""), values
        self._note_failures(n for n in names if n in usable and self.health(n) not in _USABLE)
        if back := [n for n in names if n not in usable and self.health(n) in _USABLE]:
            self._note("recovery", f"{', '.join(back)} may be used again")
        if values["active"] != before:
            old, new = (set(filter(None, each.split(","))) for each in (before, values["active"]))
            changes = [f"+{name}" for name in names if name in new - old]
            changes += [f"-{name}" for name in names if name in old - new]
            why = (
                f" ({reason})" if (reason := values.get("reason", "")).startswith(ADAPTING) else ""
            )
            self._note("set", f"set: {' '.join(changes)}{why}")

    def _note_failures(self, sensors: Iterable[str]) -> None:
        by_cause: dict[str, list[str]] = {}
        for name in sensors:
            self.failures += 1
            cause = _CAUSES.get(self.health(name)) or self._causes.get(name, "error")
            by_cause.setdefault(cause, []).append(name)
        for cause, names in by_cause.items():
            self._note("failure", f"{cause}: {', '.join(names)}")

    def _note(self, kind: EventKind, text: str) -> None:
        self.events.append(Event(self.time, kind, text))


def doings(faults: Mapping[str, str]) -> list[str]:
    """What the world does, a phrase for each kind of fault."""
    return [
        f"{_VERBS.get(kind, 'breaks')} {', '.join(x for x in faults if faults[x] == kind)}"
        for kind in dict.fromkeys(faults.values())
    ]


def _said(track: Classification) -> str:
    return doubt(track) or f"labelled {track.label}"
