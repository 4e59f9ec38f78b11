# Fitted by `rmpis fit` to 800 labelled rows.
# Modes, bins, smoothing, weights and rates were chosen on held-out blocks of time.
format: 2
classes: [boat, buoy, open_water, shoal]

penalties:  # the row is the true class; the columns, in that order, the reported
  boat:       [0, 6, 20, 4]
  buoy:       [1, 0, 8, 2]
  open_water: [2, 1, 0, 2]
  shoal:      [10, 10, 20, 0]

budget: 3               # sensors active at once; after a change, fit again
failures: 1             # platforms that they must be able to lose
objective: total        # counts every confusion, which suits fitted likelihoods
horizon: 0.301          # seconds of readings by which a set is judged
decision: expected      # the least mean penalty; `minimax` is more cautious
plausible_ratio: 0.01   # of the highest belief; a class below is ruled out
switch_rate: 0.15       # how fast belief in a class fades, per second
cross_check: true       # whether to fail a contradicted sensor
cross_check_weight: 1   # lower is more lenient

# weight: the exponent on the likelihood; below 1 where other sensors say the same.
# rate: readings a second. bins: an edge belongs to the bin above.
# likelihood: for each class or each of its modes, the chance of each bin or symbol.
sensors:
  - name: bow/sonar
    platform: bow/sonar
    topic: "/bow/sonar"
    type: sensor_msgs/msg/Range
    field: range
    rate: 10
    timeout: 1
    health: "bow_sonar: *"
    weight: 0.497
    bins: [4, 8, 11]
    likelihood:
      boat:       [0.13699, 0.44325, 0.27899, 0.14077]
      buoy:       [0.38945, 0.35910, 0.14533, 0.10612]
      open_water: [0.03798, 0.11652, 0.24434, 0.60116]
      shoal:      [0.78055, 0.15613, 0.04136, 0.02196]

  - name: camera/label
    platform: camera/label
    topic: "/camera/label"
    type: std_msgs/msg/String
    field: data
    rate: 5
    timeout: 1
    health: "camera_driver: *"
    weight: 1
    symbols: [boat, buoy, open_water, shoal]
    likelihood:
      boat:       [0.66576, 0.11639, 0.09655, 0.12130]
      buoy:       [0.08161, 0.70054, 0.09160, 0.12625]
      open_water: [0.09151, 0.09163, 0.73516, 0.08170]
      shoal:      [0.13111, 0.11144, 0.08170, 0.67575]

  - name: thermal/temperature
    platform: thermal/temperature
    topic: "/thermal/temperature"
    type: sensor_msgs/msg/Temperature
    field: temperature
    rate: 5
    timeout: 1
    health: "thermal: *"
    weight: 1
    bins: [10, 16, 22]
    likelihood:
      boat:       [0.04911, 0.12609, 0.28366, 0.54114]
      buoy:       [0.51446, 0.31421, 0.14504, 0.02629]
      open_water: [0.57881, 0.29936, 0.10049, 0.02134]
      shoal:      [0.70258, 0.20035, 0.06583, 0.03124]

  - name: radar/strength
    platform: radar/strength
    topic: "/radar/strength"
    type: std_msgs/msg/Float32
    field: data
    rate: 5
    timeout: 1
    health: "radar_node: *"
    weight: 1
    bins: [24, 35]
    likelihood:
      boat:       [0.10766, 0.60723, 0.28511]
      buoy:       [0.03340, 0.19139, 0.77521]
      open_water: [0.82548, 0.11713, 0.05739]
      shoal:      [0.52845, 0.40426, 0.06729]

  - name: hydrophone/pressure
    platform: hydrophone/pressure
    topic: "/hydrophone/pressure"
    type: sensor_msgs/msg/FluidPressure
    field: fluid_pressure
    rate: 2
    timeout: 2.5
    health: hydrophone
    weight: 0.969
    bins: [2, 3.5]
    likelihood:
      boat:       [0.08861, 0.35717, 0.55422]
      buoy:       [0.36133, 0.29656, 0.34211]
      open_water: [0.41184, 0.41777, 0.17039]
      shoal:      [0.22497, 0.36727, 0.40776]
