"""A few seconds of the live graph through a survey of the model's wiring."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import rclpy

from rmpis_ros.diagnostics.survey import Findings, Survey
from rmpis_ros.errors import InputError
from rmpis_ros.model.types import Model
from rmpis_ros.ros.graph import published_topics
from rmpis_ros.ros.message_types import sensor_class
from rmpis_ros.ros.process import make_executor, ros_running
from rmpis_ros.ros.subscriptions import Subscriptions
from rmpis_ros.sources.intake import Decode
from rmpis_ros.sources.routes import Address, Route, plan_routes

_STEP = 0.1  # seconds


def survey_live(
    model: Model, address: Address, seconds: float, progress: Callable[[float], None]
) -> Findings:
    """Listen as a selector at this address would. Nothing is published, and no driver switched."""
    survey = Survey(model)

    def on_message(route: Route, decode: Decode | None, message: Any) -> None:
        route.deliver(survey, time.monotonic(), message, decode)

    misfits = _misfits(model)
    fit = replace(model, sensors=tuple(each for each in model.sensors if each.name not in misfits))
    with ros_running([]), ExitStack() as undo:
        node = rclpy.create_node("rmpis_check", start_parameter_services=False)
        executor = make_executor()
        undo.callback(executor.shutdown)
        undo.callback(node.destroy_node)
        heard = Subscriptions(
            node, undo, fit, address.diagnostics_topic, on_message, address.resolve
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


def _misfits(model: Model) -> dict[str, InputError]:
    """The sensors whose type is not installed, or lacks their fields."""
    misfits = {}
    for sensor in model.sensors:
        try:
            sensor_class(sensor)
        except InputError as error:
            misfits[sensor.name] = error
    return misfits
