"""A few seconds of the live graph through a survey of the model's wiring."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

import rclpy

from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.diagnostics.survey import Findings, Survey
from rmpis_ros.errors import InputError
from rmpis_ros.model.types import Model
from rmpis_ros.ros.graph import published_topics
from rmpis_ros.ros.message_types import sensor_class
from rmpis_ros.ros.process import make_executor, ros_running
from rmpis_ros.ros.subscriptions import Subscriptions
from rmpis_ros.sources.routes import Address, Route, plan_routes
from rmpis_ros.sources.symbols import read_statuses

_STEP = 0.1  # seconds


def survey_live(
    model: Model, address: Address, seconds: float, progress: Callable[[float], None]
) -> Findings:
    """Listen as a selector at this address would. Nothing is published, and no driver switched."""
    survey = Survey(model)

    def on_reading(sensors: Sequence[str], decode: Callable[[bytes], Any], raw: bytes) -> None:
        for sensor in sensors:
            survey.message(time.monotonic(), sensor, raw, decode)

    def on_statuses(topics: Sequence[str | None], message: Any) -> None:
        for topic in topics:
            survey.report(read_statuses(message), topic)

    def on_geometry(route: Route, message: Any) -> None:
        route.pass_geometry(survey, time.monotonic(), message)

    misfits = _misfits(model)
    unfit = {each.sensor for each in misfits}
    fit = replace(model, sensors=tuple(each for each in model.sensors if each.name not in unfit))
    with ros_running([]), ExitStack() as undo:
        node = rclpy.create_node("rmpis_check", start_parameter_services=False)
        executor = make_executor()
        undo.callback(executor.shutdown)
        undo.callback(node.destroy_node)
        callbacks = on_reading, on_statuses, on_geometry
        heard = Subscriptions(
            node, undo, fit, address.diagnostics_topic, *callbacks, address.resolve
        )
        heard.catch_up()
        executor.add_node(node)
        undo.callback(executor.remove_node, node)
        started = shown = time.monotonic()
        while (now := time.monotonic()) < started + seconds:
            executor.spin_once(timeout_sec=_STEP)
            if now > shown + _STEP:
                shown = now
                progress((now - started) / seconds)
        routes = plan_routes(model, address.diagnostics_topic, address.resolve)
        topics = published_topics(node, routes, address.namespace)
    findings = survey.findings(routes, topics, misfits)
    return replace(findings, notes=(*heard.lacks, *findings.notes))


def _misfits(model: Model) -> list[Mismatch]:
    """The sensors whose type is not installed, or lacks their fields."""
    misfits = []
    for sensor in model.sensors:
        try:
            sensor_class(sensor)
        except InputError as error:
            misfits.append(Mismatch(sensor.name, "field", True, partial(str, error)))
    return misfits
