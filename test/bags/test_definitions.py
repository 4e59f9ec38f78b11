"""Definitions as rosidl and rosbag2 write them give the types that they describe."""

from pathlib import Path

import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rosbags.typesys import Stores

from rmpis_ros.bags.definitions import parse_definition
from rmpis_ros.bags.encoding import Encoder
from rmpis_ros.bags.layouts import field_names, layouts, slots_in
from rmpis_ros.errors import InputError
from rmpis_ros.model.field_check import Slot

HULL = "yard/msg/Hull"
IDL = r"""
================================================================================
IDL: yard/msg/Hull
// It's generated.
#ifndef YARD__HULL
#define YARD__HULL \
  1
#include "yard/action/Weld.idl"
  #  include <yard/msg/Common.idl>
#pragma once
module yard {
  module msg {
    typedef yard::action::Weld_Goal yard__action__Weld_Goal;
    typedef yard__action__Weld_Goal yard__action__Weld_Goal__2[2];
    module Hull_Constants {
      @verbatim (language="comment", text="a ; and a } and a \" (")
      const string SITE = "a//b;#c\\";
      const wstring WIDE = L"é";
      const char MARK = '"';
      const double TINY = 1e-05;
      const float NONE = nan;
    };
    /* #include "nothing" */
    @verbatim (language="comment", text=
      "See a://b" "\n" "#include @this")
    struct Hull {
      @key @range (min=-(1), max=2) unsigned long long id;
      @default (value="(1, 2)")
      yard__action__Weld_Goal__2 welds;
      sequence<string<5>> tags;
      sequence<wstring<5>, 3> names;
      Triple size;
      octet flags;
    };
  };
};
#endif  // YARD__HULL
================================================================================
IDL: yard/action/Weld
module yard { module action {
  struct Weld_Goal { boolean hot; };
  struct Weld_Result { uint8 structure_needs_at_least_one_member; };
}; };
================================================================================
IDL: yard/msg/Common
module yard { module msg { const long AXES = 3; typedef float Triple[AXES]; }; };
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_idl_with_all_that_has_no_bearing_on_the_layout(newline):
    (layout,) = layouts(HULL, IDL.replace("\n", newline))
    assert set(layout) == {HULL, "yard/action/Weld_Goal"}
    assert slots_in(layout, HULL) == {
        "id": Slot("uint64"),
        "welds": Slot("yard/action/Weld_Goal", True, 2),
        "tags": Slot("string", True),
        "names": Slot("wstring", True),
        "size": Slot("float32", True, 3),
        "flags": Slot("byte"),
    }


def test_msg_with_wide_strings_and_defaults():
    text = 'wstring A="é"\nwstring<=4 a "x=y"\n wstring[2] b\nwstring<=4[<=2] c # =\nint8[] d []'
    (layout,) = layouts(HULL, text)
    assert slots_in(layout, HULL) == {
        "a": Slot("wstring"),
        "b": Slot("wstring", True, 2),
        "c": Slot("wstring", True),
        "d": Slot("int8", True),
    }


@pytest.mark.parametrize("package", ["sensor_msgs", "visualization_msgs", "test_msgs"])
def test_the_idl_that_rosidl_generates_gives_the_fields_that_rclpy_has(package):
    pytest.importorskip("rclpy", reason="needs ROS 2")
    module = pytest.importorskip(package, reason=f"needs {package}")
    from rmpis_ros.ros.message_types import slots_of

    shares = (each / "share" / package / "msg" for each in Path(module.__file__).parents)
    files = list(next(filter(Path.is_dir, shares)).glob("*.idl"))
    assert files
    for file in files:
        name = f"{package}/msg/{file.stem}"
        slots = slots_in(parse_definition(name, file.read_text("utf-8")), name)
        slots.pop("structure_needs_at_least_one_member", None)
        assert list(slots.items()) == list(slots_of(name).items())


def test_an_installed_idl_file_is_read_but_a_wide_string_is_not_written(tmp_path, monkeypatch):
    (tmp_path / "share/yard/msg").mkdir(parents=True)
    idl = "module yard { module msg { struct Hull { wstring name; }; }; };"
    (tmp_path / "share/yard/msg/Hull.idl").write_text(idl)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    assert field_names(layouts(HULL)[0]) == {HULL: ["name"]}
    with pytest.raises(InputError, match="has a wstring, which can be read but not written"):
        Encoder(HULL)


@pytest.mark.skipif(not hasattr(Stores, "ROS2_LYRICAL"), reason="this rosbags has no Lyrical")
def test_lyrical_adds_types_and_does_not_displace_an_older_layout_of_the_same_size():
    assert layouts("nav_msgs/msg/Trajectory")
    event = "lifecycle_msgs/msg/TransitionEvent"
    assert field_names(layouts(event)[0])[event][0] == "timestamp"
    assert field_names(layouts(event, distro="lyrical")[0])[event][0] == "stamp"
