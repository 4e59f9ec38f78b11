# What `rmpis demo` plays, for config/maritime.yaml with `adapt`, `count_losses` and `cross_check`.
format: 2
duration: 30
seed: 1

targets:
  - {track: alpha, class: cargo_ship}
  - {track: alpha, class: warship, start: 18}
  - {track: bravo, class: fishing_vessel, end: 10}
  - {track: charlie, class: pirate_skiff, start: 4}
  - {track: delta, class: submarine, start: 12}
  - {track: echo, class: drone_swarm, start: 21}

faults:
  - {adversary: 1, start: 2.5, end: 5.5}
  - {adversary: 1, kind: spoof, start: 12, end: 19}
  - {adversary: 2, kind: jam, start: 22, end: 26}
