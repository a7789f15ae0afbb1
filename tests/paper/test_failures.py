"""A cell whose digits are not reached is left empty, and takes with it only what needs it."""

import csv
import json
from dataclasses import replace

import pytest

import sphexact as sx
from sphexact.paper import errata, everything, tasks
from sphexact.paper.comparison import ComparedCell
from sphexact.paper.enclosure import Enclosure
from sphexact.paper.printed_tables import printed_rows
from sphexact.paper.recompute import recomputed, row_tasks

FIRST = printed_rows("1")[0]
GAP = "mae in Table 1, n = 60, n1 = 40, p1 = 5, p2 = 5"


def refuse(*_):
    raise sx.PrecisionError("Too hard.")


@pytest.fixture
def first_mae_fails(monkeypatch):
    for row in printed_rows("1"):
        recomputed(row)
    # The other rows stay, but no erratum's evidence does.
    kept = {task: value for task, value in tasks._results.items() if task[1] not in (FIRST, *errata.ERRATA)}
    monkeypatch.setattr(tasks, "_results", kept)
    monkeypatch.setattr(sx.Edgeworth, "max_error", refuse)


@pytest.mark.usefixtures("first_mae_fails")
def test_the_other_cells_are_printed(run):
    text, document, table = (run("paper", "table", 1, "--format", format) for format in ("text", "json", "csv"))
    assert all(result.exit_code == 2 and GAP in result.stderr for result in (text, document, table))
    assert text.stdout.splitlines()[-2:] == [f"Left empty: {GAP}. Too hard.", "161 of 162 printed cells agree."]
    assert "*" not in text.stdout and "0.0287 (0.85, 0.50)" in text.stdout
    found = json.loads(document.stdout)
    assert (found["failures"], found["differing"], found["cells"][0]["agrees"]) == ({GAP: "Too hard."}, "0", None)
    assert [row["failure"] for row in csv.DictReader(table.stdout.splitlines())][:2] == ["Too hard.", ""]


@pytest.mark.usefixtures("first_mae_fails")
def test_an_erratum_that_needs_the_cell_is_neither_confirmed_nor_denied(run):
    result = run("paper", "errata", 5, 7)
    assert result.exit_code == 2 and f"It needs {GAP}. Too hard. [NOT COMPUTED]" in result.stdout
    assert "NOT CONFIRMED" not in result.stdout and "[certified]" in result.stdout


@pytest.mark.usefixtures("first_mae_fails")
def test_all_writes_what_it_has(run, monkeypatch, tmp_path):
    for name, value in {"TABLES": ["1"], "FIGURES": ["3"], "ERRATA": {7: errata.ERRATA[7]}}.items():
        monkeypatch.setattr(everything, name, value)
    for task in everything.power_tasks(everything.Simulation()):
        tasks._results[task] = sx.PrecisionError("Too hard.")
    result = run("paper", "all", "--out", tmp_path)
    assert result.exit_code == 2 and f"{GAP}; Figure 3. Too hard." in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["errata.txt", "table-1.txt"]


def test_a_task_that_fails_stops_no_other(monkeypatch):
    monkeypatch.setattr(tasks, "_results", {})
    tasks.prepare([(refuse, 1), (abs, -2)], lambda *_: None)
    assert tasks.result((abs, -2)) == 2
    with pytest.raises(sx.PrecisionError):
        tasks.result((refuse, 1))


def test_an_enclosure_that_straddles_the_tolerance_gets_no_star(run, monkeypatch):
    row, (task,) = recomputed(FIRST), row_tasks([FIRST])
    wide = ComparedCell("2.83", Enclosure(Enclosure.of("2.83").lower, Enclosure.of("2.84").upper))
    monkeypatch.setitem(tasks._results, task, replace(row, cells={**row.cells, "m": wide}))
    result = run("paper", "table", 1)
    assert result.exit_code == 2 and "*" not in result.stdout and "whether the printed one agrees" in result.stdout
