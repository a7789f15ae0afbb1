"""`sx.report` and `sx.orders`, and what they and their commands do when a cell fails."""

import csv
import json
import pickle
from html import escape

import numpy as np
import pytest

import sphexact as sx
from sphexact.distributions.summaries.order_errors import OrderErrors
from sphexact.distributions.summaries.summary import record_value

DESIGN = sx.Design(N1=41, N2=20, p1=5, p2=5)
SIZES = "--N1", 41, "--N2", 20, "--p1", 5, "--p2", 5
REASON = "Too <hard>."


def fail(monkeypatch, owner, name, when=lambda *_: True):
    real = getattr(owner, name)

    def failing(*arguments):
        if when(*arguments):
            raise sx.PrecisionError(REASON)
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)


@pytest.fixture(scope="module")
def results():
    return {"report": sx.report(DESIGN, digits=6, certify=True), "orders": sx.orders(DESIGN, range(3), certify=True)}


@pytest.mark.parametrize(("command", "options"), [("report", ["--digits", 6]), ("orders", ["--up-to", 2])])
def test_a_result_prints_as_its_command_and_pickles(run, results, command, options):
    found = pickle.loads(pickle.dumps(results[command]))
    assert found == results[command] and found.failures == {}
    assert f"{found}\n" == run(command, *SIZES, *options, "--certify").stdout
    assert found.render("json") == results[command].render("json")
    assert ">0.0286993<" in found._repr_html_() or ">2.86993e-2<" in found._repr_html_()  # Table 1's BOUND1


def test_records(results):
    # tests/references/max-errors.csv has 0.000497130969…
    records = {record["name"]: record for record in json.loads(json.dumps(results["report"].to_records()))}
    error = records["max_error.value"]
    assert error["value"] == 0.000497131 and float(error["lower"]) < 0.000497130969834939 < float(error["upper"])
    *_, last = results["orders"].to_records()
    assert (last["order"], last["max_error"], last["mark"]) == (2, 0.000497131, "best")


def test_a_record_keeps_a_number_that_no_double_holds():
    tiny = sx.Exact(DESIGN, scale="lrt", digits=6).sf(4000)
    assert str(record_value(tiny)) == "1.66736e-635"


def test_a_list_of_orders_claims_nothing_of_those_that_it_skips(run):
    """Order 6 is the best of all, as the manual's table shows."""
    design = sx.Design(N1=100, N2=100, p1=2, p2=2)
    found = sx.orders(design, np.array([10, 4, 1, 4]), tolerance="0.01", digits=2)
    assert [row.order for row in found.rows] == [1, 4, 10]
    assert (found.best_order, found.diverges_from, found.least_order) == (4, 10, 4)
    assert "Order 4 is Edgeworth's best shown" in str(found) and "Order 4 is the least shown" in str(found)
    assert list(found.plot().axes[0].lines[0].get_xdata()) == [1, 4, 10]
    lines = run("orders", *SIZES, "--orders", "1:3:2", "--digits", 2).stdout.splitlines()
    assert [line[0] for line in lines[3:5]] == ["1", "3"] and "Order 3 is Edgeworth's best shown" in lines[8]


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (sx.orders, {"design": None}, "not a Design"),
        (sx.orders, {"orders": []}, "empty"),
        (sx.orders, {"orders": range(10**12)}, "limit"),
        (sx.orders, {"orders": [1.5]}, "whole number"),
        (sx.orders, {"q": 1}, "q = 1"),
        (sx.orders, {"tolerance": 0}, "tolerance"),
        (sx.orders, {"certify": "no"}, "True or False"),
        (sx.orders, {"on_progress": 1}, "function"),
        (sx.report, {"design": "N1=41"}, "not a Design"),
        (sx.report, {"scale": "W"}, "scale"),
        (sx.report, {"as_printed": "no"}, "True or False"),
    ],
)
def test_bad_arguments(function, arguments, cause):
    with pytest.raises(sx.InputError, match=cause):
        function(**{"design": DESIGN, **arguments})


def test_orders_keeps_the_other_cells_and_names_no_best(run, monkeypatch, results):
    fail(monkeypatch, OrderErrors, "max_error", lambda _, order: order == 1)
    fail(monkeypatch, sx.CornishFisher, "_errors_by_order", lambda expansion, _: expansion.order == 2)
    found = sx.orders(DESIGN, range(3))
    assert found.failures == {"maximum error of order 1": REASON, "quantile error of order 2": REASON}
    expected = results["orders"].to_records()
    expected[1] |= {"max_error": None, "mark": f"Left empty: max_error. {REASON}"}
    expected[2] |= {"quantile_error": None, "mark": f"Left empty: quantile_error. {REASON}"}
    assert found.to_records() == expected and found.best_order is None
    assert "not decided" in str(found) and REASON in str(found) and escape(REASON) in found._repr_html_()
    assert REASON in found.render("csv")
    result = run("orders", *SIZES, "--up-to", 1, "--format", "json")
    rows = json.loads(result.stdout)["orders"]
    assert (rows[1]["max_error"], rows[1]["failures"]) == (None, {"max_error": REASON}) and rows[0]["max_error"]
    assert result.exit_code == 2 and "not whole" in result.stderr


def test_a_missing_error_leaves_the_expansion_undecided(monkeypatch):
    fail(monkeypatch, OrderErrors, "box_error")
    found = sx.orders(DESIGN, [1], digits=2)
    assert (
        found.recommended is None and found.best_order == 1 and "serves this design best is not decided" in str(found)
    )


def test_the_comparison_has_what_each_class_gives_alone(results):
    row = results["orders"].rows[2]
    box, saddlepoint = sx.LargeSample(DESIGN, modified=True, digits=6), sx.Saddlepoint(DESIGN)
    assert str(row.box_error) == str(box.max_error().value)
    expansions = {"cornish_fisher": sx.CornishFisher(DESIGN), "box": sx.LargeSample(DESIGN, modified=True)}
    for name, expansion in {**expansions, "saddlepoint": saddlepoint}.items():
        size = expansion.size("0.05")
        assert str(getattr(row, f"{name}_size")) == f"{size:.6g}"
        assert float(getattr(row, f"{name}_size_error")) == pytest.approx(float(size) - 0.05, rel=1e-5)
    assert results["orders"].recommended == ("saddlepoint", 2)
    assert "with an estimated maximum error" in str(results["orders"]).splitlines()[-1]
    document = json.loads(results["orders"].render("json"))
    assert document["recommended"] == {"expansion": "saddlepoint", "order": "2"}
    assert set(document["estimated"]) == set(document["orders"][2]) - {
        "order",
        "enclosures",
        *document["orders"][2]["enclosures"],
    }
    assert results["orders"].render("csv").startswith("order,max_error,fourier,bound1,quantile_error,mark,")


def test_two_columns_tie_and_box_is_exact():
    """X is exponential. Q₀ and Q₁ both err by Φ(−1) at the start of the support."""
    found = sx.orders(sx.Design.complete(N=12, p=2), [0, 1], digits=4)
    assert [str(row.max_error) for row in found.rows] == ["0.1587"] * 2
    assert (found.best_order, found.diverges_from, found.recommended) == (0, None, ("box", 0))
    assert "exactly the same" in str(found) and "--digits" not in str(found) and "it is the exact law" in str(found)
    assert (found.rows[1].box_error, found.rows[1].box_size_error, str(found.rows[1].box_size)) == (0, 0, "0.05000")
    assert "Box: exact, no error" in [text.get_text() for text in found.plot().legends[0].texts]


def test_a_law_of_fractional_f_and_a_series_that_has_diverged():
    found = sx.orders(sx.GammaLaw.from_betas([("1.5", "0.3")]), [1, 40, 42], digits=3)
    assert not found.failures and found.recommended[1] == 1 and found.rows[1].saddlepoint_error is None
    # Far out on one side or the other, the test always rejects or never does.
    ends = {(str(row.cornish_fisher_size), str(row.cornish_fisher_size_error)) for row in found.rows[1:]}
    assert ends <= {("1.00", "0.950"), ("None", "-0.0500")}


def test_report_keeps_the_other_cells_and_gives_no_verdict(run, monkeypatch, tmp_path):
    fail(monkeypatch, sx.Edgeworth, "max_error")
    fail(monkeypatch, sx.ErrorBounds, "bound3")
    fail(monkeypatch, sx.CornishFisher, "size", lambda _, levels: "0.01" in levels)
    found = sx.report(DESIGN, digits=4, certify=True)
    gaps = ["bounds.bound3", "critical_values.cornish_fisher.0.01.size", "max_error"]
    assert sorted(found.failures) == gaps
    assert sum(record["value"] is None for record in found.to_records()) == 3
    assert str(found).count("not decided") == 5 and "2.870e-2" in str(found) and REASON in str(found)
    assert dict(row[:2] for row in csv.reader(found.render("csv").splitlines()))["failures.max_error"] == REASON
    for options in ([], ["--plot", tmp_path / "error.png"]):
        result = run("report", *SIZES, "--digits", 4, "--certify", "--format", "json", *options)
        document = json.loads(result.stdout)
        assert document["failures"] == dict.fromkeys(gaps, REASON) and document["max_error"]["value"] is None
        assert not any(bound["holds"] or bound["proved"] for bound in document["bounds"].values())
        assert document["critical_values"]["cornish_fisher"]["0.05"]["size"] == "0.04998"
        assert result.exit_code == 2 and REASON in result.stderr
