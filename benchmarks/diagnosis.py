"""How often `check` points to a bug in a classical routine.

`python -m benchmarks.diagnosis` prints each bug and what was said of it.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.rows import Row
from sphexact.testing import check
from tests.validation.diagnosis.faulty_routines import BUGS, SUITES, Bug, answered

_TARGET = 0.85


class Outcome(NamedTuple):
    bug: Bug
    statements: list[str]
    is_useful: bool
    is_false: bool
    seconds: float


def outcome(bug: Bug) -> Outcome:
    """A report counts as false if it clears the code, or if it names a cause without pointing to the bug."""
    rows, start = answered(bug.code(), *SUITES[bug.routine]), time.process_time()
    report = check(rows)
    seconds = time.process_time() - start
    statements = [found.slip for found in report.diagnoses] + [found.statement for found in report.patterns]
    is_useful = any(bug.truth in statement for statement in statements)
    names_cause = bool(report.diagnoses) or any(found.kind not in ("method", "region") for found in report.patterns)
    is_false = any(found.is_correct for found in report.diagnoses) or names_cause and not is_useful
    return Outcome(bug, statements, is_useful, is_false, seconds)


def _rows(found: list[Outcome]) -> Iterator[Row]:
    useful, false = sum(one.is_useful for one in found), sum(one.is_false for one in found)
    share, slowest = useful / len(found), max(one.seconds for one in found)
    yield Row(
        "Bugs that the report points to", f"{useful} of {len(found)}", "", f"{share:.0%}", "≥ 85%", share >= _TARGET
    )
    yield Row("Bugs that get a false statement", f"{false} of {len(found)}", "", "", "none", not false)
    yield Row("The slowest of those checks, with its diagnosis", f"{slowest:.1f} s", "", "", "≤ 10 s", slowest <= 10)


def diagnosis() -> Iterator[Row]:
    yield from _rows(list(map(outcome, BUGS)))


def main() -> None:
    found = []
    for one in map(outcome, BUGS):
        found.append(one)
        verdict = "FALSE" if one.is_false else "useful" if one.is_useful else "MISSED"
        heading = f"{one.bug.routine.__name__}, `{one.bug.wrong}` for `{one.bug.right}`: {verdict}"
        print(heading, *one.statements, sep="\n    ", flush=True)
    for row in _rows(found):
        print(f"{row.work}: {row.ours} {row.ratio}")


if __name__ == "__main__":
    main()
