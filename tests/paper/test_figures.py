"""The three figures, and the command that writes everything. What needs the 126 powers of Figure 3 is slow."""

import json
import math

import numpy as np
import pytest

from sphexact.paper import power, tasks
from sphexact.paper.drawing import draw
from sphexact.paper.power import LEVELS, Simulation, power_curve, simulated_curve
from sphexact.paper.printed_tables import printed_rows
from tests import oracle

QUICK = Simulation(draws=5000, seed=0)


@pytest.mark.slow
@pytest.mark.parametrize("test", ["prop", "W"])
def test_power_under_the_null_hypothesis_is_the_size_in_table_6(test):
    for row in (row for row in printed_rows("6") if row.design.p == 40):
        as_printed, corrected, exact = map(float, power_curve(test, row.alpha)[0])
        assert as_printed == pytest.approx(float(row.cells[f"alpha_{test.lower()}"]), abs=0.0014)
        assert corrected == pytest.approx(float(row.alpha), abs=1e-5) and corrected < as_printed
        assert exact == float(row.alpha)


@pytest.mark.slow
@pytest.mark.parametrize(("test", "rows", "columns"), [("prop", (200, 100), (20, 20)), ("W", (100,), (40,))])
def test_power_against_raw_data(test, rows, columns):
    law = oracle.TwoStep(100, rows[0] - 100, 20, 20)
    values = oracle.simulate(np.random.default_rng(7), 1000, rows, columns, cov=np.diag([2.5] + [1] * 39))
    share = (values > float(law.from_T(oracle.h_alpha(law, "0.05")))).mean()
    assert abs(float(power_curve(test, "0.05")[3].corrected) - share) < 3.5 * math.sqrt(share * (1 - share) / 1000)


@pytest.mark.slow
@pytest.mark.parametrize("test", ["prop", "W"])
def test_the_simulation_agrees_at_every_point(test):
    for alpha in LEVELS:
        for powers, shares in zip(power_curve(test, alpha), simulated_curve(test, alpha, QUICK), strict=True):
            assert abs(float(powers.as_printed) - shares.as_printed) < 4 * shares.standard_error
            assert abs(float(powers.corrected) - shares.corrected) < 4 * shares.standard_error


@pytest.mark.slow
def test_the_conclusion_holds_and_a_reversed_point_would_show(monkeypatch):
    assert power.conclusion_holds()
    swapped = {"prop": "W", "W": "prop"}
    monkeypatch.setattr(power, "power_curve", lambda test, alpha: power_curve(swapped[test], alpha))
    assert not power.conclusion_holds()


@pytest.mark.slow
def test_the_seed_alone_decides_the_draws(monkeypatch):
    curves, steps = [], []
    for seed, jobs in ((1, 1), (1, 2), (2, 1)):
        monkeypatch.setattr(tasks, "_results", {})
        tasks.prepare(power.simulation_tasks(Simulation(500, seed)), lambda *step: steps.append(step), jobs)
        curves.append(simulated_curve("prop", "0.05", Simulation(500, seed)))
    assert curves[0] == curves[1] != curves[2]
    assert steps == 3 * [(done, 14) for done in range(1, 15)]


def test_figure_1_spans_the_printed_biases():
    heights = np.concatenate([line.get_ydata() for line in draw("1", QUICK).axes[0].lines])
    assert (heights.min(), heights.max()) == pytest.approx((-4.515, 0.851), abs=0.002)


def test_the_command_writes_a_picture_and_prints_its_points(run, tmp_path):
    result = run("paper", "figure", 2, "--out", tmp_path / "2.svg", "--format", "json")
    assert len(json.loads(result.stdout)["points"]) == 12 and "Figure 2" in (tmp_path / "2.svg").read_text("utf-8")


def test_figure_2_draws_the_printed_biases():
    proposed, large_sample = draw("2", QUICK).axes[0].lines[:2]
    assert list(large_sample.get_xdata()) == [2, 20, 40, 80]
    assert large_sample.get_ydata() == pytest.approx([0.000, 0.211, -0.223, -4.204], abs=0.002)
    assert proposed.get_ydata() == pytest.approx([0.003, 0.001, 0.000, 0.000], abs=0.002)


@pytest.mark.slow
def test_figure_3_shows_two_standard_errors():
    figure = draw("3", QUICK)
    _, _, (bars,) = figure.axes[0].containers[0]
    (_, low), (_, high) = bars.get_segments()[2]
    share = (low + high) / 2
    assert high - low == pytest.approx(4 * math.sqrt(share * (1 - share) / QUICK.draws), rel=1e-3)
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)


@pytest.mark.slow
def test_the_figure_command(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    document = json.loads(run("paper", "figure", 3, "--draws", 200, "--seed", 5, "--format", "json").stdout)
    assert (document["draws"], document["seed"], len(document["points"])) == ("200", "5", 42)
    assert (tmp_path / "figure-3.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_figure_3_is_exact_unless_draws_are_asked_for(run, tmp_path):
    document = json.loads(run("paper", "figure", 3, "--out", tmp_path / "3.svg", "--format", "json").stdout)
    assert (document["draws"], document["conclusion_holds"]) == ("0", True)
    for point in document["points"]:
        assert (point["estimate"], point["estimate_corrected"]) == (point["power_as_printed"], point["power_corrected"])
        assert float(point["standard_error"]) == 0
    assert document["points"][0]["power_exact"] == "0.100000"


@pytest.mark.slow
def test_all_writes_everything(run, tmp_path):
    folder = tmp_path / "new" / "folder"
    result = run("paper", "all", "--out", folder, "--draws", QUICK.draws, "--format", "csv")
    tables = [f"table-{name}.csv" for name in ("1", "2", "3", "4", "5", "6", "D.1", "D.2", "D.3", "D.4")]
    figures = [f"figure-{name}.{suffix}" for name in "123" for suffix in ("png", "csv")]
    assert result.exit_code == 0
    assert sorted(path.name for path in folder.iterdir()) == sorted([*tables, *figures, "errata.csv"])
    assert (folder / "table-6.csv").read_text("utf-8") == run("paper", "table", 6, "--format", "csv").stdout
    assert len((folder / "figure-1.csv").read_text("utf-8").splitlines()) == 271


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("figure", 1, "--out", "picture.doc"), ".png"),
        (("figure", 1, "--out", "absent/picture.png"), "does not exist"),
        (("figure", 3, "--draws", 5), "--draws"),
        (("figure", 3, "--seed", -1), "--seed"),
        (("all", "--out", "taken"), "is a file"),
        (("all", "--out", "taken/below"), "cannot be made"),
        (("all", "--out", "new", "--jobs", 0), "--jobs"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_lost(run, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").write_text("mine")
    result = run("paper", *arguments)
    assert result.exit_code == 2 and cause in result.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"taken": "mine"}
