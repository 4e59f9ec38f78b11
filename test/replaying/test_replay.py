"""`rmpis replay` and `replay`: what the engine makes of a bag."""

import gc
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from support.bags import (
    HUMBLE,
    KILTED,
    RANGE,
    RANGER,
    distance,
    failover,
    header,
    statuses,
    text,
    write_bag,
)

# isort: split
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from rmpis_ros.engine.engine import Engine
from rmpis_ros.errors import InputError
from rmpis_ros.replaying.replay import replay, run_replay
from rmpis_ros.replaying.run import Observers
from rmpis_ros.sources.routes import Address
from support.models import ROOT, make_model, reference_data, write_model

# Near, then far twice: .2*.8*.8, .5*.5*.5 and .9*.1*.1.
BELIEF = np.array([0.128, 0.125, 0.009]) / 0.262
CONTACT = "acme_msgs/msg/Contact"


def ranger(folder, **changes):
    return write_model(folder, sensors=[RANGER | changes], switch_rate=0, horizon=1)


def ranges(topic="/sensors/ranger", stamps=(0, 0, 0), **options):
    metres = zip((1.0, 3.0, 4.0), stamps, strict=True)
    return [(n, topic, distance(*each, **options)) for n, each in enumerate(metres)]


def belief(result):
    return list(result.final[0].belief.values())


def set_definitions(bag, definition):
    """Replace the definitions in a sqlite3 bag; with None, drop them as Humble would."""
    with closing(sqlite3.connect(next(bag.glob("*.db3")))) as database, database:
        if definition is None:
            database.execute("DROP TABLE message_definitions")
        else:
            query = "UPDATE message_definitions SET encoded_message_definition = ?"
            database.execute(query, [definition])
    return bag


def test_the_json_of_a_failover(rmpis, tmp_path):
    bag = write_bag(tmp_path / "bag", failover())
    run = rmpis("replay", write_model(tmp_path), bag, "--json", "--exclude", "c")
    assert (run.code, run.err) == (0, "")
    assert (run.json["start_time"], run.json["duration"]) == (1_700_000_000, 6)
    assert run.json["received"] == dict.fromkeys("abcd", 12)
    assert run.json["selections"] == [
        {"time": 0, "selected": ["a", "b"], "reason": "start"},
        {"time": 2, "selected": ["b", "d"], "reason": "a failed (error)"},
    ]
    # The safest label is cargo, at 18 / 40, until a's third reading makes it 1 / 729 as likely.
    first, *_, last = run.json["classifications"]
    assert (first["time"], first["track"], first["max_penalty"]) == (0, "target", 0.45)
    assert (last["time"], last["label"]) == (1.2, "warship")
    assert run.json["final"][0]["plausible"] == ["warship"]
    assert run.json["used"] == 24
    assert {key: n for key, n in run.json["dropped"].items() if n} == {
        "inactive": 16,
        "unhealthy": 8,
    }


def test_the_summary_shows_names_as_text(rmpis, tmp_path):
    model = ranger(tmp_path, name="[red]\x1b[2J", topic="r")
    run = rmpis("replay", model, write_bag(tmp_path / "bag", ranges("/r")))
    assert r"+[red]\x1b[2J" in run.out
    assert "Readings used: 3. Dropped: none." in run.out


def test_the_same_bag_gives_the_same_result_in_any_format(tmp_path):
    model = make_model(tmp_path)
    mcap = replay(model, write_bag(tmp_path / "a", failover()))
    assert mcap == replay(model, write_bag(tmp_path / "b", failover(), "sqlite3", "message"))


def test_zero_late_or_foreign_header_stamps(tmp_path):
    bag = write_bag(tmp_path / "bag", ranges(stamps=(2_000_000_000, 0, 17)))
    result = replay(ranger(tmp_path, timeout=1.5), bag)
    assert belief(result) == pytest.approx(BELIEF)
    assert len(result.selections) == 1


@pytest.mark.parametrize("definition", ["kept", None, "", "not a definition at all !"])
@pytest.mark.parametrize("layout", [{}, {"store": HUMBLE}], ids=["kilted", "humble"])
def test_each_distributions_layout_with_or_without_its_definition(tmp_path, layout, definition):
    bag = write_bag(tmp_path / "bag", ranges(**layout), "sqlite3", **layout)
    if definition != "kept":
        set_definitions(bag, definition)
    assert belief(replay(ranger(tmp_path), bag)) == pytest.approx(BELIEF)


@pytest.fixture
def custom(tmp_path):
    """A model and a bag of a type that no distribution has. A byte over 127 stays positive."""
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg("byte size", "acme_msgs/msg/Echo"))
    store.register(get_types_from_msg("string id\nEcho[] echoes", CONTACT))
    echoes = [store.types["acme_msgs/msg/Echo"](size) for size in (1, 3, -56)]
    events = [(0, "/sensors/ranger", store.types[CONTACT]("k", echoes))]
    model = ranger(tmp_path, type=CONTACT, field="echoes[].size", track_field="id")
    return model, write_bag(tmp_path / "bag", events, "sqlite3", store=store)


def test_a_custom_type_that_the_bag_defines(custom):
    result = replay(*custom)
    assert result.final[0].track == "k"
    assert belief(result) == pytest.approx(BELIEF)


def test_a_custom_type_defined_in_idl(custom):
    def part(name, members):
        body = f"module acme_msgs {{ module msg {{ struct {name} {{ {members} }}; }}; }};"
        return f"{'=' * 80}\nIDL: acme_msgs/msg/{name}\n{body}\n"

    members = "string id; sequence<acme_msgs::msg::Echo> echoes;"
    set_definitions(custom[1], part("Contact", members) + part("Echo", "octet size;"))
    assert belief(replay(*custom)) == pytest.approx(BELIEF)


def test_a_custom_type_with_no_definition_is_named_until_it_is_installed(
    custom, tmp_path, monkeypatch
):
    set_definitions(custom[1], None)
    with pytest.raises(InputError, match=f"no usable definition of {CONTACT}.*AMENT_PREFIX_PATH"):
        replay(*custom)
    assert replay(*custom, exclude=["ranger"]).received == {"ranger": 1}
    folder = tmp_path / "share" / "acme_msgs" / "msg"
    folder.mkdir(parents=True)
    (folder / "Contact.msg").write_text("string id  # a comment\nEcho[] echoes\n")
    (folder / "Echo.msg").write_text("byte size\n")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    assert belief(replay(*custom)) == pytest.approx(BELIEF)


@pytest.mark.parametrize(
    ("field", "message"),
    [("rnge", "did you mean 'range'"), ("range[0]", "remove the brackets"), ("range.x", "past")],
)
def test_a_field_that_the_type_lacks(tmp_path, field, message):
    with pytest.raises(InputError, match=rf"sensors\[ranger\].field: .*{message}"):
        replay(ranger(tmp_path, field=field), write_bag(tmp_path / "bag", ranges()))


def test_messages_that_do_not_decode_are_counted_and_the_rest_are_used(tmp_path):
    junk = [
        (0.5, "/sensors/ranger", (RANGE, b"\0\1\0\0junk")),
        (0.6, "/sensors/ranger", (RANGE, b"")),
        (0.7, "/diagnostics", ("diagnostic_msgs/msg/DiagnosticArray", b"\x28\xb5\x2f\xfdjunk")),
    ]
    result = replay(ranger(tmp_path), write_bag(tmp_path / "bag", ranges() + junk))
    assert belief(result) == pytest.approx(BELIEF)
    assert result.dropped["unreadable"] == 2
    assert result.warnings[0] == "/diagnostics: 1 of its messages could not be decoded"
    assert f"fits no known layout of {RANGE}" in result.warnings[1]


def test_topics_resolve_as_in_the_node(rmpis, tmp_path):
    sensors = [
        RANGER | {"name": "shared", "topic": "front"},
        RANGER | {"name": "sharing", "topic": "/boat/front", "diagnostics_topic": "own"},
        RANGER | {"name": "private", "topic": "~/in"},
    ]
    events = [
        *ranges("/boat/front"),
        *ranges("boat/sensor_selector/in")[:1],
        (1, "/boat/own", statuses(shared=2, sharing=2)),
        (2, "/boat/health", statuses(private=2, sharing=0)),
    ]
    model = write_model(tmp_path, sensors=sensors, budget=3, horizon=1)
    flags = "--namespace", "boat/", "--diagnostics-topic", "health", "--json"
    run = rmpis("replay", model, write_bag(tmp_path / "bag", events), *flags)
    assert run.json["received"] == {"shared": 3, "sharing": 3, "private": 1}
    assert [each["selected"] for each in run.json["selections"][1:]] == [
        ["shared", "private"],
        ["shared"],
    ]


def test_a_topic_that_the_bag_lacks_gets_the_nearest_one(rmpis, tmp_path):
    events = [
        (0, topic, text("cargo")) for topic in ("/sensors/a", "/sensors/b_raw", "/x/sensors/c")
    ]
    bag = write_bag(
        tmp_path / "bag", events + ranges("/sensors/d") + [(0, "/diagnostic", statuses())]
    )
    run = rmpis("replay", write_model(tmp_path), bag, "--json")
    assert run.code == 0
    b, c, d, diagnostics = run.json["warnings"]
    assert b == (
        "sensor 'b': the bag has no topic /sensors/b; the nearest is /sensors/b_raw, "
        "so try `topic: /sensors/b_raw`"
    )
    assert c.endswith("the nearest is /x/sensors/c, so try --namespace /x")
    assert f"is of type '{RANGE}' in the bag, not std_msgs/msg/String" in d
    assert diagnostics.endswith(
        "no topic /diagnostics; the nearest is /diagnostic, so try --diagnostics-topic /diagnostic"
    )
    assert b in run.err


def test_a_bag_with_none_of_the_topics_is_an_error(rmpis, tmp_path):
    run = rmpis("replay", ranger(tmp_path), write_bag(tmp_path / "bag", ranges("/range")), "--json")
    assert (run.code, run.out) == (2, "")
    assert "no topic /sensors/ranger; the nearest is /range" in run.err


def test_timers_run_on_to_the_end_of_the_bag(tmp_path):
    bag = write_bag(tmp_path / "bag", [*ranges(), (4, "/other", text(""))])
    last = replay(ranger(tmp_path, timeout=1.25), bag).selections[-1]
    assert (last.time, last.selected, last.reason) == (3.25, (), "ranger failed (silent)")


def test_a_label_that_time_alone_changes_is_caught_even_before_a_gap_of_years(tmp_path):
    sensor = RANGER | {"timeout": 100}
    keys = {"prior": [1, 2, 1], "switch_rate": 0.1, "decision": "most_likely", "horizon": 1}
    events = [(0, "/sensors/ranger", distance(1.0))] * 2 + [(1e9, "/sensors/ranger", distance(1.0))]
    result = replay(
        make_model(tmp_path, sensors=[sensor], **keys), write_bag(tmp_path / "b", events)
    )
    # Debris leads cargo by (.81 - .5) / 1.35 and trails it by .25 in the prior: level at 6.52 s.
    assert [(each.time, each.label) for each in result.classifications[1:3]] == [
        (0, "debris"),
        (6.6, "cargo"),
    ]
    assert len(result.selections) < 1000


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_memory_does_not_grow_with_the_bag(tmp_path, storage):
    events = ((n / 100, "/sensors/a", text("warship" + " " * 1000)) for n in range(8000))
    bag = write_bag(tmp_path / "bag", events, storage)
    blocks = []

    def count_live_objects(fraction):
        if not blocks:
            gc.collect()
        blocks.append(sys.getallocatedblocks())

    engine = Engine(make_model(tmp_path))
    replay(engine.model, write_bag(tmp_path / "warm_up", failover(1), storage))
    gc.collect()
    before = sys.getallocatedblocks()
    assert run_replay(engine, bag, Address(), Observers(count_live_objects)).used == 8000
    # One count a second. Reading ahead would show in the first, and hoarding in the last.
    assert blocks[0] < before + 12_000
    assert max(blocks[60:]) < max(blocks[10:30]) + 2000


@pytest.mark.parametrize(
    ("name", "topic", "kind", "field", "expected"),
    [
        ("empty_sqlite", "/rosout", "rcl_interfaces/Log", "level", "has no messages"),
        ("nometa_split_sqlite", "/chatter", "std_msgs/String", "data", 3177),
        ("split_mcap", "AAA", "std_msgs/String", "data", 804),
        ("v4_talker_sqlite", "/topic", "std_msgs/String", "data", 10),
        ("v4_talker_sqlite", "/rosout", "rcl_interfaces/Log", "line", 10),
        ("v2_plotjuggler_imu", "/imu", "sensor_msgs/Imu", "linear_acceleration.x", 1565),
        ("v9_kilted_zstd_mcap", "/rosout", "rcl_interfaces/Log", "level", 6),
        (
            "v5_ars548_radar",
            "/sensing/radar/front_center/nebula_packets",
            "nebula_msgs/NebulaPackets",
            "packets[0].data[0]",
            "definition of nebula_msgs/msg/NebulaPackets",
        ),
    ],
)
def test_bags_of_other_people(rmpis, tmp_path, name, topic, kind, field, expected):
    model = ranger(tmp_path, topic=topic, type=kind, field=field)
    run = rmpis("replay", model, reference_data(f"bags/{name}"), "--json")
    if isinstance(expected, str):
        assert run.code == 2
        assert expected in run.err
    else:
        assert run.json["received"] == {"ranger": expected}
        assert run.json["dropped"]["unreadable"] == 0


@pytest.mark.parametrize(
    ("absent", "words", "code", "shown"),
    [
        ("rclpy", "replay model.yaml bag", 0, "Readings used: 3"),
        ("rclpy rosbags lz4 backports", "replay model.yaml bag", 2, "rmpis_ros[bags]"),
        ("rclpy rosbags lz4 backports", "replay --help", 0, "--expect"),
        ("rclpy rosbags lz4 backports", "simulate --help", 0, "--storage"),
        ("rclpy rosbags lz4 backports", "play --help", 0, "--speed"),
    ],
)
def test_what_works_without_an_extra(tmp_path, absent, words, code, shown):
    ranger(tmp_path)
    write_bag(tmp_path / "bag", ranges())
    script = (
        f"import sys; sys.path.insert(0, {str(ROOT)!r}); "
        f"sys.modules.update(dict.fromkeys({absent.split()})); "
        f"from rmpis_ros.cli.main import main; sys.exit(main({words.split()}))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == code, run.stderr
    assert shown in run.stdout + run.stderr


def test_a_slow_simulation_is_replayed_on_its_own_clock(tmp_path):
    model = write_model(tmp_path, sensors=[RANGER | {"max_age": 0.5}], budget=1)
    clock = KILTED.types["rosgraph_msgs/msg/Clock"]
    events = [
        (2 * second, topic, message)
        for second in range(1, 21)
        for topic, message in (
            ("/clock", clock(header(second).stamp)),
            ("/sensors/ranger", distance(1.0, stamp=second)),
        )
    ]
    bag = write_bag(tmp_path / "bag", events)
    assert any("--use-sim-time" in each for each in replay(model, bag).warnings)
    result = replay(model, bag, use_sim_time=True)
    assert (result.used, result.duration, result.warnings) == (20, 19, ())
