# Parameters for the selector, under any namespace. docs/reference/node.md describes them all.
/**/sensor_selector:
  ros__parameters:
    model: maritime
    autostart: true
    diagnostics_topic: /diagnostics
    solver: auto
    solve_time_limit: 1.0

    # These override the model file. ROS cannot read an empty list, so leave one out instead.
    # budget: 5
    # failures: 1
    # exclude: [a_sensor_under_repair]
