import json

import pytest


@pytest.fixture
def report(run):
    """The JSON of `test --contrasts`, on a path or on a table's text."""

    def as_json(file, *options, contrasts=True):
        path, text = ("-", file) if isinstance(file, str) else (file, None)
        flags = ["--contrasts"] if contrasts else []
        done = run("test", path, "--format", "json", "--digits", 10, *flags, *options, input=text)
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    return as_json


@pytest.fixture
def refusal(run):
    def message(file, *options):
        path, text = ("-", file) if isinstance(file, str) else (file, None)
        done = run("test", path, *options, input=text)
        assert (done.exit_code, done.stdout) == (2, "")
        return done.stderr

    return message
