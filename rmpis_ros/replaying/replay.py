"""Replaying a bag through the engine that the node runs, with no ROS and no waiting."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rmpis_ros.bags.bag import open_bag
from rmpis_ros.diagnostics.audit import mismatches
from rmpis_ros.diagnostics.coverage import gaps
from rmpis_ros.engine.engine import Engine
from rmpis_ros.engine.health.sensor import State
from rmpis_ros.engine.snapshot import Snapshot
from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.events import Classification, LabelChange, SetChange
from rmpis_ros.files.notices import listed
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.ros_names import topic_name
from rmpis_ros.model.types import Model
from rmpis_ros.replaying.expectations import read_expectations
from rmpis_ros.replaying.history import History
from rmpis_ros.replaying.run import Observers, Run
from rmpis_ros.replaying.verdicts import difference, judge
from rmpis_ros.simulation.messages import GROUND_TRUTH_TOPIC
from rmpis_ros.sources.routes import DIAGNOSTICS_TOPIC, Address, namespace_name

_MOST_NAMED = 5
_DISMISSALS = {
    State.SUSPECT: "the other sensors contradicted it",
    State.BLIND: "its messages had no usable reading",
}


@dataclass(frozen=True)
class Replay:
    """What a selector made of a bag. Times are seconds from the bag's first message."""

    start_time: float
    """When that message was recorded, in seconds on the recorder's clock."""
    duration: float
    received: Mapping[str, int]
    """For each sensor, the messages read on its topic, whether it was active or not."""
    used: int
    """The readings that moved a belief."""
    dropped: Mapping[str, int]
    """The other readings, by cause."""
    selections: tuple[SetChange, ...]
    classifications: tuple[LabelChange, ...]
    """Each track's first label, and each change of it."""
    final: tuple[Classification, ...]
    """The tracks alive at the end."""
    warnings: tuple[str, ...]
    """Damaged files, and wherever the model and the bag do not fit."""
    history: History = field(repr=False, compare=False)
    """Internal: what expectations and the report read."""

    def check(self, expectations: str | os.PathLike[str] | Sequence[Mapping[str, object]]) -> None:
        """Raise `AssertionError`, saying what happened instead, unless the expectations hold.

        Give an expectation file, or a list of dicts such as its `expect` key holds.
        """
        __tracebackhide__ = True  # pytest then points at the caller's line
        stated = read_expectations(expectations, self.history.model)
        verdicts = [judge(each, self.history, self.duration) for each in stated]
        if any(verdict.instead for verdict in verdicts):
            warnings = (f"warning: {warning}" for warning in self.warnings)
            raise AssertionError("\n".join([*difference(verdicts), *warnings]))


def replay(
    model: Model | str | os.PathLike[str],
    bag: str | os.PathLike[str],
    *,
    namespace: str = "/",
    diagnostics_topic: str = DIAGNOSTICS_TOPIC,
    remap: Mapping[str, str] | None = None,
    use_sim_time: bool = False,
    **overrides: object,
) -> Replay:
    """Run a bag through the engine. The same input always gives the same result.

    The keyword arguments are the node's: its namespace, its remappings, and its parameters such
    as `budget`, `failures` and `exclude`. Bad input raises `InputError`.
    """
    if not isinstance(model, Model):
        model = load_model(model)
    address = Address(namespace_name(namespace), topic_name(diagnostics_topic), (), use_sim_time)
    rules = [(topic_name(old), topic_name(new)) for old, new in (remap or {}).items()]
    address = address.remapped(rules, model, GROUND_TRUTH_TOPIC)
    return run_replay(Engine(model, background=False, **overrides), Path(bag), address, Observers())


def run_replay(engine: Engine, path: Path, address: Address, observers: Observers) -> Replay:
    """Run a bag through a new engine."""
    with open_bag(path) as bag:
        run = Run(engine, bag, address, observers)
        duration = run.run()
    state, history = engine.snapshot(), run.history
    history.coverage = state.coverage
    routes = [inlet.route for inlet in run.feed.inlets.values()]
    topics = {sensor.name: route.topic for route in routes for sensor in route.sensors}
    if not any(each.received for each in state.sensors):
        shown = ", ".join(list(dict.fromkeys(topics.values()))[:_MOST_NAMED])
        lack = f"{path}: the bag has no messages on the model's topics ({shown})"
        raise InputError("; ".join([lack, *bag.damage]))
    return Replay(
        start_time=bag.start / 1e9,
        duration=duration,
        received={each.sensor.name: each.received for each in state.sensors},
        used=state.used,
        dropped=state.dropped,
        selections=tuple(history.selections),
        classifications=tuple(history.classifications),
        final=tuple(engine.classifications()),
        warnings=(
            *bag.warnings,
            *run.warnings,
            *run.feed.clock_warnings(),
            *_oddities(state, run, topics),
        ),
        history=history,
    )


def _oddities(state: Snapshot, run: Run, topics: Mapping[str, str]) -> Iterator[str]:
    """What the node would have logged about its input."""
    # A sensor that was never active may well have been powered down.
    unheard = {each.sensor.name for each in state.sensors if each.wanted and not each.received}
    for name, topic in topics.items():
        if name in unheard:
            yield f"sensor {quoted(name)}: the bag has the topic {topic}, but no message on it"
    for topic, count in run.feed.unreadable.items():
        yield f"{topic}: {count:,} of its messages could not be decoded"
    yield from (mismatch.explain() for mismatch in mismatches(state))
    if state.model.has_views and state.model.uncovered(active := state.coverage[0]):
        yield f"at the end, no active sensor reads a class in {gaps(state.model, active)}"
    yield from _dismissals(run.history)
    yield from _odd_truth(run.history, state.plan.settings.unknown is not None)
    if state.plan.refusal:
        yield f"the solver refused: {state.plan.refusal}"


def _dismissals(history: History) -> Iterator[str]:
    """The sensors that were failed for what they read, though their drivers saw no fault."""
    for name, steps in history.health.items():
        for state, cause in _DISMISSALS.items():
            if times := [span.start for span, now in steps.spans() if now and now[0] == state]:
                again = f" ({len(times)} times in all)" if times[1:] else ""
                yield f"sensor {quoted(name)}: {state.value} at {times[0]:.1f} s{again}; {cause}"


def _odd_truth(history: History, expects_unknown: bool) -> Iterator[str]:
    """Ground truth that no label could ever equal."""
    true = {name: track for name, track in history.tracks.items() if len(track.truth)}
    classes = {each for track in true.values() for _, each in track.truth.spans() if each}
    for name in sorted(classes.difference(history.model.classes))[:_MOST_NAMED]:
        if not expects_unknown:
            yield f"the ground truth has an {unknown('class', name, history.model.classes)}"
    labelled = [name for name, track in history.tracks.items() if len(track.label)]
    if true and labelled and true.keys().isdisjoint(labelled):
        yield (
            f"the ground truth is about the tracks {listed(true)}, and the labels about "
            f"{listed(labelled)}, so none counts as right; name them alike"
        )
