# Modes and every guard, in format 2.
format: 2
classes: [open_water, buoy, boat]
penalties: {open_water: [0, 1, 2], buoy: [6, 0, 2], boat: [15, 4, 0]}
prior: {open_water: 2, buoy: 1, boat: 1}
modes: {boat: [0.7, 0.3]}
mode_rate: 0.2
switch_rate: 0.05
budget: 4
failures: 1
objective: total
horizon: 1
adapt: 2
count_losses: true
cross_check: true
cross_check_weight: 0.8
sensors:
  - name: ranger
    type: sensor_msgs/msg/Range
    field: range
    rate: 4
    timeout: 1.5
    blind_after: 1
    max_age: 0.5
    platform: bow
    bins: [2.5, 6]
    likelihood:
      open_water: [0.05, 0.15, 0.8]
      buoy: [0.7, 0.2, 0.1]
      boat: [[0.1, 0.8, 0.1], [0.4, 0.5, 0.1]]
  - name: camera
    rate: 4
    weight: 0.8
    warmup: 0.5
    enable_topic: camera/enable
    symbols: [nothing, float, hull, something]
    other: something
    empty: nothing
    likelihood:
      open_water: [0.8, 0.05, 0.05, 0.1]
      buoy: [0.1, 0.7, 0.1, 0.1]
      boat: [[0.05, 0.05, 0.8, 0.1], [0.1, 0.2, 0.5, 0.2]]
  - {name: radar, rate: 4, groups: [], accuracy: 0.8, health: "radar_node: *", hardware_id: "r*"}
  - {name: thermal, rate: 4, groups: [], accuracy: 0.75, latched: true}
  - {name: sonar, rate: 2, groups: [[buoy, boat]], platform: bow, cost: 0.5}
  - {name: spare, rate: 2, groups: [], accuracy: 0.7}
