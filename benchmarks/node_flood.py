"""Publishes on all 200 sensor topics until it is interrupted: `node_flood.py READINGS_A_SECOND`."""

import itertools
import sys
import time

import numpy as np
from node_rig import LIKELIHOODS, SYMBOLS, open_rig
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Range

from rmpis_ros.ros import signals

BATCH = 20

if __name__ == "__main__":
    signals.catch()
    random = np.random.default_rng(1)
    messages = [serialize_message(Range(range=symbol + 0.5)) for symbol in range(SYMBOLS)]
    with open_rig() as rig:
        publishers = rig.sensor_publishers()
        # What the sensors would say of one steady target.
        script = itertools.cycle(
            [
                (publisher, messages[random.choice(SYMBOLS, p=likelihood[0])])
                for _ in range(20)
                for publisher, likelihood in zip(publishers, LIKELIHOODS, strict=True)
            ]
        )
        due = time.monotonic()
        while not signals.stop_requested():
            for publisher, raw in itertools.islice(script, BATCH):
                publisher.publish(raw)
            due = max(due + BATCH / float(sys.argv[1]), time.monotonic() - 0.1)
            time.sleep(max(0.0, due - time.monotonic()))
