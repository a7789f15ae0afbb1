"""The options of a design, for every hypothesis."""

import csv
import json
from decimal import Decimal
from pathlib import Path

import pytest

from sphexact.hypotheses import HYPOTHESES
from tests.hypotheses.examples import EXAMPLES

VALUES = list(csv.DictReader((Path(__file__).parents[1] / "references/hypotheses-values.csv").read_text().splitlines()))


def design_of(run, line):
    result = run("eval", "exact.mean", *line.split(), "--format", "json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)["design"]


@pytest.mark.parametrize("row", VALUES[::2], ids=lambda row: f"{row['hypothesis']} {row['sizes']}")
def test_the_columns_of_a_reference_row_are_flags(run, row):
    flags = [f"--{name}={row[name]}" for name in ("hypothesis", "sizes", "columns", "sets", "tested", "x") if row[name]]
    result = run("eval", "exact.sf", *flags, "--scale", "lrt", "--format", "csv")
    (case,) = csv.DictReader(result.stdout.splitlines())
    assert abs(Decimal(case["value"]) - Decimal(row["sf"])) < Decimal(row["sf"]) / 10**27
    assert run("check", "-", "--digits", 28, input=result.stdout).exit_code == 0


@pytest.mark.parametrize(
    ("hypothesis", "spellings"),
    [
        ("sphericity", ["--N 30 --p 4", "--rows 30 --columns 4", "--sizes 30 --p 4", "--N 30 --columns 4"]),
        ("sphericity", ["--rows 34,26 --columns 3,2 --groups 2", "--sizes 14/9,20/17 --columns 3,2"]),
        ("equal-means", ["--N 24 --p 3 --groups 4", "--sizes 6,7,5,6 --p 3", "--sizes 6 --groups 4 --p 3"]),
        ("equal-means", ["--rows 30,12 --columns 1,1 --groups 3,2", "--sizes 10/6,10/6,10/0 --columns 1,1"]),
        ("equal-covariances", ["--sizes 9,9 --p 4", "--sizes 9 --groups 2 --p 4", "--sizes 9,9 --groups 2 --p 4"]),
        ("multisample-sphericity", ["--sizes 61/41 --columns 5,5", "--N1 41 --N2 20 --p1 5 --p2 5"]),
        (
            "independence",
            ["--rows 40,31 --columns 4,3 --sets 2,4,1", "--n 39 --n1 30 --p1 4 --p2 3 --sets 2,4,1"],
        ),
    ],
)
def test_spellings_of_one_design(run, hypothesis, spellings):
    first, *others = (design_of(run, f"--hypothesis {hypothesis} {line}") for line in spellings)
    assert all(other == first for other in others) and first.get("hypothesis", "sphericity") == hypothesis


def test_the_design_is_repeated(run):
    line = "--hypothesis equal-covariances --sizes 14/9,20/17 --columns 3,2"
    design = design_of(run, line)
    assert (design["sizes"], design["rows"], design["N"]) == ([["14", "9"], ["20", "17"]], ["34", "26"], "34")
    heading = run("eval", "exact.mean", *line.split()).stdout.splitlines()[0]
    assert heading.startswith("equal-covariances: sizes 14/9, 20/17; columns 3, 2  (N = 34, p = 5;")
    sets = design_of(run, "--hypothesis independence --rows 40,31 --columns 4,3 --sets 2/1,2/2")["sets"]
    assert sets == [["2", "1"], ["2", "2"]]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--N 30", "lacks --p"),
        ("--sizes 9,9", "lacks --p"),
        ("--hypothesis independence", "design is missing"),
        ("--N 30 --p 3 --sizes 15,15", "mixes two countings"),
        ("--N 30 --p 3 --sets 1,2", "--sets goes with --hypothesis independence"),
        ("--hypothesis box --N 30 --p 3", "equal-covariances"),
        ("--hypothesis equal-covariances --N 30 --p 3 --groups 2", "use --sizes"),
        ("--hypothesis equal-covariances --sizes 14,20 --columns 3,2", "block by block"),
        ("--hypothesis equal-covariances --sizes 14,,20 --p 2", "whole number"),
        ("--hypothesis equal-covariances --sizes 14,20 --p 2 --groups 3", "contradicts"),
        ("--hypothesis equal-covariances --sizes 14,3 --p 3", "at least 4"),
        ("--hypothesis equal-means --sizes 9/10,20/12 --columns 1,1", "not monotone"),
        ("--hypothesis independence --N 30 --p 4 --sets 1,2", "p = 4"),
        ("--hypothesis independence --rows 30,20 --columns 2,2 --sets 1/1,2", "--sets"),
        ("--hypothesis independence --N1 30 --N2 5 --p1 2 --p2 0", "leaves nothing missing"),
    ],
)
def test_bad_designs(run, line, message):
    result = run("eval", "exact.mean", *line.split())
    assert result.exit_code == 2 and message in result.stderr and not result.stdout


@pytest.mark.parametrize("command", ["eval", "vectors"])
@pytest.mark.parametrize("hypothesis", list(HYPOTHESES)[1:])
def test_the_papers_own_quantities_say_so(run, command, hypothesis):
    given = EXAMPLES[hypothesis].designs[0][0] if command == "eval" else {}
    sizes = [word for name, size in given.items() for word in (f"--{name}", str(size))]
    result = run(command, "bounds.bound1", "--hypothesis", hypothesis, *sizes)
    assert result.exit_code == 2 and "sphericity alone" in result.stderr
