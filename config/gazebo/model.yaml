# The model for world.sdf. Its likelihoods are invented for illustration.
format: 2
classes: [warship, cargo_ship, fishing_vessel, speedboat]
penalties:
  warship:        [0,    0.72, 0.76, 0.72]
  cargo_ship:     [0.56, 0,    0.08, 0.12]
  fishing_vessel: [0.56, 0.08, 0,    0.12]
  speedboat:      [0.48, 0.12, 0.08, 0]
decision: minimax
budget: 4
failures: 1
objective: total
horizon: 3.0
track_timeout: 10
acceleration: 4   # the runabout turns hard

sensors:
  # Gazebo's own lidar, read straight from the bridge: the metres from the gantry down to whatever
  # is under it. It has no track_field, so it reports on the track named `target`.
  - name: height_gauge
    platform: gantry
    type: sensor_msgs/msg/LaserScan
    field: ranges[1]
    rate: 10
    weight: 0.5     # one hull gives many readings in a row
    timeout: 2.0
    warmup: 10.0    # Gazebo's renderer is slow to start
    bins: [8, 14, 18, 19.5]
    symbols: [towering, tall, low, flat, water]
    likelihood:     # open water is as likely for every class, and so says nothing
      warship:        [0.001, 0.049, 0.049, 0.001, 0.9]
      cargo_ship:     [0.070, 0.002, 0.027, 0.001, 0.9]
      fishing_vessel: [0.001, 0.001, 0.068, 0.030, 0.9]
      speedboat:      [0.001, 0.001, 0.003, 0.095, 0.9]

  # The others each have ids of their own or none, so they meet by their places.
  - name: hydrophone    # a bearing from the gantry, which stands at the origin
    platform: gantry
    type: visualization_msgs/msg/MarkerArray
    field: markers[].text
    bearing_field: markers[].scale.x
    bearing_error: 0.04
    rate: 2
    accuracy: 0.7
    groups: [[cargo_ship, fishing_vessel], [warship, speedboat]]

  - name: shore_radar
    type: visualization_msgs/msg/MarkerArray
    field: markers[].text
    track_field: markers[].id
    own_ids: true
    position_field: markers[].pose.position
    position_error: 5
    rate: 2
    accuracy: 0.8
    groups: [[cargo_ship, warship]]

  - name: camera        # a stereo one, with a score for each box
    platform: patrol_boat
    type: visualization_msgs/msg/MarkerArray
    field: markers[].text
    score_field: markers[].color.a
    min_score: 0.25
    position_field: markers[].pose.position
    position_error: 4
    rate: 2
    accuracy: 0.8
    groups: [[fishing_vessel, speedboat]]

  - name: ais_receiver  # one vessel to a message
    platform: patrol_boat
    type: visualization_msgs/msg/Marker
    field: text
    track_field: ns
    own_ids: true
    position_field: pose.position
    position_error: 3
    rate: 1
    groups: [[warship, speedboat]]
