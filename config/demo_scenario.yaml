# What `rmpis demo` plays, for config/maritime.yaml with `adapt`, `count_losses`, `cross_check`,
# `unknown` and `hold`. The model has no class `whale`.
format: 2
duration: 30
seed: 1

targets:
  - {track: alpha, class: cargo_ship, position: [-420, 260], velocity: [12, -3]}
  - {track: alpha, class: warship, start: 18}
  - {track: bravo, class: fishing_vessel, end: 10, position: [200, 300], velocity: [5, 0]}
  - {track: foxtrot, class: whale, start: 2, end: 11, position: [-100, -350], velocity: [3, 1]}
  - {track: charlie, class: pirate_skiff, start: 4, position: [380, -220], velocity: [-16, 6]}
  - {track: delta, class: submarine, start: 12, position: [-380, -200], velocity: [9, 2]}
  - {track: echo, class: drone_swarm, start: 21, position: [400, 150], velocity: [-25, -6]}

faults:
  - {adversary: 1, start: 2.5, end: 5.5}
  - {kind: spoof, sensors: [infrared], start: 11, end: 21}
  - {adversary: 2, kind: jam, start: 22, end: 26}
