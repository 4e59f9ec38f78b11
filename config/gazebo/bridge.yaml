# For ros_gz_bridge. Relative ROS names land in the bridge's namespace, beside the two nodes.
- ros_topic_name: /clock
  gz_topic_name: /world/harbour/clock
  ros_type_name: rosgraph_msgs/msg/Clock
  gz_type_name: gz.msgs.Clock
  direction: GZ_TO_ROS

- ros_topic_name: sensors/height_gauge
  gz_topic_name: /height_gauge
  ros_type_name: sensor_msgs/msg/LaserScan
  gz_type_name: gz.msgs.LaserScan
  direction: GZ_TO_ROS

- ros_topic_name: poses/freighter
  gz_topic_name: /model/freighter/pose
  ros_type_name: geometry_msgs/msg/PoseStamped
  gz_type_name: gz.msgs.Pose
  direction: GZ_TO_ROS

- ros_topic_name: poses/corvette
  gz_topic_name: /model/corvette/pose
  ros_type_name: geometry_msgs/msg/PoseStamped
  gz_type_name: gz.msgs.Pose
  direction: GZ_TO_ROS

- ros_topic_name: poses/runabout
  gz_topic_name: /model/runabout/pose
  ros_type_name: geometry_msgs/msg/PoseStamped
  gz_type_name: gz.msgs.Pose
  direction: GZ_TO_ROS

- ros_topic_name: poses/patrol_boat
  gz_topic_name: /model/patrol_boat/pose
  ros_type_name: geometry_msgs/msg/PoseStamped
  gz_type_name: gz.msgs.Pose
  direction: GZ_TO_ROS
