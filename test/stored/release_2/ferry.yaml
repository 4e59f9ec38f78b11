# A ferry's radar, camera and AIS receiver. Each has its own ids or none, so they meet by their
# places. The likelihoods are invented, and the types are ones that every ROS 2 has.
format: 2
classes: [kayak, buoy, motorboat, ship]
penalties:
  kayak:     [0, 20, 5, 5]
  buoy:      [2, 0,  2, 2]
  motorboat: [2, 10, 0, 1]
  ship:      [4, 10, 2, 0]
budget: 3
failures: 1
horizon: 2
switch_rate: 0.01
track_timeout: 15
frame: map
origin: [63.44, 10.40]

sensors:
  - name: radar     # each contact's length in metres
    type: visualization_msgs/msg/MarkerArray
    field: markers[].scale.x
    track_field: markers[].id
    own_ids: true
    position_field: markers[].pose.position
    position_error: 5
    rate: 2
    timeout: 3
    bins: [5, 20]
    symbols: [small, medium, large]
    likelihood:
      kayak:     [0.80, 0.18, 0.02]
      buoy:      [0.80, 0.18, 0.02]
      motorboat: [0.25, 0.65, 0.10]
      ship:      [0.02, 0.13, 0.85]

  - name: camera    # each box's class, score and pixel column
    type: visualization_msgs/msg/MarkerArray
    field: markers[].text
    score_field: markers[].color.a
    min_score: 0.2
    bearing_field: markers[].pose.position.x
    bearing_error: 0.01
    camera_info_topic: camera/camera_info
    rate: 5
    weight: 0.5
    symbols: [person, float, boat]
    likelihood:
      kayak:     [0.60, 0.15, 0.25]
      buoy:      [0.10, 0.80, 0.10]
      motorboat: [0.10, 0.05, 0.85]
      ship:      [0.05, 0.05, 0.90]

  - name: ais       # a vessel's own word on where it is, and nothing on its class
    type: sensor_msgs/msg/NavSatFix
    track_field: header.frame_id
    own_ids: true
    position_field: latitude
    position_error: 3
    rate: 0.5
