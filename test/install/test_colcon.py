"""Both ways of building with colcon give a package that runs."""

import shutil
import subprocess

import pytest

from support.models import ROOT
from support.oldest import only_oldest
from support.ros import PATIENCE, SelectorView


@only_oldest
@pytest.mark.parametrize("flags", [[], ["--symlink-install"]], ids=["copied", "linked"])
def test_the_command_and_both_nodes_run_from_the_workspace(ros, tmp_path, flags):
    leftovers = shutil.ignore_patterns(".*", "*.egg-info", "__pycache__", "build", "install", "log")
    shutil.copytree(ROOT, tmp_path / "src" / "rmpis_ros", ignore=leftovers)
    del ros.environment["PYTHONPATH"]  # it leads to the checkout
    subprocess.run(["colcon", "build", *flags], cwd=tmp_path, env=ros.environment, check=True)

    def sourced(*words):
        return ros.run("sh", "-c", 'cd "$0" && . install/setup.sh && exec "$@"', tmp_path, *words)

    def output(*words):
        process = sourced(*words)
        assert process.popen.wait(PATIENCE) == 0
        return process.output

    prefix = tmp_path / "install" / "rmpis_ros"
    share = prefix / "share" / "rmpis_ros"
    for folder in ("launch", "config"):
        for path in (ROOT / folder).rglob("*.*"):
            if path.suffix != ".pyc":
                assert (share / path.relative_to(ROOT)).read_bytes() == path.read_bytes()
    where = "from rmpis_ros.model.shipped import config_folder; print(config_folder())"
    assert output("python", "-c", where).startswith(str(tmp_path))
    assert "proven optimal" in output(prefix / "bin" / "rmpis", "select", "maritime")

    executables = prefix / "lib" / "rmpis_ros"  # where `ros2 run` and launch_ros look
    nodes = [
        sourced(executables / name, "--ros-args", "-p", "model:=maritime")
        for name in ("selector", "simulator")
    ]
    view = SelectorView(ros)
    ros.until(lambda: int(view.state.get("used", 0)) > 0)
    assert [node.stop() for node in nodes] == [0, 0]
