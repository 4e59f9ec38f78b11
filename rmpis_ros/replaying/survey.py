"""A bag through a survey of the model's wiring."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from rmpis_ros.bags.bag import open_bag
from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.diagnostics.survey import Findings, Survey
from rmpis_ros.errors import InputError
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.replaying.inlets import open_inlets
from rmpis_ros.replaying.matching import find_routes
from rmpis_ros.sources.routes import Address
from rmpis_ros.sources.symbols import read_statuses


def survey_bag(
    model: Model, path: Path, address: Address, progress: Callable[[float], None]
) -> Findings:
    """How well the model fits the bag's traffic."""
    survey, misfits = Survey(model), []

    def note_misfit(sensor: Sensor, error: InputError) -> None:
        misfits.append(Mismatch(sensor.name, "field", True, partial(str, error)))

    with open_bag(path) as bag:
        routes, matched, topics = find_routes(model, address, bag.channels)
        inlets = open_inlets(matched, "", note_misfit)
        for count, (stamp, inlet, raw) in enumerate(bag.messages(inlets)):
            if inlet.statuses is not None:
                with suppress(ValueError, AttributeError):  # it then matches no sensor
                    for topic in inlet.statuses.diagnostics:
                        survey.report(read_statuses(inlet.decode(raw)), topic)
            time = (stamp - bag.start) / 1e9
            if inlet.geometry is not None:
                with suppress(ValueError):  # its lack is then told
                    inlet.geometry.pass_geometry(survey, time, inlet.decode(raw))
            for sensor in inlet.sensors:
                survey.message(time, sensor, raw, inlet.decode)
            if count % 1000 == 0:
                progress((stamp - bag.start) / max(bag.end - bag.start, 1))
    findings = survey.findings(routes, topics, misfits)
    return replace(findings, notes=(*bag.warnings, *findings.notes))
