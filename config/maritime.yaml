# Maritime threat detection: the ten classes of Bhargav, Sundaram and Ghasemi (arXiv 2502.14738).
# The sensors and their likelihoods are invented for illustration, and describe no real equipment.
format: 2

classes:
  - warship
  - submarine
  - fishing_vessel
  - cargo_ship
  - tanker
  - speedboat
  - drone_swarm
  - pirate_skiff
  - floating_debris
  - background_noise

# This matrix is ours. It keeps the paper's tiers: high for a threat taken as benign, moderate for
# a false alarm, low between like things. It also keeps the three entries that the paper's text
# gives, as hundredths: warship as noise 22, fishing vessel as skiff 15, speedboat as noise 5.
penalties:
  # true \ reported  war  sub   fish  cargo tank  speed drone skiff debris noise
  warship:          [0,    0.06, 0.19, 0.18, 0.18, 0.18, 0.07, 0.08, 0.21, 0.22]
  submarine:        [0.06, 0,    0.21, 0.20, 0.20, 0.20, 0.08, 0.09, 0.24, 0.25]
  fishing_vessel:   [0.14, 0.14, 0,    0.02, 0.02, 0.03, 0.13, 0.15, 0.04, 0.05]
  cargo_ship:       [0.14, 0.13, 0.02, 0,    0.01, 0.03, 0.12, 0.13, 0.05, 0.06]
  tanker:           [0.14, 0.13, 0.03, 0.01, 0,    0.03, 0.12, 0.13, 0.06, 0.06]
  speedboat:        [0.12, 0.12, 0.02, 0.03, 0.03, 0,    0.12, 0.14, 0.04, 0.05]
  drone_swarm:      [0.07, 0.08, 0.20, 0.20, 0.20, 0.18, 0,    0.06, 0.23, 0.24]
  pirate_skiff:     [0.07, 0.08, 0.19, 0.18, 0.18, 0.17, 0.06, 0,    0.20, 0.21]
  floating_debris:  [0.12, 0.13, 0.03, 0.04, 0.04, 0.03, 0.11, 0.11, 0,    0.01]
  background_noise: [0.11, 0.12, 0.03, 0.03, 0.03, 0.03, 0.11, 0.10, 0.01, 0]

decision: minimax  # the paper's cautious rule
budget: 6          # of the 14 sensors
failures: 2        # of the 7 platforms
objective: total
horizon: 1.5
switch_rate: 0.002
stale_after: 3.0
track_timeout: 3.0

sensors:
  # The frigate.
  - name: surface_radar   # hull length in metres, every contact in one message
    platform: frigate
    type: visualization_msgs/msg/MarkerArray
    field: markers[].scale.x
    track_field: markers[].ns
    position_field: markers[].pose.position
    position_error: 6
    rate: 5
    timeout: 2.0
    health: "surface_radar: *"
    enable_topic: sensors/surface_radar/enable
    bins: [4, 14, 60]
    symbols: [speck, small, medium, large]
    likelihood:
      warship:          &large  [0.01, 0.02, 0.07, 0.90]
      submarine:        &speck  [0.90, 0.07, 0.02, 0.01]
      fishing_vessel:           [0.02, 0.12, 0.80, 0.06]
      cargo_ship:       *large
      tanker:           *large
      speedboat:        &small  [0.08, 0.82, 0.09, 0.01]
      drone_swarm:      *speck
      pirate_skiff:     *small
      floating_debris:  *speck
      background_noise: *speck

  - name: ais_receiver    # the ship type that a contact declares, if any
    platform: frigate
    type: diagnostic_msgs/msg/KeyValue
    field: value
    track_field: key
    rate: 2
    symbols: [silent, fishing, cargo, tanker, pleasure]
    likelihood:
      warship:          &dark   [0.96, 0.01, 0.01, 0.01, 0.01]
      submarine:        *dark
      fishing_vessel:           [0.30, 0.67, 0.01, 0.01, 0.01]
      cargo_ship:               [0.05, 0.01, 0.90, 0.03, 0.01]
      tanker:                   [0.05, 0.01, 0.03, 0.90, 0.01]
      speedboat:                [0.45, 0.01, 0.01, 0.01, 0.52]
      drone_swarm:      *dark
      pirate_skiff:     *dark
      floating_debris:  *dark
      background_noise: *dark

  # The patrol boat.
  - name: doppler_radar   # speed in metres a second
    platform: patrol_boat
    type: nav_msgs/msg/Odometry
    field: twist.twist.linear.x
    track_field: child_frame_id
    rate: 4
    timeout: 2.0
    bins: [1, 6, 12]
    symbols: [adrift, slow, steady, fast]
    likelihood:
      warship:          &steady [0.01, 0.12, 0.75, 0.12]
      submarine:        &adrift [0.88, 0.09, 0.02, 0.01]   # dived, it returns nothing
      fishing_vessel:           [0.10, 0.80, 0.09, 0.01]
      cargo_ship:       *steady
      tanker:           *steady
      speedboat:        &fast   [0.01, 0.03, 0.11, 0.85]
      drone_swarm:      *fast
      pirate_skiff:     *fast
      floating_debris:  *adrift
      background_noise: *adrift

  - name: mast_camera     # a detector's labelled boxes
    platform: patrol_boat
    type: visualization_msgs/msg/MarkerArray
    field: markers[].text
    track_field: markers[].ns
    position_field: markers[].pose.position
    position_error: 10
    rate: 4
    accuracy: 0.75
    groups:
      - [cargo_ship, tanker]
      - [fishing_vessel, speedboat, pirate_skiff]
      - [background_noise, submarine, floating_debris, drone_swarm]

  # Our own submarine.
  - name: towed_sonar     # a classifier of propeller noise
    platform: escort_sub
    type: diagnostic_msgs/msg/KeyValue
    field: value
    track_field: key
    rate: 4
    accuracy: 0.8
    groups:
      - [cargo_ship, submarine, tanker]
      - [speedboat, pirate_skiff]
      - [background_noise, floating_debris, drone_swarm]

  - name: bow_sonar       # the depth of the echo in metres
    platform: escort_sub
    type: geometry_msgs/msg/PointStamped
    field: point.z
    track_field: header.frame_id
    rate: 2
    enable_topic: sensors/bow_sonar/enable
    bins: [0.2, 4, 25]
    symbols: [no_echo, shallow, deep, dived]
    likelihood:
      warship:          &deep    [0.01, 0.07, 0.89, 0.03]
      submarine:                 [0.03, 0.01, 0.06, 0.90]
      fishing_vessel:   &shallow [0.08, 0.85, 0.06, 0.01]
      cargo_ship:       *deep
      tanker:           *deep
      speedboat:        *shallow
      drone_swarm:      &no_echo [0.90, 0.07, 0.02, 0.01]
      pirate_skiff:     *shallow
      floating_debris:  *shallow
      background_noise: *no_echo

  # Two moored buoys.
  - name: hydrophone      # sound pressure in pascals
    platform: north_buoy
    type: sensor_msgs/msg/FluidPressure
    field: fluid_pressure
    track_field: header.frame_id
    rate: 4
    bins: [2, 10, 50]
    symbols: [ambient, quiet, loud, very_loud]
    likelihood:
      warship:          &loud    [0.01, 0.12, 0.75, 0.12]
      submarine:        &quiet   [0.18, 0.72, 0.09, 0.01]
      fishing_vessel:   *quiet
      cargo_ship:       &roaring [0.01, 0.02, 0.15, 0.82]
      tanker:           *roaring
      speedboat:        *loud
      drone_swarm:      &ambient [0.88, 0.09, 0.02, 0.01]
      pirate_skiff:     *loud
      floating_debris:  *ambient
      background_noise: *ambient

  - name: magnetometer    # the anomaly in teslas
    platform: north_buoy
    type: sensor_msgs/msg/MagneticField
    field: magnetic_field.z
    track_field: header.frame_id
    rate: 2
    bins: [2.0e-8, 5.0e-8]
    symbols: [none, degaussed, steel]
    likelihood:
      warship:          &naval   [0.12, 0.78, 0.10]
      submarine:        *naval
      fishing_vessel:   &no_iron [0.88, 0.10, 0.02]
      cargo_ship:       &steel   [0.02, 0.12, 0.86]
      tanker:           *steel
      speedboat:        *no_iron
      drone_swarm:      *no_iron
      pirate_skiff:     *no_iron
      floating_debris:  *no_iron
      background_noise: *no_iron

  - name: air_microphone  # a classifier of engine noise
    platform: south_buoy
    type: diagnostic_msgs/msg/KeyValue
    field: value
    track_field: key
    rate: 4
    accuracy: 0.7
    groups:
      - [cargo_ship, warship, tanker, fishing_vessel]
      - [background_noise, submarine, floating_debris]

  - name: wake_gauge      # the height of the wake in metres
    platform: south_buoy
    type: sensor_msgs/msg/Range
    field: range
    track_field: header.frame_id
    rate: 4
    bins: [0.2, 0.5]
    symbols: [flat, low, high]
    likelihood:
      warship:          &high [0.05, 0.20, 0.75]
      submarine:        &flat [0.80, 0.15, 0.05]
      fishing_vessel:   &low  [0.20, 0.65, 0.15]
      cargo_ship:       *high
      tanker:           *high
      speedboat:        *low
      drone_swarm:      *flat
      pirate_skiff:     *low
      floating_debris:  *flat
      background_noise: *flat

  # Two UAVs.
  - name: infrared        # the hottest spot in degrees Celsius
    platform: high_uav
    type: sensor_msgs/msg/Temperature
    field: temperature
    track_field: header.frame_id
    rate: 4
    bins: [20, 45, 120]
    symbols: [sea, warm, hot, very_hot]
    likelihood:
      warship:          &warm  [0.08, 0.78, 0.12, 0.02]
      submarine:        &sea   [0.88, 0.09, 0.02, 0.01]
      fishing_vessel:   &hot   [0.02, 0.12, 0.74, 0.12]
      cargo_ship:       &stack [0.01, 0.03, 0.16, 0.80]
      tanker:           *stack
      speedboat:        *hot
      drone_swarm:      *warm
      pirate_skiff:     *stack
      floating_debris:  *sea
      background_noise: *sea

  - name: imaging_radar   # a classifier of radar images
    platform: high_uav
    type: visualization_msgs/msg/MarkerArray
    field: markers[].text
    track_field: markers[].ns
    position_field: markers[].pose.position
    position_error: 8
    rate: 2
    accuracy: 0.8
    groups:
      - [speedboat, pirate_skiff, fishing_vessel, floating_debris]
      - [background_noise, submarine, drone_swarm]

  - name: zoom_camera     # a detector's labelled boxes, from close by
    platform: low_uav
    type: visualization_msgs/msg/MarkerArray
    field: markers[].text
    track_field: markers[].ns
    position_field: markers[].pose.position
    position_error: 5
    rate: 4
    timeout: 2.0
    accuracy: 0.75
    groups:
      - [cargo_ship, warship, tanker]
      - [background_noise, submarine, drone_swarm]

  - name: magnetic_boom   # the anomaly in teslas
    platform: low_uav
    type: sensor_msgs/msg/MagneticField
    field: magnetic_field.z
    track_field: header.frame_id
    rate: 2
    bins: [2.0e-8, 5.0e-8]
    symbols: [none, degaussed, steel]
    likelihood:
      warship:          *naval
      submarine:        *naval
      fishing_vessel:   *no_iron
      cargo_ship:       *steel
      tanker:           *steel
      speedboat:        *no_iron
      drone_swarm:      *no_iron
      pirate_skiff:     *no_iron
      floating_debris:  *no_iron
      background_noise: *no_iron
