"""What setup.py declares, and the mark for tests of the environment that has the least of it."""

import os
from importlib.metadata import distributions
from sysconfig import get_path

import pytest
from packaging.requirements import Requirement

only_oldest = pytest.mark.skipif(
    not os.environ.get("RMPIS_OLDEST"), reason="`make test-install` runs this, in its environment"
)


def requirements(*extras):
    """What pip installed for the package with these extras."""
    (package,) = distributions(name="rmpis_ros", path=[get_path("purelib")])
    return [
        each
        for each in map(Requirement, package.requires)
        if not each.marker or any(each.marker.evaluate({"extra": extra}) for extra in extras)
    ]
