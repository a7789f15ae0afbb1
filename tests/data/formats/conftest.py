import pytest

import sphexact.data.formats.files as source


@pytest.fixture
def same_process(monkeypatch):
    """Reads binary files without a process for each, where a test is about their cells."""
    monkeypatch.setattr(source, "read_isolated", lambda kind, reader, *arguments: reader(*arguments))
