# A short trip for boat.yaml. logbook.csv tells the same story.
format: 2
duration: 160
targets:
  - {class: open_water}
  - {class: buoy, start: 20}
  - {class: boat, start: 40}
  - {class: shoal, start: 60}
  - {class: boat, start: 80}
  - {class: open_water, start: 100}
  - {class: shoal, start: 120}
  - {class: buoy, start: 140}
faults:
  - {sensors: [camera], start: 85, end: 88}
