import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rmpis_ros.datasets.bags.sample import Topic
from rmpis_ros.datasets.discovery.devices import Status, health_of, platforms_of


def globs(topics, *names):
    statuses = [
        Status("/diagnostics", *name.split("|"), *[""] * ("|" not in name)) for name in names
    ]
    return [health_of(topics, statuses).get(topic, (0, None))[1] for topic in topics]


@pytest.mark.parametrize(
    ("topics", "names", "expected"),
    [
        (
            ["/imu/data", "/scan"],
            ["imu_driver: Link", "imu_driver: Heat", "cpu: load"],
            ["imu_driver: *", None],
        ),
        (["/sonar1", "/sonar2"], ["sonar_1: Link", "sonar_3: Link"], ["sonar_1: *", None]),
        (
            ["/sonar/bow", "/sonar/aft"],
            ["sonars: bow sonar", "sonars: aft sonar"],
            ["sonars: bow sonar", "sonars: aft sonar"],
        ),
        (["/bow/sonar", "/aft/sonar"], ["bow_sonar_node: Link"], ["bow_sonar_node: *", None]),
        (
            ["/scan", "/fix"],
            ["urg_node: /scan topic status", "urg_node: Hardware"],
            ["urg_node: *", None],
        ),
        (
            ["/boat1/radar", "/boat1/depth"],
            ["boat1: battery", "FrontEnd: Link|radar"],
            ["FrontEnd: *", None],
        ),
        (["/motor/left"], ["motors: Left motor", "motors: Right motor"], ["motors: Left motor"]),
        (["/motor/left"], ["motor: Left motor", "motor: Right motor"], ["motor: Left motor"]),
        (["/battery"], ["cpu: Battery backup", "cpu: load"], ["cpu: Battery backup"]),
        (["/left/cam", "/cam"], ["cam: Link", "left_cam: Link"], ["left_cam: *", "cam: *"]),
    ],
)
def test_statuses_go_to_the_topic_that_they_name(topics, names, expected):
    assert globs(topics, *names) == expected


def test_topics_of_one_driver_are_one_platform_and_a_row_of_sonars_is_not():
    kinds = {
        "/imu/data": "Imu",
        "/imu/mag": "Field",
        "/sonar/a": "Range",
        "/sonar/b": "Range",
        "/x": "A",
        "/y": "A",
    }
    topics = [Topic(name, kind, None) for name, kind in kinds.items()]
    found = platforms_of(topics, {"/x": "driver: *", "/y": "driver: *"})
    assert list(found.values()) == ["imu", "imu", "sonar/a", "sonar/b", "x", "x"]


def test_a_status_about_the_process_or_at_odds_with_the_readings_is_no_health():
    assert globs(["/lidar/a", "/x"], "lidar_node CPU load") == [None, None]
    assert globs(["/lidar/a"], "lidar: Link", "lidar: Memory use") == ["lidar: Link"]
    statuses = [Status("/diagnostics", name, "") for name in ("lidar: Link", "lidar: PPS")]
    found = health_of(["/lidar/a"], statuses, lambda topic, status: "PPS" not in status.name)
    assert found["/lidar/a"].health == "lidar: Link"


@pytest.mark.parametrize(
    ("ids", "expected"), [(("port", "starboard"), ["port", "starboard"]), (("A17", "B52"), [])]
)
def test_twin_drivers_are_told_apart_by_their_hardware_or_not_wired(ids, expected):
    statuses = [Status("/diagnostics", "echo: Link", each) for each in ids]
    found = health_of(["/echo_port/range", "/echo_starboard/range"], statuses)
    assert [each.hardware_id for each in found.values()] == expected


@pytest.mark.parametrize(
    ("a", "b", "is_one"),
    [
        ("/boat/imu/data Imu imu_link", "/boat/imu/mag Field mag_link", True),
        ("/cam/color/level Float -", "/cam/depth/level Float -", True),
        ("/camera/gyro/sample Imu gyro", "/camera/accel/sample Imu accel", True),
        ("/motor/current Float -", "/motor/heat Float -", True),
        ("/camera/front/level Float -", "/camera/rear/level Float -", False),
        ("/motor/1/current Float -", "/motor/2/current Float -", False),
        ("/sonar/keel Range keel", "/sonar/mast Range mast", False),
        ("/boat/wind Wind a", "/boat/depth Range b", False),
    ],
)
def test_one_device_is_one_platform(a, b, is_one):
    topics = [
        Topic(name, kind, None, [{"header": {"frame_id": frame}}])
        for name, kind, frame in map(str.split, (a, b))
    ]
    assert (len(set(platforms_of(topics, {}).values())) == 1) == is_one
