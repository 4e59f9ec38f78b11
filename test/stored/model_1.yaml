# Every key of format 1, none at its default. Never edit this file: users hold files like it.
format: 1
classes: [warship, cargo, no]
penalties:
  warship: {cargo: 18, no: 22}
  cargo: [12, 0, 4]
  no: [9, 3, 0]
normalize: false
prior: [1, 2, 1]
budget: 3.5
failures: 1
objective: total
horizon: 2
switch_rate: 0.01
decision: expected
plausible_ratio: 0.05
min_gain: 0.1
recover_after: 1
stale_after: 4
retry_after: 3
warn_fails: true
track_timeout: 20
max_tracks: 10
sensors:
  - name: sonar
    groups: [[warship, cargo]]
    accuracy: 0.8
  - name: camera
    likelihood: camera_1.csv
  - name: ranger
    symbols: [near, far]
    likelihood: {warship: [0.2, 0.8], cargo: [0.3, 0.7], no: [0.9, 0.1]}
    bins: [2.5]
    topic: front/range
    type: sensor_msgs/msg/Range
    field: range
    track_field: header.frame_id
    rate: 10
    weight: 0.5
    cost: 1.5
    platform: mast
    health: "ranger_node: *"
    hardware_id: "hull-*"
    diagnostics_topic: front/diagnostics
    timeout: 0.5
    warmup: 0.2
    enable_topic: front/range/enable
