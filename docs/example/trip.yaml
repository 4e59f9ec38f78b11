# Two minutes on the water for boat.yaml. logbook.csv tells the same story.
format: 2
duration: 120
targets:
  - {class: open_water}
  - {class: buoy, start: 20}
  - {class: kayak, start: 40}
  - {class: open_water, start: 60}
  - {class: kayak, start: 80}
  - {class: buoy, start: 100}
faults:
  - {sensors: [camera], start: 85, end: 88}
