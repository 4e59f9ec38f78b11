import random

import pytest

from rmpis_ros import Engine, InputError
from rmpis_ros.model.field_check import Slot, check_fields
from rmpis_ros.sources.counts import Drop
from rmpis_ros.sources.lateness import Lateness
from support.engines import sensors_with
from support.models import make_model

TIMES = [step / 10 for step in range(300)]


def late_times(stamp_at, times=TIMES):
    lateness = Lateness(0.5)
    return [time for time in times if lateness.is_late(time, stamp_at(time))]


@pytest.mark.parametrize("offset", [0, -1e9, 1.7e9])
@pytest.mark.parametrize("pace", [1, 0.999, 1.001])
def test_a_foreign_clock_with_jitter_does_no_harm(offset, pace):
    dice = random.Random(0)
    assert late_times(lambda time: offset + pace * time - dice.uniform(0, 0.2)) == []


def test_a_repeated_message_soon_stops_counting_and_never_counts_again():
    late = late_times(lambda time: min(time, 10))
    assert late == [time for time in TIMES if time >= late[0]]
    assert 10.5 < late[0] < 10.8


def test_a_backlog_is_dropped_and_fresh_messages_are_not():
    backlog = {18 + n / 1000: 10 + n / 10 for n in range(70)}
    times = [*TIMES[:100], *backlog, *TIMES[181:]]
    assert late_times(lambda time: backlog.get(time, time), times) == list(backlog)


@pytest.mark.parametrize("step", [-100, 100])
def test_a_step_of_the_sensors_clock_costs_two_seconds_at_most(step):
    assert all(10 <= time < 12.2 for time in late_times(lambda time: time + step * (time >= 10)))


def test_one_wild_stamp_condemns_no_other():
    assert late_times(lambda time: 1e9 if time == 10 else time) == []


def test_the_engine_counts_late_readings(tmp_path):
    keys = {"max_age": 0.5, "type": "demo_msgs/msg/Seen", "field": "kind"}
    engine = Engine(make_model(tmp_path, sensors=sensors_with(a=keys)[:1]))
    for time in (0, 0.1, 0.2, 3):
        engine.message(time, "a", {"header": {"stamp": {"sec": 5, "nanosec": 0}}, "kind": "cargo"})
    assert (engine.counts.used, engine.counts.dropped[Drop.LATE]) == (3, 1)


def test_max_age_needs_a_header(tmp_path):
    sensor = make_model(tmp_path, sensors=sensors_with(a={"max_age": 1})).sensors[0]
    with pytest.raises(InputError, match="max_age: std_msgs/msg/String has no header stamp"):
        check_fields(sensor, lambda _: {"data": Slot("string")})
