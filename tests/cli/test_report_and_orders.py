import csv
import json
from decimal import Decimal

import pytest
from flint import arb

import sphexact as sx
from sphexact.arithmetic.precision import Evaluator
from sphexact.common.files import write_whole
from sphexact.common.tables import Table
from sphexact.distributions.edgeworth import MaxError

FIRST_ROW = "--n 60 --n1 40 --p1 5 --p2 5"
BOX_M = "--hypothesis equal-covariances --sizes 14/9,20/17 --columns 3,2"


def output(run, line):
    result = run(*line.split())
    assert result.exit_code == 0, result.output
    return result.stdout


def test_report_fits_a_screen(run):
    text = output(run, f"report {FIRST_ROW}")
    for part in ("N1 = 41", "n1 = 40", "4.97130969834939e-4", "2.86992958122973e-2", "1.74749741952182"):
        assert part in text
    assert text.count("yes") == 5 and "proved" not in text
    assert len(text.splitlines()) < 40 and max(map(len, text.splitlines())) <= 100


def test_certified_report_proves_the_comparison(run):
    report = json.loads(output(run, f"report {FIRST_ROW} --certify --as-printed --digits 8 --format json"))
    assert all(bound["proved"] for bound in report["bounds"].values())
    assert round(Decimal(report["bounds"]["bound2"]["value"]), 4) == Decimal("0.0943")
    lower, upper = map(Decimal, report["enclosures"]["max_error.value"])
    assert lower < Decimal("0.000497130969834939") < upper


PARTS_MISSING = {
    "--N1 9 --N2 4 --p1 1 --p2 1": "diverges for p < 3",
    "--n 20 --n1 6 --p1 3 --p2 3": "n1 > p",
    "--N1 8 --N2 4 --p1 3 --p2 3": "m is too small",
    "--rows 30,20,15 --columns 2,2,2 --groups 2": "two steps at most",
}


@pytest.mark.parametrize(("design", "reason"), PARTS_MISSING.items())
def test_report_says_why_a_part_is_missing(run, design, reason):
    text = output(run, f"report {design} --digits 4 --as-printed")
    assert reason in text and "True maximum error" in text and "Critical values" in text


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", [*(f"report {design} --as-printed" for design in [*PARTS_MISSING, BOX_M]), f"orders {BOX_M} --up-to 1"]
)
def test_a_picture_shows_the_parts_that_exist(run, tmp_path, line):
    output(run, f"{line} --digits 4 --plot {tmp_path / 'error.png'}")
    assert (tmp_path / "error.png").read_bytes().startswith(b"\x89PNG")


def test_report_as_a_table(run):
    rows = dict(csv.reader(output(run, f"report {FIRST_ROW} --digits 4 --order 0 --format csv").splitlines()))
    assert (rows["max_error.value"], rows["design.N1"]) == ("0.02581", "41")
    assert (rows["bounds.bound1.holds"], rows["bounds.bound1.proved"]) == ("true", "false")
    assert "two steps at most" in output(run, "report --rows 30,25,20 --columns 2,1,1 --digits 3 --format csv")
    assert r"max\_error.value & $0.0004971$" in output(run, f"report {FIRST_ROW} --digits 4 --format latex")


def test_orders_marks_the_best_order_and_the_tolerance(run, tmp_path):
    line = f"orders --N1 100 --N2 100 --p1 2 --p2 2 --up-to 7 --digits 3 --tolerance 0.01 --plot {tmp_path / 'o.svg'}"
    found = json.loads(output(run, f"{line} --format json"))
    assert (found["best_order"], found["diverges_from"], found["least_order"]) == ("6", "7", "2")
    assert found["orders"][2]["max_error"] == "0.00949"
    assert "Fourier bound" in (tmp_path / "o.svg").read_text(encoding="utf-8")


def test_orders_says_when_none_meets_the_tolerance(run):
    text = output(run, f"orders {FIRST_ROW} --up-to 2 --tolerance 4.9713e-4")
    assert "No order up to 2 is proved" in text and "no divergence" in text
    # The two critical values of tests/references/reference-values.csv: 1.747760611857… − 1.747497419521…
    assert "0.000263192" in text


@pytest.mark.parametrize(
    ("line", "rule"),
    [
        ("report", "design is missing"),
        ("report --N1 41 --n1 40 --p1 5 --p2 5", "mixes two countings"),
        ("report --N1 41 --p1 5 --p2 5", "lacks --N2"),
        (f"report {FIRST_ROW} --groups 2", "--groups goes with --rows"),
        ("report --N1 41.5 --N2 3 --p1 5 --p2 5", "whole number"),
        ("report --N1 10 --N2 3 --p1 5 --p2 5", "N1 > p"),
        (f"report {FIRST_ROW} --digits 99999", "at most 2,000"),
        (f"report {FIRST_ROW} --plot error.doc", ".png"),
        (f"report {FIRST_ROW} --plot no/such/folder.png", "does not exist"),
        (f"report {FIRST_ROW} --order 101", "at most 100"),
        (f"orders {FIRST_ROW} --up-to 501", "at most 500"),
        (f"orders {FIRST_ROW} --orders 2,501", "at most 500"),
        (f"orders {FIRST_ROW} --orders 8:2", "not a range"),
        (f"orders {FIRST_ROW} --orders 1,2 --up-to 8", "give one of them"),
        (f"orders {FIRST_ROW} --tolerance 0", "--tolerance"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, line, rule):
    result = run(*line.split())
    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert rule in result.stderr


@pytest.mark.parametrize("command", ["report", "eval", "orders", "derive", "vectors", "check", "test", "paper"])
def test_help_has_an_example(run, command):
    assert f"  sphexact {command} " in output(run, f"{command} --help")


def test_text_stays_text_in_tables():
    table = Table(["name"], [["=1+1"], ["-1.5e-7"], [r"\input{x} 5% a_b"]])
    assert table.render("csv").splitlines()[1:3] == ["'=1+1", "-1.5e-7"]
    assert r"\textbackslash{}input\{x\} 5\% a\_b" in table.render("latex")
    assert r"$-1.5 \times 10^{-7}$" in table.render("latex")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    target = tmp_path / "result.csv"
    target.write_text("old")
    monkeypatch.setattr(type(target), "write_bytes", disk_full)
    with pytest.raises(ValueError, match="No space left"):
        write_whole(target, "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_no_modified_expansion_where_rho_is_negative(run):
    design = sx.Design.monotone(rows=(60, 30), columns=(1, 1), groups=25)
    with pytest.raises(sx.InputError, match="needs ρ > 0"):
        sx.LargeSample(design, modified=True)
    result = run("report", "--rows", "60,30", "--columns", "1,1", "--groups", 25, "--digits", 4)
    assert result.exit_code == 0 and "ρ ≤ 0" in result.stdout and "same, modified" not in result.stdout


def _certified(centre, radius):
    return Evaluator(3, True).enclosed(lambda _: [arb(centre, radius)])[0]


def test_overlapping_enclosures_decide_nothing(run, monkeypatch):
    """The centres alone would say yes, and that order 0 is the best."""
    lower, higher = _certified(0.25, 1e-7), _certified(0.25 + 1e-7, 1e-7)
    monkeypatch.setattr(sx.Edgeworth, "max_error", lambda _: MaxError(lower, lower))
    monkeypatch.setattr(sx.ErrorBounds, "fourier", lambda _: higher)
    monkeypatch.setattr(
        "sphexact.distributions.summaries.order_errors.OrderErrors.max_error",
        lambda _, order: higher if order else lower,
    )
    design = "--N", 12, "--p", 2, "--digits", 3
    for certify in ((), ("--certify",)):
        (line,) = (line for line in run("report", *design, *certify).stdout.splitlines() if "Fourier" in line)
        assert line.endswith("not decided")
    assert json.loads(run("report", *design, "--format", "json").stdout)["bounds"]["fourier"]["holds"] is None
    assert "not decided: the enclosures of the errors of orders 0, 1" in run("orders", *design, "--up-to", 1).stdout
    assert json.loads(run("orders", *design, "--up-to", 1, "--format", "json").stdout)["best_order"] is None


def test_a_sweep_gives_what_each_order_gives_alone(run):
    design = sx.Design(N1=12, N2=6, p1=2, p2=2)
    found = json.loads(
        run("orders", "--N1", 12, "--N2", 6, "--p1", 2, "--p2", 2, "--up-to", 9, "--format", "json").stdout
    )["orders"]
    for order in (0, 4, 9):
        bounds = sx.ErrorBounds(design, order, digits=6)
        alone = sx.Edgeworth(design, order, digits=6).max_error().value, bounds.fourier(), bounds.bound1().value
        assert [found[order][key] for key in ("max_error", "fourier", "bound1")] == list(map(str, alone))
        error = sx.CornishFisher(design, order).isf("0.05") - sx.Exact(design).isf("0.05")
        assert float(found[order]["quantile_error"]) == pytest.approx(float(error), rel=1e-5)


@pytest.mark.parametrize("command", [["report"], ["orders", "--up-to", 1]])
def test_another_hypothesis_has_all_but_the_papers_bounds(run, command):
    sizes = *BOX_M.split(), "--digits", 4
    assert "for sphericity alone" in run(*command, *sizes).stdout
    assert json.loads(run(*command, *sizes, "--format", "json").stdout)["design"]["hypothesis"] == "equal-covariances"
    assert run(*command, *sizes, "--format", "csv").exit_code == 0
