"""The layouts of detection messages that no wheel has, as .msg files under a prefix."""

_HEADER = "std_msgs/Header header"
_DETECTION = (_HEADER, "ObjectHypothesisWithPose[] results", "BoundingBox{}D bbox", "string id")
TYPES = {
    "vision_msgs": {
        "ObjectHypothesis": ("string class_id", "float64 score"),
        "ObjectHypothesisWithPose": (
            "ObjectHypothesis hypothesis",
            "geometry_msgs/PoseWithCovariance pose",
        ),
        "Point2D": ("float64 x", "float64 y"),
        "Pose2D": ("Point2D position", "float64 theta"),
        "BoundingBox2D": ("Pose2D center", "float64 size_x", "float64 size_y"),
        "BoundingBox3D": ("geometry_msgs/Pose center", "geometry_msgs/Vector3 size"),
        "Classification": (_HEADER, "ObjectHypothesis[] results"),
        **{f"Detection{n}D": tuple(x.format(n) for x in _DETECTION) for n in (2, 3)},
        **{f"Detection{n}DArray": (_HEADER, f"Detection{n}D[] detections") for n in (2, 3)},
    },
    # The rest have the field names of the usual packages, and leave out what does not matter here.
    "radar_like": {
        "Track": (
            "unique_identifier_msgs/UUID uuid",
            "geometry_msgs/Point position",
            "geometry_msgs/Vector3 velocity",
            "geometry_msgs/Vector3 size",
            "uint16 classification",
            "float32[6] position_covariance",
        ),
        "Tracks": (_HEADER, "Track[] tracks"),
    },
    "yolo_like": {
        "Detection": (
            "int32 class_id",
            "string class_name",
            "float64 score",
            "string id",
            "vision_msgs/BoundingBox2D bbox",
            "vision_msgs/BoundingBox3D bbox3d",
            "KeyPoints keypoints",
        ),
        "KeyPoint": ("int32 id", "vision_msgs/Point2D point", "float64 score"),
        "KeyPoints": ("KeyPoint[] data",),
        "DetectionArray": (_HEADER, "Detection[] detections"),
    },
    "autoware_like": {
        "Guess": ("uint8 label", "float32 probability"),
        "Kinematics": ("geometry_msgs/PoseWithCovariance pose_with_covariance",),
        "Object": (
            "unique_identifier_msgs/UUID object_id",
            "float32 existence_probability",
            "Guess[] classification",
            "Kinematics kinematics",
        ),
        "Objects": (_HEADER, "Object[] objects"),
    },
    "ais_like": {
        "GeoPoint": ("float64 latitude", "float64 longitude"),
        "GeoPose": ("GeoPoint position",),
        "Static": ("string name", "uint8 ship_and_cargo_type"),
        "Contact": (_HEADER, "uint32 id", "Static static_info", "GeoPose pose"),
    },
}


def install_types(folder):
    """Write them all, and return the prefix to put in AMENT_PREFIX_PATH."""
    for package, types in TYPES.items():
        (folder / "share" / package / "msg").mkdir(parents=True, exist_ok=True)
        for name, fields in types.items():
            (folder / "share" / package / "msg" / f"{name}.msg").write_text(
                "\n".join(fields) + "\n"
            )
    return folder
