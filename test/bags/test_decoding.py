"""Messages decode as their writers meant, whoever encoded them."""

import os
import struct
from dataclasses import make_dataclass

import pytest

from support.bags import HUMBLE, KILTED, RANGE, distance

# isort: split
from rmpis_ros.bags.decoding import Decoder
from rmpis_ros.bags.layouts import field_names
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.sources.field_picker import FieldPicker
from support.models import reference_data

OWN = "yard/msg/Sign"
JOINTS = "sensor_msgs/msg/JointState"
CDR = b"\0\1\0\0"


def fields(decoder, raw):
    """Every field, as plain values."""
    return decoder.translate(raw, field_names(decoder.layouts[0]) | {"other/msg/Type": []})


def ranged(store, spare=0):
    return bytes(store.serialize_cdr(distance(2.0, store=store), RANGE)) + b"\x55" * spare


@pytest.mark.parametrize(
    "case", ["idl_includes", "surplus_bytes", "schemas_not_repeated", "wide_string"]
)
def test_reference_bags_give_all_their_readings(rmpis, case):
    folder = reference_data(f"cases/{case}")
    run = rmpis("replay", folder / "m.yaml", folder / "bag.mcap", "--json")
    assert (run.code, run.err, run.json["used"]) == (0, "", 20)


def test_the_bytes_that_rclpy_leaves_after_empty_arrays():
    serialization = pytest.importorskip("rclpy.serialization", reason="needs ROS 2")
    from sensor_msgs.msg import JointState

    raw = serialization.serialize_message(JointState(position=[1.5]))
    decoder = Decoder(JOINTS, "")
    assert decoder.decode(raw).position.tolist() == [1.5]
    played = decoder.translate(raw, field_names(decoder.layouts[0]))
    assert played == raw[:44]
    assert list(serialization.deserialize_message(played, JointState).position) == [1.5]


def test_an_exact_fit_wins_and_then_the_layout_that_leaves_least():
    decoder = Decoder(RANGE, "")
    for store, spare in [(HUMBLE, 0), (KILTED, 0), (HUMBLE, 3), (KILTED, 8), (HUMBLE, 0)]:
        message = decoder.decode(ranged(store, spare))
        assert message.range == 2
        assert getattr(message, "variance", None) == (0 if store is KILTED else None)
        assert ("variance" in decoder.slots_of(RANGE)) == (store is KILTED)


def test_spare_bytes_are_no_field_that_the_recorded_definition_lacks():
    decoder = Decoder(RANGE, HUMBLE.generate_msgdef(RANGE, ros_version=2)[0])
    assert not hasattr(decoder.decode(ranged(HUMBLE, 8)), "variance")


def test_an_installed_definition_of_another_version_does_not_fit(tmp_path, monkeypatch):
    (tmp_path / "share/yard/msg").mkdir(parents=True)
    (tmp_path / "share/yard/msg/Sign.msg").write_text("float32 value\nfloat64[] more")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    decoder = Decoder(OWN, "")
    assert decoder.decode(CDR + struct.pack("<fI", 2, 0) + b"junk").value == 2
    with pytest.raises(ValueError, match=r"8 bytes are left over; .* another version"):
        decoder.decode(CDR + struct.pack("<fIdd", 2, 1, 1, 1))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("width", "counted"), [(4, 1), (2, 1), (2, 2)])
@pytest.mark.parametrize("text", ["", "a", "ab", "båt", "船\N{SAILBOAT}\N{SHIP}"])
def test_wide_strings_as_each_writer_encodes_them(order, width, counted, text):
    data = text.encode("utf-16-le")
    units = struct.unpack(f"<{len(data) // 2}H", data)
    code = "I" if width == 4 else "H"
    wide = struct.pack(f"{order}I{len(units)}{code}", len(units) * counted, *units)
    padded = wide + bytes(-len(wide) % 4)
    body = padded * 3 + struct.pack(f"{order}I", 1) + padded + struct.pack(f"{order}f", 2.5) + wide
    raw = bytes([0, order == "<", 0, 0]) + body
    decoder = Decoder(OWN, "wstring<=9 a\nwstring[2] b\nwstring[] c\nfloat32 value\nwstring d")
    expected = {"a": text, "b": [text] * 2, "c": [text], "value": 2.5, "d": text}
    assert fields(decoder, raw) == expected
    played = decoder.translate(raw, field_names(decoder.layouts[0]))
    assert played == (raw if width == 4 or not text else expected)


def test_wide_strings_as_rclpy_encodes_them():
    serialization = pytest.importorskip("rclpy.serialization", reason="needs ROS 2")
    kind = pytest.importorskip("test_msgs.msg", reason="needs test_msgs").WStrings
    sent = kind(wstring_value="é\N{SHIP}", array_of_wstrings=["x", "", "yz"])
    sent.unbounded_sequence_of_wstrings = ["船"]
    types = kind.get_fields_and_field_types()
    brackets = ["", "", "", "", "[3]", "[<=3]", "[]"]
    lines = (f"wstring{each} {name}" for each, name in zip(brackets, types, strict=True))
    decoder = Decoder("test_msgs/msg/WStrings", "\n".join(lines))
    raw = serialization.serialize_message(sent)
    assert fields(decoder, raw) == {name: getattr(sent, name) for name in types}
    played = decoder.translate(raw, field_names(decoder.layouts[0]))
    assert serialization.deserialize_message(played, kind) == sent


@pytest.mark.parametrize("order", ["Little", "Big"])
@pytest.mark.parametrize("count", [0, 1, 4])
def test_xcdr2_as_cyclone_encodes_it(order, count):
    idl = pytest.importorskip("cyclonedds.idl", reason="needs cyclonedds")
    types = idl.types

    def structure(name, **members):
        return make_dataclass(name, members.items(), bases=(idl.IdlStruct,))

    part = structure("Part", flag=bool, mass=types.float64)
    whole = structure(
        "Sign",
        first=types.uint8,
        big=types.int64,
        parts=types.sequence[part],
        pair=types.array[part, 2],
        names=types.sequence[str],
        two=types.array[str, 2],
        values=types.sequence[types.float64],
        last=types.int16,
    )
    plain = {"first": 200, "big": -(2**40), "two": ["a", ""], "last": -2}
    plain |= {"names": ["é"] * count, "values": [0.5] * count}
    sent = whole(parts=[part(True, 1.5)] * count, pair=[part(True, 1.5)] * 2, **plain)
    raw = sent.serialize(use_version_2=True, endianness=idl.Endianness[order])
    assert raw[1] in (6, 7)
    definition = (
        "byte first\nint64 big\nPart[] parts\nPart[2] pair\nstring[] names\nstring[2] two\n"
        f"float64[] values\nint16 last\n{'=' * 80}\nMSG: yard/Part\nbool flag\nfloat64 mass"
    )
    each = {"flag": True, "mass": 1.5}
    expected = plain | {"parts": [each] * count, "pair": [each] * 2}
    assert fields(Decoder(OWN, definition), raw) == expected


@pytest.mark.skipif(os.environ.get("ROS_DISTRO") == "humble", reason="needs Fast-CDR 2")
def test_xcdr2_as_rclpy_decodes_it_and_as_it_is_played():
    serialization = pytest.importorskip("rclpy.serialization", reason="needs ROS 2")
    from sensor_msgs.msg import JointState

    from rmpis_ros.ros.player.node import build, local_fields

    head, names = struct.pack("<iII4x", 1, 2, 1), struct.pack("<II4s", 1, 2, b"a")
    rest = struct.pack("<IdII", 1, 1.5, 0, 0)
    plain = b"\0\7\0\0" + head + names + rest
    expected = serialization.deserialize_message(plain, JointState)
    assert list(expected.position) == [1.5]
    for raw in (plain, b"\0\7\0\0" + head + struct.pack("<I", 10) + names + rest):
        played = Decoder(JOINTS, "").translate(raw, local_fields(JOINTS))
        assert build(JointState, played) == expected


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"\0\x09\0\0" + struct.pack("<II", 4, 0), "its header, 00 09, is not"),
        (b"\0\7\0\0" + struct.pack("<II", 2**32 - 1, 2**32 - 1), "it ends too soon"),
    ],
)
def test_what_cannot_be_decoded_is_refused_with_its_cause(raw, cause):
    with pytest.raises(ValueError, match=cause):
        Decoder(OWN, "string[] names").decode(raw)


def picked(definition, messages):
    decoder = Decoder(OWN, definition)
    picker = FieldPicker(OWN, [FieldPath.parse("value")], decoder.decode, decoder.slots_of)
    results = map(picker.decode, messages)
    return [each["value"] if isinstance(each, dict) else each.value for each in results]


def test_picking_from_messages_of_one_size_in_several_encodings():
    forms = [(1, "<8xd"), (7, "<4xd4x"), (6, ">4xd4x"), (1, "<8xd8x")] * 2
    messages = [
        bytes([0, header, 0, 0]) + struct.pack(form, value)
        for value, (header, form) in enumerate(forms)
    ]
    assert picked("uint32 id\nfloat64 value", messages) == list(range(8))


def test_picking_after_wide_strings_that_come_and_go():
    words = [(0,), (1, 1, 97), (1, 0), (2, 0, 0)] * 2
    messages = [CDR + struct.pack(f"<{len(each)}If", *each, n) for n, each in enumerate(words)]
    assert picked("wstring[] names\nfloat32 value", messages) == list(range(8))
