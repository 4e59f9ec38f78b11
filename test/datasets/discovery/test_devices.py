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
