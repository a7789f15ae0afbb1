"""What `check` says of random faults in the paper's formulas.

`python -m benchmarks.mutants [SEED [COUNT]]` prints each fault beside the statements, for a reader to judge.
"""

from __future__ import annotations

import math
import random
import sys
import time
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from benchmarks.faults import mutants
from sphexact.testing import check, vectors

# Whoever mends the diagnosis for these faults must measure on another seed.
SEED, COUNT = 2027, 32
_GOAL = 1e-10

Rows = list[dict[str, Any]]


@cache
def _suite(quantity: str) -> tuple[Rows, list[float], set[int]]:
    """The typical cases, the oracle's values, and its lines that give them. It has two expansions to order 2 only."""
    fixed = {"order": 2} if quantity in ("cornish_fisher.isf", "large_sample.cdf", "large_sample.isf") else {}
    cases, right = vectors(quantity, digits=5, **fixed), mutants.original()
    if quantity == "exact.sf":  # the oracle's integral is slow where p is large
        cases = [case for case in cases if case["p1"] + case["p2"] <= 10]
    lines = mutants.lines_run(cases[:5])
    return cases, [mutants.answer(right, case) for case in cases], lines


def _answered(fault: mutants.Mutant, cases: Rows, truths: list[float]) -> Rows | None:
    """None if the first half of the cases pass, or if the code plainly gives no numbers."""
    rows, has_failed = [], False
    for case, truth in zip(cases, truths, strict=True):
        value = mutants.answer(fault.code, case)
        rows.append({**case, "value": value})
        has_failed = has_failed or not math.isclose(value, truth, rel_tol=_GOAL)
        if not math.isfinite(rows[0]["value"]) or len(rows) == len(cases) // 2 and not has_failed:
            return None
    return rows if 2 * sum(math.isfinite(row["value"]) for row in rows) > len(rows) else None


def faults(seed: int) -> Iterator[tuple[str, Rows]]:
    """Each fault in words, with the rows that it gives. The quantities take turns."""
    rng, seen = random.Random(seed), set()
    while True:
        for quantity in rng.sample(list(mutants.ANSWERS), len(mutants.ANSWERS)):
            (cases, truths, lines), rows = _suite(quantity), None
            while rows is None or str(rows) in seen:
                fault = mutants.mutant(lines, rng)
                rows = _answered(fault, cases, truths)
            seen.add(str(rows))
            yield f"{quantity}, {fault.kind}: {fault.change}", rows


def show(fault: str, rows: Rows) -> None:
    start, report = time.process_time(), check(rows)
    said = [f"slip: {found.slip}" for found in report.diagnoses]
    said += [f"{found.kind}: {found.statement}" for found in report.patterns]
    print(f"{fault} ({time.process_time() - start:.1f} s)", *(said or ["(nothing)"]), sep="\n    ", flush=True)


def main(seed: int = SEED, count: int = COUNT) -> None:
    for fault, rows in islice(faults(seed), count):
        show(fault, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
