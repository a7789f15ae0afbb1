"""Prints the tables of the page on performance. Name groups to run only those: `python -m benchmarks exact growth`."""

import platform
import sys
from collections.abc import Iterable, Sequence

import mpmath

from benchmarks import diagnosis, doubles, doubts, effects, growth, hypotheses, power, reading, targets, waits
from benchmarks.high_orders import high_orders
from benchmarks.rows import Row

TARGETS = {
    group.__name__: group
    for group in (
        *(targets.exact, targets.bounds, targets.expansions, targets.symbols, targets.sampler, targets.commands),
        *(waits.waits, hypotheses.hypotheses, power.power, doubles.kolmogorov_smirnov, effects.effects),
        *(reading.reading, doubts.false_alarms, diagnosis.diagnosis, waits.long_report, high_orders),
    )
}
TABLES = {"stages": (waits.STAGE_COLUMNS, waits.stages), "growth": (growth.COLUMNS, growth.rows)}


def print_table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print("", "| " + " | ".join(columns) + " |", "| --- " * len(columns) + "|", sep="\n")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


def main(names: list[str]) -> None:
    known = [*TARGETS, *TABLES]
    if unknown := set(names) - set(known):
        raise SystemExit(f"Unknown: {', '.join(unknown)}. The groups are {', '.join(known)}.")
    names = names or known
    integers = type(mpmath.mpf(3).man).__module__
    print(f"Python {platform.python_version()} on {platform.machine()}; mpmath's integers: {integers}")
    if groups := [group for name, group in TARGETS.items() if name in names]:
        rows = ((*row[:-1], "yes" if row.met else "NO") for group in groups for row in group())
        print_table(Row._fields, rows)
    for name, (columns, table) in TABLES.items():
        if name in names:
            print_table(columns, table())


if __name__ == "__main__":
    main(sys.argv[1:])
