import gc
import os

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from sphexact.arithmetic.ball import BallArithmetic, working_precision
from sphexact.cli import cli

# Importing it registers a hypothesis, which only the conformance test expects.
collect_ignore = ["hypotheses/antedependence.py"]

# `make test` and `make test-slow` are seeded; `make test-deep` draws many more examples, and new ones on each run.
_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=12, derandomize=True, **_common)
settings.register_profile("thorough", max_examples=100, derandomize=True, **_common)
settings.register_profile("deep", max_examples=150, print_blob=True, **_common)
settings.load_profile(os.environ.get("SPHEXACT_TEST_PROFILE", "quick"))


def pytest_collection():
    # Collection builds a large heap that lives to the end, and searching it for garbage is a sixth of its time.
    gc.disable()


def pytest_collection_finish():
    gc.freeze()
    gc.enable()


@pytest.fixture
def run():
    """Runs the command line in this process: run("report", "--n", 60, …) has .exit_code, .stdout and .stderr."""

    def invoke(*arguments, input=None):
        words = [str(argument) for argument in arguments]
        return CliRunner().invoke(cli, words, input=input, catch_exceptions=False, prog_name="sphexact")

    return invoke


@pytest.fixture
def ar():
    with working_precision(256):
        yield BallArithmetic(256, 60)
