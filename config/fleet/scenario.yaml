# What every vessel of the example fleet sees. Each has a seed of its own, so their noise differs.
format: 2
duration: 60
targets:
  - {class: cargo_ship}
  - {class: pirate_skiff, start: 20}
  - {class: warship, start: 40}
faults:
  - {kind: error, sensors: [sonar], start: 25, end: 35}
