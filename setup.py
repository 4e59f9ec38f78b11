"""Packaging for both colcon and pip."""

import re
from pathlib import Path

from setuptools import find_packages, setup

NAME = "rmpis_ros"
# `colcon build --symlink-install` runs a link to this file, in a folder that lacks the others.
SOURCE = Path(__file__).resolve().parent
VERSION = re.findall(r'__version__ = "(.+)"', (SOURCE / NAME / "__init__.py").read_text("utf-8"))[0]

# Community builds of ROS 2 for Linux on x86-64, pinned to the versions that the tests ran on.
_MESSAGES = [
    "diagnostic-msgs",
    "nav-msgs",
    "sensor-msgs",
    "std-msgs",
    "std-srvs",
    "visualization-msgs",
]
KILTED = ["ros-rclpy[fastrtps]==9.1.2", *(f"ros-{name}==5.5.1" for name in _MESSAGES)]
JAZZY = ["ros-jazzy-rclpy[fastrtps]==7.1.6", *(f"ros-jazzy-{name}==5.3.6" for name in _MESSAGES)]


def shared(folder: str) -> list[tuple[str, list[str]]]:
    """A folder's files, to go under `share/` with their layout kept."""
    found = sorted((SOURCE / folder).rglob("*.*"))
    files = [path.relative_to(SOURCE) for path in found if path.suffix != ".pyc"]
    return [(f"share/{NAME}/{path.parent.as_posix()}", [path.as_posix()]) for path in files]


setup(
    name=NAME,
    version=VERSION,
    description="Robust sensor selection and penalty-aware classification for ROS 2",
    long_description=(SOURCE / "README.md").read_text("utf-8"),
    long_description_content_type="text/markdown",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={NAME: ["py.typed", "report/replay/*.css"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        # pip puts console scripts in bin/, but `ros2 run` and launch_ros look here.
        (f"lib/{NAME}", ["scripts/selector", "scripts/simulator"]),
        *shared("launch"),
        *shared("config"),
    ],
    # No minimum here may exceed Ubuntu 22.04's version. `scripts/in-env oldest` pins each `>=`.
    install_requires=["numpy>=1.21.2", "scipy>=1.8", "PyYAML>=5.4", "rich>=11.2"],
    extras_require={
        "ros": KILTED,
        "ros-jazzy": JAZZY,
        "bags": ["rosbags>=0.11.9", "lz4>=4.0", "backports.zstd>=1.0; python_version < '3.14'"],
        "plot": ["matplotlib>=3.5"],
        # The plugin of launch_testing fails on pytest 9.
        "test": ["pytest>=6.2.5,<9", "hypothesis>=6.36", "psutil>=5.9"],
        "dev": [
            "cyclonedds==11.0.1; platform_machine == 'x86_64'",
            "pytest-xdist",
            "ruff==0.17.8",
            "mypy==2.5.0",
            "types-PyYAML",
            "import-linter",
        ],
    },
    entry_points={
        "console_scripts": [
            f"rmpis = {NAME}.cli.main:main",
            f"rmpis-selector = {NAME}.ros.executables:selector",
            f"rmpis-simulator = {NAME}.ros.executables:simulator",
        ]
    },
)
