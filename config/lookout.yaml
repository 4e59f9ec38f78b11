# A boat with a radar and six cameras all round, and power for the radar and one camera.
# With `adapt`, the camera that faces the doubt is switched on. The sensors are invented.
format: 2
classes: [buoy, kayak, yacht, ferry]
penalties:
  # true \ reported  buoy kayak yacht ferry
  buoy:             [0,   1,    1,    2]
  kayak:            [10,  0,    4,    4]
  yacht:            [6,   2,    0,    1]
  ferry:            [10,  6,    4,    0]

budget: 2
failures: 0
objective: total
horizon: 1.0
adapt: 1.0
switch_rate: 0.001
track_timeout: 60
# With no `frame`, places are about the boat. On one that moves, set `frame: odom`.

sensors:
  - name: radar
    type: visualization_msgs/msg/MarkerArray
    position_field: markers[].pose.position
    position_error: 3
    rate: 2
    view: {range: 400}

  - &camera
    name: bow
    type: visualization_msgs/msg/MarkerArray
    field: markers[].text
    bearing_field: markers[].pose.position.x   # a column of pixels
    bearing_error: 0.01
    camera_info_topic: sensors/bow/camera_info
    enable_topic: sensors/bow/enable
    groups: []
    accuracy: 0.8
    rate: 5
    view: {facing_deg: 0, width_deg: 66, range: 400}
  - <<: *camera
    name: port_bow
    camera_info_topic: sensors/port_bow/camera_info
    enable_topic: sensors/port_bow/enable
    view: {facing_deg: 60, width_deg: 66, range: 400}
  - <<: *camera
    name: port_quarter
    camera_info_topic: sensors/port_quarter/camera_info
    enable_topic: sensors/port_quarter/enable
    view: {facing_deg: 120, width_deg: 66, range: 400}
  - <<: *camera
    name: stern
    camera_info_topic: sensors/stern/camera_info
    enable_topic: sensors/stern/enable
    view: {facing_deg: 180, width_deg: 66, range: 400}
  - <<: *camera
    name: stbd_quarter
    camera_info_topic: sensors/stbd_quarter/camera_info
    enable_topic: sensors/stbd_quarter/enable
    view: {facing_deg: -120, width_deg: 66, range: 400}
  - <<: *camera
    name: stbd_bow
    camera_info_topic: sensors/stbd_bow/camera_info
    enable_topic: sensors/stbd_bow/enable
    view: {facing_deg: -60, width_deg: 66, range: 400}
