"""A bag through a survey of the model's wiring."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from rmpis_ros.bags.bag import open_bag
from rmpis_ros.diagnostics.survey import Findings, Survey
from rmpis_ros.model.types import Model
from rmpis_ros.replaying.feed import Feed
from rmpis_ros.replaying.georeference import georeference
from rmpis_ros.sources.routes import Address


def survey_bag(
    model: Model, path: Path, address: Address, progress: Callable[[float], None]
) -> Findings:
    """How well the model fits the bag's traffic."""
    survey = Survey(model)
    with open_bag(path) as bag:
        feed = Feed(model, bag, address, progress)
        for message in feed:
            feed.deliver(survey, *message)
        found = georeference(bag, address, model.frame) if model.frame and model.origin else None
    findings = survey.findings(feed.routes, feed.topics, feed.misfits)
    if found and model.origin and (problem := found.misfit(model.origin)):
        text = f"{problem}, so latitudes are misplaced; correct `origin` or `frame`"
        findings = replace(findings, mismatches=(*findings.mismatches, text))
    return replace(
        findings,
        notes=(
            *bag.warnings,
            *feed.clock_warnings(),
            *feed.transforms_elsewhere(),
            *findings.notes,
        ),
    )
