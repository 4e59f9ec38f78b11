# Every key of format 1. Never edit this file: users hold files like it.
format: 1
duration: 30
seed: 5
targets:
  - {class: cargo}
  - {class: warship, start: 10}
  - {class: no, track: buoy, start: 2, end: 8, pose_topic: poses/buoy}
faults:
  - {kind: flapping, sensors: [sonar], start: 1, end: 3, period: 0.5}
  - {kind: silence, platform: mast, start: 5, end: 7}
  - {adversary: 1, start: 27}
sensors:
  - {name: ranger, reach: 100, pose_topic: poses/mast, external: false}
