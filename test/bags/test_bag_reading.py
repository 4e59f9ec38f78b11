"""Every format and state that a bag comes in gives its messages, or names what is lost."""

import os
import random
import shutil
import sqlite3
import struct
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.bags import KILTED, START, text, write_bag

# isort: split
import lz4.frame
from rosbags.rosbag2 import Reader

from rmpis_ros.bags.bag import open_bag
from rmpis_ros.bags.compression import unpack_message
from rmpis_ros.bags.records import merged
from rmpis_ros.errors import InputError
from support.models import reference_data

SUFFIX = {"mcap": ".mcap", "sqlite3": ".db3"}


def chatter(count, first=0, padding=0):
    """Message n is at n ms and spells n. The padding does not compress."""
    noise = random.Random(0).randbytes
    return [
        (n / 1000, "/chatter", text(f"{n} {noise(padding // 2).hex()}"))
        for n in range(first, first + count)
    ]


def read(path):
    """The number in each message, and the warnings."""
    with open_bag(path) as bag:
        numbers = []
        for stamp, _, raw in bag.messages(dict.fromkeys(bag.channels)):
            data = KILTED.deserialize_cdr(unpack_message(raw), "std_msgs/msg/String").data
            numbers.append(int(data.split()[0]))
            assert stamp == START + numbers[-1] * 10**6
        return numbers, bag.warnings


def file_of(bag):
    (file,) = (each for each in bag.iterdir() if each.name != "metadata.yaml")
    return file


def split_bag(folder, storage, parts):
    """A bag with no metadata, and a file for each list of events."""
    (folder / "bag").mkdir()
    files = [folder / "bag" / f"bag_{n}{SUFFIX[storage]}" for n in range(len(parts))]
    for file, events in zip(files, parts, strict=True):
        file_of(write_bag(folder / file.stem, events, storage)).rename(file)
    return folder / "bag", files


def record(opcode, body):
    return struct.pack("<BQ", opcode, len(body)) + body


def strings(*texts):
    return b"".join(struct.pack("<I", len(each)) + each.encode() for each in texts)


def cut(file, share):
    os.truncate(file, int(file.stat().st_size * share))


@pytest.mark.parametrize("part", ["folder", "file", "metadata", "folder without metadata"])
@pytest.mark.parametrize(
    ("storage", "compression"),
    [(storage, mode) for storage in SUFFIX for mode in ("none", "file", "message")]
    + [("mcap", "storage")],
)
def test_every_format_from_every_kind_of_path(tmp_path, storage, compression, part):
    bag = write_bag(tmp_path / "bag", chatter(20), storage, compression)
    path = {"file": file_of(bag), "metadata": bag / "metadata.yaml"}.get(part, bag)
    if "without" in part:
        (bag / "metadata.yaml").unlink()
    numbers, warnings = read(path)
    assert numbers == list(range(20))
    assert len(warnings) == ("without" in part)


@pytest.mark.parametrize("storage", SUFFIX)
def test_files_that_overlap_or_are_misnumbered_come_in_order_of_time(tmp_path, storage):
    events = chatter(120)
    parts = [events[n * 10 : n * 10 + 10] for n in reversed(range(10))]
    bag, _ = split_bag(tmp_path, storage, [*parts, events[100::2], events[101::2]])
    assert read(bag)[0] == list(range(120))


@pytest.mark.parametrize("storage", SUFFIX)
def test_messages_written_out_of_order_come_in_order(tmp_path, storage):
    events = chatter(300, padding=10_000)  # several chunks
    random.Random(1).shuffle(events)
    assert read(write_bag(tmp_path / "bag", events, storage))[0] == list(range(300))


@given(st.lists(st.lists(st.integers(0, 30), min_size=1, max_size=12), max_size=6), st.data())
def test_merging_equals_sorting(sources, data):
    def batches(times):
        size = data.draw(st.integers(1, 4))
        records = [(time, None, b"") for time in sorted(times)]
        return iter([[], *(records[i : i + size] for i in range(0, len(records), size))])

    got = merged((min(times), batches(times)) for times in sources)
    expected = sorted(time for times in sources for time in times)
    assert [record[0] for batch in got for record in batch] == expected


@pytest.mark.parametrize("chunked", [False, True])
def test_mcap_with_no_index_and_with_no_chunks_or_lz4_ones(tmp_path, chunked):
    data = record(3, b"\1\0" + strings("std_msgs/msg/String", "ros2msg", "string data"))
    data += record(4, b"\1\0\1\0" + strings("/chatter", "cdr", ""))
    for n in (0, 2, 1):
        raw = KILTED.serialize_cdr(text(str(n)), "std_msgs/msg/String")
        data += record(5, struct.pack("<HIQQ", 1, 0, START + n * 10**6, 0) + raw)
    if chunked:
        packed = lz4.frame.compress(data)
        head = struct.pack("<QQQI", START, START + 2 * 10**6, len(data), 0) + strings("lz4")
        data = record(6, head + struct.pack("<Q", len(packed)) + packed)
    magic = b"\x89MCAP0\r\n"
    file = tmp_path / "plain.mcap"
    file.write_bytes(magic + record(1, strings("", "")) + data + record(2, bytes(20)) + magic)
    assert read(file) == ([0, 1, 2], [])


@pytest.mark.parametrize("indexes", ["", "messages", "statistics", "messages statistics"])
@pytest.mark.parametrize(
    "summary", ["", "c1 c2", "s1 s2", "s1 c1", "s2 c2", "s1 c1 c2", "c2 s2 c1"]
)
def test_mcap_whose_summary_repeats_only_some_of_what_its_chunks_declare(
    tmp_path, summary, indexes
):
    name, declared, data = "std_msgs/msg/String", {}, b""
    for n in (1, 2):
        time = START + n * 10**6
        schema = strings(name, "ros2msg", f"string data # {n}")
        declared[f"s{n}"] = record(3, struct.pack("<H", n) + schema)
        declared[f"c{n}"] = record(4, struct.pack("<HH", n, n) + strings(f"/t{n}", "cdr", ""))
        raw = KILTED.serialize_cdr(text(str(n)), name)
        inner = declared[f"s{n}"] + declared[f"c{n}"]
        inner += record(5, struct.pack("<HIQQ", n, 0, time, 0) + raw)
        data += record(6, struct.pack("<QQQIIQ", time, time, len(inner), 0, 0, len(inner)) + inner)
        data += record(7, struct.pack("<HI", n, 0)) * ("messages" in indexes)
    data += record(15, bytes(4)) + b"".join(map(declared.get, summary.split()))
    data += record(11, struct.pack("<QHI32x", 2, 2, 2)) * ("statistics" in indexes)
    magic, file = b"\x89MCAP0\r\n", tmp_path / "sparse.mcap"
    file.write_bytes(magic + record(1, strings("", "")) + data + record(2, bytes(20)) + magic)
    assert read(file) == ([1, 2], [])
    with open_bag(file) as bag:
        assert sorted(bag.channels) == [
            (f"/t{n}", name, "cdr", f"string data # {n}") for n in (1, 2)
        ]


@pytest.mark.parametrize(
    ("storage", "compression"),
    [("mcap", "none"), ("mcap", "storage"), ("mcap", "file"), ("sqlite3", "none")],
)
def test_power_loss_cut_a_file_short(tmp_path, storage, compression):
    bag = write_bag(tmp_path / "bag", chatter(2000, padding=700), storage, compression)
    cut(file_of(bag), 0.7)
    numbers, (warning,) = read(bag)
    assert numbers == list(range(len(numbers)))
    assert 1000 < len(numbers) < 1500
    assert file_of(bag).name in warning
    assert "cut short" in warning


@pytest.mark.parametrize("storage", SUFFIX)
@pytest.mark.parametrize("content", [b"", bytes(5000), b"not a bag at all"])
def test_power_loss_left_no_metadata_and_a_ruined_file(tmp_path, storage, content):
    bag, files = split_bag(tmp_path, storage, [chatter(5), chatter(5, 5), chatter(5, 10)])
    files[1].write_bytes(content)
    numbers, warnings = read(bag)
    assert numbers == [0, 1, 2, 3, 4, 10, 11, 12, 13, 14]
    assert "metadata.yaml" in warnings[0]
    assert warnings[1].startswith(f"{files[1]}: cannot be read")


@pytest.mark.parametrize("storage", SUFFIX)
def test_a_bag_whose_only_file_is_ruined_is_an_error_that_names_it(tmp_path, storage):
    bag = write_bag(tmp_path / "bag", chatter(5), storage)
    os.truncate(file_of(bag), 60)
    with pytest.raises(InputError, match=f"{file_of(bag).name}: cannot be read: it is cut short"):
        read(bag)


def test_a_corrupt_chunk_is_named_and_the_others_are_read(tmp_path):
    bag = write_bag(tmp_path / "bag", chatter(3000, padding=1000), compression="storage")
    data = bytearray(file_of(bag).read_bytes())
    first_frame = data.index(b"\x28\xb5\x2f\xfd")
    data[first_frame : first_frame + 4] = b"oops"
    file_of(bag).write_bytes(data)
    numbers, (warning,) = read(bag)
    assert numbers == list(range(numbers[0], 3000))
    assert 900 < numbers[0] < 1100
    assert "bag.mcap: damaged" in warning


@pytest.fixture
def bag_with_log(tmp_path):
    """A copy taken while a recorder had messages 5 to 9 only in its write-ahead log."""
    live = write_bag(tmp_path / "live", chatter(5), "sqlite3")
    with closing(sqlite3.connect(file_of(live))) as database:
        database.execute("PRAGMA journal_mode = WAL")
        for seconds, _, message in chatter(5, 5):
            raw = KILTED.serialize_cdr(message, message.__msgtype__)
            row = START + round(seconds * 1e9), bytes(raw)
            database.execute("INSERT INTO messages(topic_id, timestamp, data) VALUES(1, ?, ?)", row)
        database.commit()
        return shutil.copytree(live, tmp_path / "what? 100% #1")


def test_power_loss_left_messages_in_the_log_and_the_bag_is_not_touched(bag_with_log):
    def state():
        files = {each.name: each.read_bytes() for each in bag_with_log.iterdir()}
        return files, bag_with_log.stat().st_mtime_ns

    before = state()
    assert read(bag_with_log) == (list(range(10)), [])
    assert state() == before
    (bag_with_log / "live.db3-wal").unlink()
    before = state()
    assert read(bag_with_log) == (list(range(5)), [])
    assert state() == before


def test_a_log_that_cannot_be_used_is_named(bag_with_log):
    (bag_with_log / "live.db3-wal").write_bytes(b"x" * 9000)
    numbers, (warning,) = read(bag_with_log)
    assert numbers == list(range(5))
    assert "-wal" in warning


@pytest.mark.parametrize(
    ("listed", "expected", "warning"),
    [
        ("[bag_0.mcap, bag_1.mcap, bag_2.mcap]", [0, 1], "bag_2.mcap: cannot be read: it is miss"),
        ("[old/bag_1.mcap]", [1], "bag_0.mcap: not read"),
        ("[renamed.mcap]", [0, 1], "none of its files is there"),
        ("[bag_0.mcap, bag_1.m", [0, 1], "metadata.yaml: damaged"),
        ("\n    - bag_0.mcap\n    - bag_", [0, 1], "metadata.yaml: damaged"),
    ],
)
def test_metadata_that_disagrees_with_the_folder(tmp_path, listed, expected, warning):
    bag, _ = split_bag(tmp_path, "mcap", [chatter(1), chatter(1, 1)])
    metadata = f"rosbag2_bagfile_information:\n  relative_file_paths: {listed}"
    (bag / "metadata.yaml").write_text(metadata)
    numbers, (told,) = read(bag)
    assert numbers == expected
    assert warning in told


def test_a_file_that_is_there_both_packed_and_plain_is_read_once(tmp_path):
    bag = write_bag(tmp_path / "a" / "bag", chatter(5), compression="file")
    shutil.copy(file_of(write_bag(tmp_path / "b" / "bag", chatter(5))), bag)
    (bag / "._bag.mcap").write_bytes(b"a Mac was here")
    assert read(bag) == (list(range(5)), [])
    (bag / "metadata.yaml").unlink()
    assert read(bag)[0] == list(range(5))


def test_what_is_no_bag(tmp_path):
    write_bag(tmp_path / "runs" / "monday", chatter(1))
    (tmp_path / "old.bag").write_bytes(b"#ROSBAG V2.0\n")
    write_bag(tmp_path / "empty", [])
    for name, message in [
        ("absent", "no such bag"),
        ("runs", "did you mean .*monday"),
        ("old.bag", "ROS 1 bag; convert"),
        ("empty", "has no messages$"),
    ]:
        with pytest.raises(InputError, match=message):
            read(tmp_path / name)


@pytest.fixture(scope="module")
def specimens(tmp_path_factory):
    folder = tmp_path_factory.mktemp("specimens")
    kinds = [("mcap", "none"), ("mcap", "storage"), ("sqlite3", "none"), ("sqlite3", "file")]
    return [
        file_of(write_bag(folder / "_".join(kind), chatter(200), *kind)).read_bytes()
        for kind in kinds
    ], folder / "specimen"


@settings(max_examples=200)
@given(kind=st.integers(0, 3), seed=st.integers(0, 10**6), is_cut=st.booleans())
def test_no_damage_crashes_the_reader_and_no_cut_goes_unnamed(specimens, kind, seed, is_cut):
    contents, path = specimens
    chance, data = random.Random(seed), bytearray(contents[kind])
    place = chance.randrange(len(data) - 8)
    data[place : None if is_cut else place + 8] = b"" if is_cut else chance.randbytes(8)
    path.write_bytes(data)
    try:
        with open_bag(path) as bag:
            count = sum(1 for _ in bag.messages(dict.fromkeys(bag.channels)))
            told = " ".join(bag.warnings)
    except InputError as error:
        count, told = 0, str(error)
    assert path.name in told or not is_cut or count == 200


@pytest.mark.parametrize(
    "name", ["nometa_split_sqlite", "split_mcap", "v2_plotjuggler_imu", "v4_talker_sqlite"]
)
def test_bags_of_other_people_give_the_bytes_that_rosbags_reads(name):
    folder = reference_data(f"bags/{name}")
    expected = []
    for file in [*folder.glob("*.mcap"), *folder.glob("*.db3")]:
        with Reader(file) as reader:
            expected += [(time, each.topic, raw) for each, time, raw in reader.messages()]
    with open_bag(folder) as bag:
        got = list(bag.messages({channel: channel.topic for channel in bag.channels}))
    assert sorted(got) == sorted(expected)
    assert [record[0] for record in got] == sorted(record[0] for record in expected)
