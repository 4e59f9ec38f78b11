"""A bag whose labels are about the scene as a whole."""

import tracemalloc

import numpy as np
import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rmpis_ros import load_model, replay
from rmpis_ros.bags.writer import write_bag
from rmpis_ros.model.field_types import Message
from support.message_types import install_types
from support.tables import noisy_rows, write_rows

QUICK = "--modes", 1


def save(path, messages):
    write_bag(path, {x.topic: x.type for x in messages}, sorted(messages, key=lambda x: x.time))
    return path


def trip(folder, seed=0, rows=200, extra=lambda time, row, kind: ()):
    """`noisy_rows` at 10 Hz in three types, with all else that a robot records. And a logbook."""
    messages, spans = [], [["start", "end", "class"]]
    for row, (heat, echo, noise, kind) in enumerate(noisy_rows(rows, seed)[1:]):
        time = row / 10
        status = [
            {"name": "keel_sonar: Link", "level": 2 * (12 < time < 13)},
            {"name": "cpu: load"},
        ]
        messages += [
            Message(time, "/truth", "std_msgs/msg/String", {"data": kind}),
            Message(
                time + 0.01,
                "/heat",
                "sensor_msgs/msg/Temperature",
                {"temperature": heat, "variance": noise},
            ),
            Message(
                time + 0.02, "/keel/sonar", "sensor_msgs/msg/Range", {"range": echo, "max_range": 9}
            ),
            Message(time + 0.03, "/hum", "std_msgs/msg/Float32MultiArray", {"data": [noise]}),
            Message(time + 0.04, "/packets", "std_msgs/msg/UInt8", {"data": row % 128}),
            Message(time + 0.05, "/scan", "sensor_msgs/msg/LaserScan", {"ranges": [echo] * 90}),
            *[
                Message(
                    time, "/diagnostics", "diagnostic_msgs/msg/DiagnosticArray", {"status": status}
                )
            ]
            * (row % 5 == 0),
            *extra(time, row, kind),
        ]
        spans.append([time, (row + 1) / 10, kind])
    return (
        save(folder / f"trip{seed}", messages),
        "--logbook",
        write_rows(folder / f"book{seed}.csv", spans),
    )


@pytest.fixture
def fit(rmpis, tmp_path):
    def run(*words):
        result = rmpis("fit", *words, *QUICK, "-o", tmp_path / "model.yaml", "--json")
        result.model = load_model(tmp_path / "model.yaml") if result.code == 0 else None
        return result

    return run


def test_the_model_is_wired_and_passes_check_and_replay_as_it_is(fit, rmpis, tmp_path):
    bag, *logbook = trip(tmp_path)
    result = fit(bag, *logbook, "--ignore", "truth")
    assert [
        (x.name, x.source.topic, x.source.field.text, x.source.rate, x.health.timeout, x.platform)
        for x in result.model.sensors
    ] == [
        ("heat", "/heat", "temperature", 10, 1, "heat"),
        ("keel/sonar", "/keel/sonar", "range", 10, 1, "keel/sonar"),
        ("hum", "/hum", "data[0]", 10, 1, "hum"),
    ]
    left = {
        "/heat.variance": "a covariance",
        "/packets.data": "a clock or a counter",
        "/scan.ranges": "bulk data",
    }
    assert left.items() <= result.json["left"].items()
    assert rmpis("check", tmp_path / "model.yaml", bag).code == 0
    replayed = replay(result.model, bag)
    replayed.check([{"inactive": "keel/sonar", "after": 12.5, "within": 0.01}])
    assert replayed.warnings == ()


@pytest.mark.parametrize("by_topic", [False, True])
def test_a_bag_gives_the_likelihoods_and_the_score_of_its_table(fit, rmpis, tmp_path, by_topic):
    def outcome(*log):
        model = fit(*log, *flags).model
        found = rmpis("evaluate", tmp_path / "model.yaml", *log, "--json").json
        likelihoods = np.hstack([sensor.likelihood for sensor in model.sensors]).tolist()
        return likelihoods, model.horizon, found["confusion"], found["in_time"]["error"]

    flags = "--rate", 10
    dense = outcome(write_rows(tmp_path / "log.csv", noisy_rows(200, 0)), "--label", "kind")
    bag, *logbook = trip(tmp_path)
    flags = "--sensors", "heat", "keel", "/hu*"
    assert outcome(bag, *(("--label", "truth") if by_topic else logbook)) == dense


def test_a_sensor_that_repeats_itself_faster_counts_no_more(fit, tmp_path):
    heat = [row[0] for row in noisy_rows(200, 0)[1:]]

    def copies(time, row, _):
        return [
            Message(time + n / 50, "/copy", "std_msgs/msg/Float64", {"data": heat[row]})
            for n in range(5)
        ]

    model = fit(*trip(tmp_path, extra=copies), "--sensors", "heat", "keel", "copy").model
    table = [
        ["heat", "echo", "copy", "kind"],
        *([a, b, a, x] for a, b, _, x in noisy_rows(200, 0)[1:]),
    ]
    dense = fit(write_rows(tmp_path / "log.csv", table), "--label", "kind", "--rate", 10).model
    assert [sensor.source.rate for sensor in model.sensors] == [10, 10, 50]
    assert [x.emission.weight * x.source.rate for x in model.sensors] == pytest.approx(
        [x.emission.weight * 10 for x in dense.sensors], rel=0.01
    )


def test_a_field_that_was_left_is_taken_by_its_name(fit, tmp_path):
    model = fit(*trip(tmp_path), "--sensors", "/scan.ranges[45]", "/packets").model
    assert [x.source.field.text for x in model.sensors] == ["data", "ranges[45]"]


def test_several_bags_are_groups_and_like_keeps_an_edit(fit, tmp_path):
    (first, *book), (second, *other) = (trip(tmp_path, seed) for seed in (0, 1))
    assert fit(first, second, *book, *other, "--ignore", "truth").json["rows"] == 400
    path = tmp_path / "model.yaml"
    assert "held-out groups" in path.read_text()
    path.write_text(path.read_text().replace("name: heat", "name: mast\n    enable_topic: /on"))
    again = fit(second, *other, "--like", path, "--horizon", 7)
    assert (again.json["rows"], again.model.horizon) == (200, 7)
    assert (again.model.sensors[0].name, again.model.sensors[0].health.enable_topic) == (
        "mast",
        "/on",
    )


def test_a_detectors_best_hypothesis_and_what_its_scores_are_worth(fit, tmp_path, monkeypatch):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(install_types(tmp_path)))
    random = np.random.default_rng(0)

    def camera(time, _, kind):
        score = random.uniform(10, 90)
        said = kind if score > 50 else str(random.choice(["boat", "buoy", "whale"]))
        found = [
            {"results": [{"hypothesis": {"class_id": x, "score": p}}]}
            for x, p in (("kite", 1), (said, score))
        ]
        return [Message(time, "/camera", "vision_msgs/msg/Detection2DArray", {"detections": found})]

    bag, *logbook = trip(tmp_path, rows=280, extra=camera)
    model = fit(bag, *logbook, "--sensors", "camera").model
    (sensor,) = model.sensors
    assert sensor.symbols == ("boat", "buoy", "whale")
    assert sensor.emission.worth(15) < 0.2 < 0.8 < sensor.emission.worth(85)
    assert replay(model, bag).warnings == ()


@pytest.mark.parametrize("is_text", [True, False])
def test_to_see_nothing_is_a_reading(fit, rmpis, tmp_path, monkeypatch, is_text):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(install_types(tmp_path)))

    def camera(time, _, kind):
        seen = [kind] * (kind != "whale")
        if not is_text:
            sizes = [3.0 + (x == "boat") for x in seen]
            return [Message(time, "/camera", "std_msgs/msg/Float32MultiArray", {"data": sizes})]
        found = [{"results": [{"hypothesis": {"class_id": x, "score": 0.8}}]} for x in seen]
        return [Message(time, "/camera", "vision_msgs/msg/Detection2DArray", {"detections": found})]

    bag, *logbook = trip(tmp_path, extra=camera)
    model = fit(bag, *logbook, "--sensors", "camera").model
    assert model.sensors[0].emission.empty == ("nothing" if is_text else "-1")
    assert rmpis("evaluate", tmp_path / "model.yaml", bag, *logbook, "--json").json["error"] == 0
    replayed = replay(model, bag)
    assert (replayed.used, replayed.warnings) == (200, ())
    assert "whale" in {each.label for each in replayed.classifications}


def test_a_driver_that_delivers_in_batches_has_its_mean_rate(fit, tmp_path):
    def batch(time, row, _):
        values = np.random.default_rng(row).normal(size=20).tolist()
        return [
            Message(time + n * 2e-4, "/usb", "std_msgs/msg/Float64", {"data": x})
            for n, x in enumerate(values)
        ]

    result = fit(*trip(tmp_path, extra=batch), "--sensors", "heat", "usb")
    usb = next(each for each in result.model.sensors if each.name == "usb")
    assert (usb.source.rate, usb.health.timeout) == (pytest.approx(200, rel=0.02), 1)
    assert result.json["rows"] == 200


def test_what_only_tells_the_time_or_the_truth_is_left_out_or_told_of(fit, tmp_path):
    random = np.random.default_rng(0)

    def others(time, *_):
        volts, place = random.normal(25 - time / 10, 0.1), {"x": random.normal()}
        return [
            Message(time, "/battery", "std_msgs/msg/Float64", {"data": volts}),
            Message(time, "/pose", "geometry_msgs/msg/PoseStamped", {"pose": {"position": place}}),
        ]

    result = fit(*trip(tmp_path, extra=others))
    assert result.json["left"]["/battery.data"] == "it drifts one way"
    assert result.json["left"]["/pose.pose.position.x"].startswith("a place")
    assert "merely repeat the truth: 'truth'" in result.err


def test_a_topic_that_one_bag_lacks_is_told_of(fit, tmp_path):
    def own(time, row, _):
        return [Message(time, "/r2/depth", "std_msgs/msg/Float64", {"data": row * 7 % 5})]

    (first, *book), (second, *other) = trip(tmp_path), trip(tmp_path, 1, extra=own)
    assert "trip0: it lacks '/r2/depth'" in fit(first, second, *book, *other).err


def test_memory_follows_the_fields_and_not_the_bag(fit, tmp_path):
    def peak(seed, size):
        image = "sensor_msgs/msg/Image", {"encoding": "x" * size}
        words = trip(tmp_path, seed, 100, lambda time, *_: [Message(time, "/image", *image)])
        fit(*words)
        tracemalloc.start()
        assert fit(*words).code == 0
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(1, 300_000) < peak(0, 30_000) + 4e6


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "either --logbook CSV or --label TOPIC"),
        (("--label", "/truht"), "did you mean '/truth'"),
        (("--label", "/keel/sonar"), "say which field has the class"),
        (("--label", "truth", "--sensors", "haet"), "--sensors: unknown topic or field 'haet'"),
        (("--label", "truth", "--sensors", "scan"), "/scan.ranges: bulk data"),
        (("--label", "truth", "--rate", 5), "--rate is for tables"),
    ],
)
def test_bad_input_is_named(fit, tmp_path, flags, words):
    result = fit(trip(tmp_path, rows=60)[0], *flags)
    assert (result.code, words in result.err) == (2, True), result.err
