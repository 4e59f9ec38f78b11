# For config/lookout.yaml: objects come from all sides.
format: 2
duration: 30
seed: 1

targets:
  - {track: alpha, class: buoy, position: [220, 20], end: 16}
  - {track: bravo, class: ferry, start: 3, position: [-330, 40], velocity: [8, 1]}
  - {track: charlie, class: kayak, start: 8, position: [60, -140], velocity: [0, 1]}
  - {track: delta, class: yacht, start: 13, position: [-120, 260], velocity: [3, -2]}
  - {track: echo, class: kayak, start: 19, position: [130, 210], velocity: [-1, -1]}

faults:
  - {sensors: [stbd_quarter], start: 22, end: 26}
