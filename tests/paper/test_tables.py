"""Every printed cell, the rule of comparison, and the table command."""

import csv
import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from mpmath import mp, mpf
from scipy.stats import chi2

from sphexact import PrecisionError
from sphexact.paper.comparison import SUPREMUM_NOISE, ComparedCell, rate_noise
from sphexact.paper.enclosure import Enclosure
from sphexact.paper.printed_tables import BIAS_TABLES, TABLES, printed_rows
from sphexact.paper.recompute import recomputed, recomputed_rows
from tests import oracle

CELLS = {"1": 9 * 18, "2": 9 * 17, "3": 9 * 17, "4": 4 * 17, "5": 4 * 17, "6": 15 * 5, "D.1": 27 * 2}
CELLS |= dict.fromkeys(("D.2", "D.3", "D.4"), 81 * 2)


def row_of(table, **keys):
    wanted = {(name, str(value)) for name, value in keys.items()}
    (row,) = (row for row in printed_rows(table) if wanted <= set(row.keys))
    return recomputed(row)


def close(interval, expected, rel=1e-9):
    return float(interval) == pytest.approx(float(expected), rel=rel, abs=0)


@pytest.mark.parametrize("table", TABLES)
def test_every_printed_cell_agrees_but_the_misprint(run, table):
    document = json.loads(run("paper", "table", table, "--format", "json").stdout)
    differing = [
        [cell[key] for key in ("N1", "N2", "p1", "p2", "quantity", "printed", "recomputed")]
        for cell in document["cells"]
        if not cell["agrees"]
    ]
    assert len(document["cells"]) == CELLS[table] == sum(len(row.cells) for row in printed_rows(table))
    assert differing == ([["100", "100", "64", "16", "b_sys", "0.667", "0.676909"]] if table == "D.4" else [])
    assert document["differing"] == str(len(differing))


@pytest.mark.parametrize("table", TABLES)
def test_a_misprint_planted_in_any_cell_is_seen(table):
    """One unit of the last place is seen where nothing was simulated, and five thousandths where something was."""
    for row in recomputed_rows(table):
        for name, cell in row.cells.items():
            step = Fraction(5, 1000) if name.startswith(("mae", "alpha", "b_")) else 2 * cell.rounding
            for misprint in (step, -step):
                planted = Enclosure.of(Fraction(cell.printed) + misprint).fixed(cell.decimals)
                assert not replace(cell, printed=planted).agrees


def test_the_allowances():
    assert rate_noise(Enclosure.of("0.1")) == pytest.approx(3 * 0.0003)
    assert rate_noise(Enclosure.of(1)) == 0
    assert pytest.approx(0.001818, rel=1e-3) == SUPREMUM_NOISE
    assert ComparedCell("0.050", Enclosure.of("0.0513"), noise=0.0009).agrees
    assert not ComparedCell("0.050", Enclosure.of("0.0515"), noise=0.0009).agrees
    assert not ComparedCell("0.050", Enclosure(Fraction("0.0504"), Fraction("0.0506"))).agrees


def test_a_digit_that_is_in_doubt_is_not_shown():
    doubtful = Enclosure(Fraction("0.12449"), Fraction("0.12451"))
    assert (doubtful.fixed(2), doubtful.significant(4)) == ("0.12", "0.1245")
    for text in (doubtful.fixed, doubtful.significant):
        with pytest.raises(PrecisionError):
            text(3)
    assert Enclosure.of("0.09996").significant(3) == "0.100"
    assert abs(Enclosure(Fraction(-2), Fraction(1))) == Enclosure(Fraction(0), Fraction(2))


def test_the_mae_is_the_true_maximum_error():
    references = csv.DictReader((Path(__file__).parents[1] / "references" / "max-errors.csv").read_text().splitlines())
    of_table_1 = [row for row in references if row["N1"] == "41" and row["order"] == "2"]
    assert len(of_table_1) == 9
    for row in of_table_1:
        assert close(row_of("1", p1=row["p1"], p2=row["p2"]).cells["mae"].recomputed, row["max_error"])


def test_table_6_against_the_oracle():
    cells = row_of("6", alpha="0.05", p1=10).cells
    with mp.workdps(20):
        law, complete = oracle.TwoStep(100, 100, 10, 10), oracle.TwoStep(100, 0, 10, 10)
        for name, own in (("alpha_prop", law), ("alpha_w", complete)):
            for value, m in ((cells[name].recomputed, oracle.Lemma(own).m), (cells[name].corrected, 1)):
                assert close(value, oracle.sf(own, own.from_T(oracle.h_alpha(own, "0.05", m))))
        for value, as_printed in ((cells["alpha_sys1"].recomputed, True), (cells["alpha_sys1"].corrected, False)):
            assert close(value, oracle.sf(law, oracle.Theorem1(law, as_printed).l1("0.05") / 200))


def test_the_biases_against_the_oracle():
    cells = row_of("D.3", N1=50, N2=25, p1=8, p2=2).cells
    with mp.workdps(20):
        law, x = oracle.TwoStep(50, 25, 8, 2), mpf(chi2.isf(0.05, 54))
        rate, T = oracle.sf(law, x / 75), (x / 75 - law.kappa(1)) / mp.sqrt(law.kappa(2))
        assert close(cells["b_prop"].recomputed, rate - oracle.Edgeworth(law, 2).upper(T), rel=1e-7)
        assert close(cells["b_sys"].recomputed, rate - 1 + oracle.Theorem1(law, as_printed=True).cdf(x))
        assert close(cells["b_sys"].corrected, rate - 1 + oracle.Theorem1(law).cdf(x))


def test_the_conclusion_of_appendix_d_holds_with_and_without_the_missing_term():
    for row in recomputed_rows(*BIAS_TABLES):
        proposed, rival = abs(row.cells["b_prop"].recomputed), row.cells["b_sys"]
        for other in (abs(rival.recomputed), abs(rival.corrected)):
            assert other.below(proposed) if row.source.table == "D.1" else proposed.below(other)


def test_text_shows_both_values_and_marks_what_differs(run):
    bound2 = next(line for line in run("paper", "table", 1).stdout.splitlines() if "BOUND2" in line)
    assert [word for word in bound2.split() if len(word) == 6 and word[0] == "0"] == ["0.0943", "0.0943", "0.0847"]
    result = run("paper", "table", "D.4")
    (marked,) = (line for line in result.stdout.splitlines()[:-1] if "*" in line)
    assert marked.split()[1:5] == ["100", "100", "64", "16"] and "0.667*" in marked
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.splitlines()[-1].startswith("161 of 162")


def test_csv_and_latex(run):
    records = list(csv.DictReader(run("paper", "table", 1, "--format", "csv").stdout.splitlines()))
    first = next(record for record in records if record["quantity"] == "bound2")
    expected = {"N1": "41", "n": "60", "printed": "0.0943", "corrected": "0.0847", "tolerance": "5.00e-5"}
    assert len(records) == CELLS["1"] and expected.items() <= first.items()
    for table in ("1", "6", "D.4"):
        latex = run("paper", "table", table, "--format", "latex").stdout
        assert latex.startswith(r"\begin{tabular}") and latex.isascii()


def test_an_unknown_table_is_refused(run):
    result = run("paper", "table", 7)
    assert result.exit_code == 2 and "D.4" in result.stderr
