# A made-up boat, from which `rmpis simulate` makes bags to try the manual on.
format: 2
classes: [open_water, buoy, boat, shoal]
penalties: costs.csv
budget: 5
horizon: 1

sensors:
  - name: sonar
    topic: /bow/sonar
    type: sensor_msgs/msg/Range
    field: range
    health: "bow_sonar: *"
    rate: 10
    bins: [4, 8, 12]
    likelihood:
      open_water: [0.05, 0.10, 0.25, 0.60]
      buoy:       [0.35, 0.35, 0.20, 0.10]
      boat:       [0.20, 0.35, 0.30, 0.15]
      shoal:      [0.80, 0.12, 0.05, 0.03]

  - name: camera
    topic: /camera/label
    health: "camera_driver: *"
    rate: 5
    accuracy: 0.7
    groups: []

  - name: thermal
    topic: /thermal/temperature
    type: sensor_msgs/msg/Temperature
    field: temperature
    health: "thermal: *"
    rate: 5
    bins: [10, 16, 24]
    likelihood:
      open_water: [0.50, 0.35, 0.10, 0.05]
      buoy:       [0.45, 0.35, 0.15, 0.05]
      boat:       [0.05, 0.15, 0.30, 0.50]
      shoal:      [0.70, 0.20, 0.07, 0.03]

  - name: radar
    topic: /radar/strength
    type: std_msgs/msg/Float32
    health: "radar_node: *"
    rate: 5
    bins: [20, 40]
    likelihood:
      open_water: [0.80, 0.15, 0.05]
      buoy:       [0.05, 0.20, 0.75]
      boat:       [0.10, 0.65, 0.25]
      shoal:      [0.55, 0.40, 0.05]

  - name: hydrophone
    topic: /hydrophone/pressure
    type: sensor_msgs/msg/FluidPressure
    field: fluid_pressure
    rate: 2
    bins: [2, 4]
    likelihood:
      open_water: [0.45, 0.35, 0.20]
      buoy:       [0.35, 0.35, 0.30]
      boat:       [0.15, 0.35, 0.50]
      shoal:      [0.30, 0.35, 0.35]
