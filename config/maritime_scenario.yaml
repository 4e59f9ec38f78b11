# Thirty seconds for config/maritime.yaml, with faults that statuses or silence give away.
format: 2
duration: 30
seed: 1

targets:
  - {track: alpha, class: cargo_ship}
  - {track: alpha, class: warship, start: 14}
  - {track: bravo, class: fishing_vessel, end: 10}
  - {track: charlie, class: pirate_skiff, start: 4}
  - {track: delta, class: submarine, start: 12}
  - {track: echo, class: drone_swarm, start: 21}

faults:
  - {kind: error, sensors: [doppler_radar], start: 2.5, end: 5.5}
  - {kind: silence, sensors: [zoom_camera], start: 5, end: 10.5}
  - {kind: flapping, sensors: [hydrophone], start: 10, end: 13, period: 0.6}
  - {kind: error, platform: high_uav, start: 16, end: 18}
  - {adversary: 2, start: 22, end: 26}
