"""The shipped Gazebo files, and the two nodes behind the topics that the bridge file declares."""

import yaml

from rmpis_ros.model.reader import load_model
from rmpis_ros.simulation.reader import load_scenario
from support.models import ROOT

FOLDER = ROOT / "config" / "gazebo"
WORLD = FOLDER / "world.sdf"
BRIDGE = {
    entry["gz_topic_name"]: entry for entry in yaml.safe_load((FOLDER / "bridge.yaml").read_text())
}
MODEL = load_model(FOLDER / "model.yaml")
SCENARIO = load_scenario(FOLDER / "scenario.yaml", MODEL)


def label_near(selector, x, y):
    """That of the track within 30 m, if there is one."""
    placed = [each for each in selector.tracks.values() if "x" in each]
    near = [t for t in placed if abs(complex(float(t["x"]) - x, float(t["y"]) - y)) < 30]
    return near[0]["label"] if near else None


class Harbour:
    """Live nodes on simulated time. Gazebo's part is played by calls of this, by Gazebo's names."""

    def __init__(self, ros):
        from rmpis_ros.ros.message_types import message_class

        self._ros = ros
        shared = {"model": FOLDER / "model.yaml", "use_sim_time": True}
        self.selector = ros.selector(**shared)
        ros.start("simulator", scenario=FOLDER / "scenario.yaml", **shared)
        self._publishers = {
            name: ros.publisher(
                message_class(entry["ros_type_name"]),
                entry["ros_topic_name"],
                listeners=2 if name.endswith("clock") else 1,
            )
            for name, entry in BRIDGE.items()
        }
        self.selector.ready()

    def _send(self, name, fields):
        from rmpis_ros.ros.messages import build

        publisher = self._publishers[name]
        publisher.publish(build(publisher.msg_type, fields))

    def clock(self, seconds):
        sec, nanosec = divmod(round(seconds * 1e9), 10**9)
        self._send("/world/harbour/clock", {"clock": {"sec": sec, "nanosec": nanosec}})

    def pose(self, model, x, y):
        self._send(f"/model/{model}/pose", {"pose": {"position": {"x": x, "y": y}}})

    def scan(self, ranges):
        self._send("/height_gauge", {"ranges": list(ranges)})

    @property
    def labels(self):
        return {name: track["label"] for name, track in self.selector.tracks.items()}

    def label_near(self, x, y=0):
        return label_near(self.selector, x, y)

    def belief(self, track, name):
        return float(self.selector.tracks[track][f"belief/{name}"])

    def assert_still(self):
        """Nothing changes, for longer than the lidar's timeout."""
        self._ros.spin(0.6)
        before = self.selector.tracks, self.selector.sets
        self._ros.spin(MODEL.sensors[0].health.timeout + 0.2)
        assert (self.selector.tracks, self.selector.sets) == before
