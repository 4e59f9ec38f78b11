# A crossing, for ferry.yaml.
format: 2
duration: 40
seed: 1

targets:
  - {track: paddler, class: kayak, position: [260, 50], velocity: [0, -1.2], hidden_from: ais}
  - {track: marker, class: buoy, position: [340, -110], hidden_from: ais}
  - {track: runabout, class: motorboat, position: [520, 220], velocity: [-3, -7], start: 10}
  - {track: coaster, class: ship, position: [700, -240], velocity: [-2, 5]}

sensors:
  - {name: radar, velocity: [3, 0], reach: 1500, misses: 0.1, clutter: 2}
  - {name: camera, velocity: [3, 0], reach: 1200, misses: 0.2, clutter: 0.5}

faults:
  - {sensors: [radar], start: 30, end: 38}
