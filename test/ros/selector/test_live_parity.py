"""The live node makes of some readings what `test_parity.py` has every other way make of them."""

import sys

import pytest

from support.parity import CLASSES, Draw, labels


@pytest.mark.parametrize(("form", "seed"), [("bag", 0), ("table", 1)])
def test_the_live_node(ros, tmp_path, form, seed):
    """With no forgetting, the belief shows every reading, and does not depend on when it came."""
    draw = Draw(seed, tmp_path, switch_rate=0)
    view = ros.selector(draw.model, use_sim_time="true").ready()
    path = draw.bag() if form == "bag" else draw.table()
    player = ros.run(sys.executable, "-m", "rmpis_ros", "play", draw.model, path, "--speed", 4)
    ros.until(lambda: player.popen.poll() is not None)
    ros.until(lambda: view.tracks["target"]["readings"] == str(len(draw.used)))
    beliefs, track = draw.beliefs(scored=form == "bag"), view.tracks["target"]
    found = [float(track[f"belief/{name}"]) for name in CLASSES]
    assert found == pytest.approx(beliefs[-1], rel=1e-6, abs=0)
    assert track["label"] == CLASSES[labels(beliefs)[-1]]
