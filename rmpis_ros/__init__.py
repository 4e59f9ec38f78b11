"""Robust sensor selection and penalty-aware classification for ROS 2."""

__version__ = "0.1.0"
