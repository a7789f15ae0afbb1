"""A statement timed in this checkout and in a release, each in a process of its own, in turns."""

from __future__ import annotations

import io
import json
import os
import subprocess
import sys
import tarfile
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Timing

_COMMITS = {"0.2.0": "e78250e"}
_ROOT = Path(__file__).parents[1]
# A shared machine has slow spells that outlast a process, so quick work gets many turns.
_ROUNDS, _PATIENCE = 12, 10.0
# Every run makes its own objects. The one cache that outlives them is emptied, wherever the release keeps it.
_SCRIPT = """
import json, sys, time
import sphexact as sx
from click.testing import CliRunner
from sphexact.cli import cli
sx.Exact
def command(words): return CliRunner().invoke(cli, words.split(), catch_exceptions=False).stdout
exec(sys.argv[1])
times = []
while len(times) < 20 and sum(times) < 1:
    for name, module in list(sys.modules.items()):
        for cache in {"_gauss_legendre", "gauss_legendre"} & set(vars(module) if "sphexact" in name else ()):
            getattr(module, cache).cache_clear()
    start = time.process_time()
    result = eval(sys.argv[2])
    times.append(time.process_time() - start)
print(json.dumps([min(times), str(result)]))
"""


@cache
def _released(release: str) -> TemporaryDirectory[str]:
    folder = TemporaryDirectory()
    words = ["git", "archive", _COMMITS[release], "sphexact"]
    archive = subprocess.run(words, cwd=_ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder.name, filter="data")
    return folder


def timed(expression: str, setup: str = "", release: str | None = None) -> Timing:
    """The least CPU time, and the value as text. The expression may use `sx`, and `command("report …")`."""
    folder = _released(release).name if release else str(_ROOT)
    words = [sys.executable, "-c", _SCRIPT, setup, expression]
    done = subprocess.run(
        words, cwd=folder, env={**os.environ, "PYTHONPATH": folder}, stdout=subprocess.PIPE, check=True
    )
    return Timing(*json.loads(done.stdout))


def beside_release(expression: str, setup: str = "", release: str = "0.2.0") -> tuple[Timing, Timing]:
    """Ours and the release's."""
    runs: list[tuple[Timing, Timing]] = []
    while len(runs) < _ROUNDS and sum(ours.seconds + theirs.seconds for ours, theirs in runs) < _PATIENCE:
        runs.append((timed(expression, setup), timed(expression, setup, release)))
    ours, theirs = map(min, zip(*runs, strict=True))
    return ours, theirs
