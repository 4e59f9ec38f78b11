format: 2
duration: 45
seed: 3
targets:
  - {class: open_water}
  - {class: boat, start: 15}
  - {class: buoy, start: 30}
faults:
  - {kind: spoof, sensors: [radar], class: buoy, start: 4, end: 14}
  - {kind: jam, platform: bow, start: 20, end: 24}
  - {adversary: 1, start: 35, end: 38}
