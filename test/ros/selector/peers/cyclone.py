"""Feeds a selector and reads its output with Cyclone DDS, and nothing from ROS."""

import json
import sys
import time
from dataclasses import dataclass

from cyclonedds.core import Policy, Qos
from cyclonedds.domain import Domain, DomainParticipant
from cyclonedds.idl import IdlStruct
from cyclonedds.idl.types import byte, int32, sequence, uint32
from cyclonedds.pub import DataWriter
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic

# Cyclone rejects the type information that Fast DDS 3 (vendor 1.15) sends, so match by name.
LOOPBACK_ONLY = """<CycloneDDS><Domain>
  <Compatibility><IgnoreTypeInformation>1.15</IgnoreTypeInformation></Compatibility>
  <General>
    <Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces>
    <AllowMulticast>false</AllowMulticast>
  </General>
  <Discovery>
    <ParticipantIndex>auto</ParticipantIndex>
    <Peers><Peer address="127.0.0.1"/></Peers>
  </Discovery>
</Domain></CycloneDDS>"""


@dataclass
class String(IdlStruct, typename="std_msgs::msg::dds_::String_"):
    data: str


@dataclass
class KeyValue(IdlStruct):
    key: str
    value: str


@dataclass
class Status(IdlStruct):
    level: byte
    name: str
    message: str
    hardware_id: str
    values: sequence[KeyValue]


@dataclass
class Array(IdlStruct, typename="diagnostic_msgs::msg::dds_::DiagnosticArray_"):
    sec: int32
    nanosec: uint32
    frame_id: str
    status: sequence[Status]


domain = Domain(int(sys.argv[1]), LOOPBACK_ONLY)
participant = DomainParticipant(int(sys.argv[1]))
latched = Qos(Policy.Reliability.Reliable(10**9), Policy.Durability.TransientLocal)
readings = DataWriter(participant, Topic(participant, "rt/sensors/b", String))
health = DataWriter(participant, Topic(participant, "rt/diagnostics", Array))
sets = DataReader(
    participant, Topic(participant, "rt/sensor_selector/active_sensors", Array), latched
)
labels = DataReader(participant, Topic(participant, "rt/sensor_selector/classification", Array))
seen = {}
for _ in range(600):
    readings.write(String("debris"))
    health.write(Array(0, 0, "", [Status(2, "a", "broken", "", [])]))
    for sample in sets.take(10):
        seen["active"] = [status.name for status in sample.status]
    for sample in labels.take(10):
        seen["label"] = sample.status[0].message
    print(json.dumps(seen), flush=True)
    time.sleep(0.1)
