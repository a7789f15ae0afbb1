"""Prints today's report on each bug beside the recorded verdicts. Name bugs to run only those."""

import sys
import warnings
from collections import Counter

from benchmarks.blind.verdicts import verdicts
from tests.validation.routines.blind.bugs import BUGS, ON_VECTORS
from tests.validation.routines.blind.reports import ROUTINES, bug_reports, right_reports

RUNS = ("first run", "with its crashes repeated", "after the mends")


def check_right_routines():
    for name, report in right_reports():
        if not report.passed or (name in ROUTINES and report.method != ROUTINES[name][1]):
            raise SystemExit(f"The right routine {name} does not pass under its method:\n{report}")
        print(f"The right routine {name} passes.", flush=True)


def print_counts(route, names):
    for run, labels in zip(RUNS, zip(*map(verdicts, names), strict=True), strict=True):
        counts = ", ".join(f"{count} {label}" for label, count in Counter(labels).most_common())
        print(f"Recorded verdicts, {route}, {run}: {counts}")


def main(names):
    if unknown := set(names) - {bug.name for bug in BUGS}:
        raise SystemExit(f"Unknown bugs: {', '.join(sorted(unknown))}. `BUGS` lists them.")
    warnings.simplefilter("ignore", RuntimeWarning)  # some bugs overflow
    if not names:
        check_right_routines()
    for bug in BUGS:
        if not names or bug.name in names:
            for name, report in bug_reports(bug):
                print(f"\n## {name} ({bug.stage}): {bug.what}\nRecorded: {', '.join(verdicts(name))}\n{report}")
    print()
    print_counts("on data", [bug.name for bug in BUGS])
    print_counts("on vectors", [f"{name} (vectors)" for name in ON_VECTORS])


if __name__ == "__main__":
    main(sys.argv[1:])
