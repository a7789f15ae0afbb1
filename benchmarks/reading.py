"""Reading a file of 10,000 × 200 cells: beside release 0.2.0, and beside a quarter of it."""

from __future__ import annotations

import random
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Timing
from benchmarks.release import beside_release, timed
from benchmarks.rows import Row

# From the file to the sample, with every search for summary rows, codes and ids.
_SETUP = """
import resource
def peak(): return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
try:
    from sphexact.data.samples.entry import from_file, Options
except ImportError:  # release 0.2.0
    from sphexact.intake.entry import from_file, Options
def read(path): return from_file(path, Options(groups=["arm"]))[1]
"""


def reading() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        ours, theirs = beside_release(_job(folder, 10_000, 200), _SETUP, "0.2.0")
        if ours.result != theirs.result:
            raise SystemExit(f"The two releases read different samples: {ours.result} and {theirs.result}")
        yield _row("Reading 10,000 × 200 cells, against 0.2.0", ours, theirs, 0.5)
        yield _row("The same, against 2,500 × 200", ours, timed(_job(folder, 2500, 200), _SETUP), 5)
        yield _row("The same, against 10,000 × 50", ours, timed(_job(folder, 10_000, 50), _SETUP), 5)
        yield _memory(folder)


def _memory(folder: str) -> Row:
    """Of the whole process, at a size at which the interpreter's own share is small."""
    job = f"({_job(folder, 40_000, 200)}, peak())[1]"
    ours, theirs = (int(timed(job, _SETUP, release).result) / 1024 for release in (None, "0.2.0"))
    ratio = ours / theirs
    work = "Peak memory for 40,000 × 200 cells, against 0.2.0"
    return Row(work, f"{ours:.0f} MiB", f"{theirs:.0f} MiB", f"{ratio:.2f}× the memory", "≤ 0.5×", ratio <= 0.5)


def _job(folder: str, height: int, width: int) -> str:
    """Writes a trial in which every fifth subject drops out, and gives the expression that reads it."""
    rng, path = random.Random(0), Path(folder, f"{height}x{width}.csv")
    lines = [",".join(["id", "arm", *(f"week{j}" for j in range(width))])]
    for i in range(height):
        seen = width if i % 5 else rng.randint(2, width)
        values = [f"{rng.gauss(50, 10):.2f}" for _ in range(seen)] + [""] * (width - seen)
        lines.append(",".join([f"P{i}", "ab"[i % 2], *values]))
    path.write_text("\n".join(lines))
    return f"read({str(path)!r}).integers.sum()"


def _row(work: str, ours: Timing, unit: Timing, factor: float) -> Row:
    ratio = ours.seconds / unit.seconds
    return Row(
        work,
        f"{ours.seconds:.3g} s",
        f"{unit.seconds:.3g} s",
        f"{ratio:.2f}× the cost",
        f"≤ {factor}×",
        ratio <= factor,
    )
