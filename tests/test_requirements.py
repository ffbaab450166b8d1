"""pyproject.toml admits no release that is known to fail."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

SETTINGS = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
BUILD = SETTINGS["build-system"]["requires"]
EXTRAS = SETTINGS["project"]["optional-dependencies"]


def admitted(requirements, name):
    (releases,) = [one.specifier for one in map(Requirement, requirements) if one.name == name]
    return releases


@pytest.mark.parametrize(
    ("requirements", "name", "release"),
    [
        (BUILD, "nanobind", "2.4.0"),  # It has no NB_SUPPRESS_WARNINGS.
        (BUILD, "nanobind", "2.5.0"),  # Its own sources do not compile as one unit.
        (EXTRAS["serve"], "pydantic", "1.10.13"),  # FastAPI alone would admit it.
        (EXTRAS["serve"], "pydantic", "2.0.2"),  # The service does not start.
    ],
)
def test_failing_release_is_ruled_out(requirements, name, release):
    assert release not in admitted(requirements, name)


def test_lint_takes_the_nanobind_of_the_build():
    assert admitted(EXTRAS["lint"], "nanobind") == admitted(BUILD, "nanobind")
