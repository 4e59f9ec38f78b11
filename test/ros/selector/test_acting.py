"""What a user may act on, from the live node."""

import signal
import sys

from support.models import ROOT, write_model
from support.ros import LATCHED

from std_msgs.msg import Bool, String  # isort: skip

SEEN = ["open_water", "buoy", "boat"]


def model_file(folder, **sensor_keys):
    sensors = [{"name": x, "groups": [], "accuracy": 0.95, "rate": 20} | sensor_keys for x in "abc"]
    penalties = [[0, 1, 2], [8, 0, 1], [20, 6, 0]]
    keys = {"budget": 3, "failures": 0, "horizon": 1, "switch_rate": 0.1, "unknown": 0.02}
    return write_model(folder, classes=SEEN, penalties=penalties, sensors=sensors, **keys)


def test_the_guides_subscriber_goes_ahead_only_on_a_label_that_can_be_trusted(ros, tmp_path):
    selector = ros.selector(model_file(tmp_path), hold=0.1)
    ros.run(sys.executable, ROOT / "docs" / "example" / "helm.py")
    orders, labels = (
        ros.listen(Bool, "/go_ahead"),
        ros.listen(String, f"{selector.name}/label", LATCHED),
    )
    selector.ready()

    def await_(level, label, goes, *seen):
        def send():
            for name, symbol in zip("abc", seen, strict=False):
                ros.publish(f"/sensors/{name}", String(data=symbol))

        def state():
            (status,) = selector.classifications[-1].status
            return status.level[0], labels[-1].data, orders[-1].data

        ros.until(lambda: orders and labels and state() == (level, label, goes), send)

    await_(3, "", False)
    await_(0, "open_water", True, *["open_water"] * 3)
    await_(1, "", False, *SEEN)
    assert float(selector.tracks["target"]["unknown"]) > 0.5
    await_(0, "open_water", True, *["open_water"] * 3)
    ros.report(a=2, b=2, c=2)
    await_(3, "", False)
    ros.report(a=0, b=0, c=0)
    await_(0, "open_water", True, *["open_water"] * 3)
    selector.process.stop(signal.SIGKILL)
    ros.until(lambda: not orders[-1].data)


def test_two_selectors_warn_of_each_other_and_the_example_says_what_it_is(ros):
    both = [ros.start("selector", model="maritime") for _ in range(2)]
    ros.until(lambda: all("another node publishes this selector's" in x.output for x in both))
    assert "this is the example model 'maritime'" in both[0].output


def test_a_silent_sensor_is_tried_again_and_not_called_usable(ros, tmp_path):
    selector = ros.selector(model_file(tmp_path, timeout=0.1)).process
    ros.until(lambda: "Trying again: a" in selector.output)
    assert "usable again" not in selector.output
    assert "another node" not in selector.output
    assert "example" not in selector.output
