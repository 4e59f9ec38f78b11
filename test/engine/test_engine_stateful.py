"""Any order of events keeps the engine's promises, with answers that come late or never."""

import math
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from rmpis_ros.engine.engine import Engine
from rmpis_ros.errors import InputError
from rmpis_ros.events import ERROR, OK, STALE, WARN, SetChange
from support.engines import finish_solving, only, report, sensors_with
from support.models import make_model

NAMES = st.sampled_from("abcd")
SENSORS = sensors_with(
    a={"timeout": 2, "cost": 0.5},
    b={"platform": "mast", "enable_topic": "on"},
    c={"platform": "mast", "cost": 1.5},
)
with tempfile.TemporaryDirectory() as folder:
    MODEL = make_model(Path(folder), sensors=SENSORS, failures=1, max_tracks=2, horizon=1)


class EngineMachine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.engine, self.now, self.readings = Engine(MODEL, background=True), 0.0, 0
        self.jobs, self.last_bad = [], {}
        self.follow(self.engine.start(0))

    def follow(self, outputs):
        for change in only(SetChange, outputs):
            self.published = change.selected
        assert [each.time for each in outputs] == sorted(each.time for each in outputs)

    @rule(seconds=st.sampled_from([0, 0.1, 1, 3, 40]))
    def wait(self, seconds):
        self.now += seconds
        self.follow(self.engine.tick(self.now))

    @rule()
    def rewind(self):
        self.now -= 10
        self.last_bad.clear()
        self.follow(self.engine.tick(self.now))

    @rule(levels=st.dictionaries(NAMES, st.sampled_from([OK, OK, WARN, ERROR, STALE, 48])))
    def diagnose(self, levels):
        self.last_bad |= {name: self.now for name, level in levels.items() if level > WARN}
        self.follow(report(self.engine, self.now, **levels))

    @rule(
        sensor=NAMES,
        value=st.sampled_from(["warship", "cargo", "debris", "", "whale", math.nan, None]),
        track=st.sampled_from(["target", "x", "y", "z", math.nan]),
    )
    def observe(self, sensor, value, track):
        self.readings += 1
        self.follow(self.engine.observe(self.now, sensor, value, track))

    @rule(
        change=st.fixed_dictionaries(
            {},
            optional={
                "budget": st.sampled_from([0.4, 1, 2, 4]),
                "failures": st.integers(0, 3),
                "exclude": st.lists(NAMES, max_size=2),
                "require": st.lists(NAMES, max_size=2),
                "solver": st.sampled_from(["auto", "robust-greedy", "pro", "brute-force"]),
            },
        )
    )
    def configure(self, change):
        before = self.engine.planner.settings
        try:
            self.follow(self.engine.configure(**change))
        except InputError:
            assert self.engine.planner.settings == before

    @rule()
    def reset_and_resolve(self):
        self.follow(self.engine.reset(self.now) + self.engine.resolve(self.now))

    @rule()
    def begin_a_job(self):
        self.jobs += filter(None, [self.engine.planner.next_job()])

    @precondition(lambda self: self.jobs)
    @rule(newest=st.booleans())
    def answer_a_job(self, newest):
        job = self.jobs.pop(-newest)
        self.follow(self.engine.answer(self.now, job, job.run()))

    @rule()
    def catch_up(self):
        self.follow(finish_solving(self.engine, self.now))
        assert self.engine.planner.solution.selected == tuple(map(MODEL.index, self.published))

    @invariant()
    def the_set_is_valid(self):
        chosen, usable = (
            self.engine.planner.settings,
            [x.sensor.name for x in self.engine.snapshot().sensors if x.usable],
        )
        active = set(self.published)
        assert self.published == self.engine.active
        assert sum(MODEL.sensors[MODEL.index(name)].cost for name in active) <= chosen.budget
        assert set(chosen.require) & set(usable) <= active <= set(usable) - set(chosen.exclude)
        for name in active:
            assert self.now - self.last_bad.get(name, -math.inf) >= MODEL.recover_after - 1e-9

    @invariant()
    def every_reading_is_accounted_for(self):
        counts = self.engine.counts
        assert self.readings == sum(counts.received) == counts.used + sum(counts.dropped.values())

    @invariant()
    def beliefs_are_few_and_sound(self):
        tracks = self.engine.classifications()
        assert 1 <= len(tracks) <= 1 + MODEL.max_tracks
        for track in tracks:
            assert sum(track.belief.values()) == pytest.approx(1)
            assert {track.label, track.worst_case, track.most_likely} <= set(track.plausible)


TestEngine = EngineMachine.TestCase
TestEngine.settings = settings(max_examples=40, stateful_step_count=40)
