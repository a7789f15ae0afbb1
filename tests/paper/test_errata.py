"""The evidence for the errata, against figures found without the library."""

import json
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from mpmath import inf, mp, mpf, quad

from sphexact import Design
from sphexact.arithmetic.precision import Evaluator
from sphexact.paper import errata, tasks
from sphexact.paper.errata import entries
from sphexact.paper.errata.erratum import EXAMPLE, Evidence
from sphexact.paper.errata.inequalities import appendix_a, defining_integral
from sphexact.paper.recompute import recomputed_rows
from tests import oracle

FIGURES = {
    1: ["0.054", "0.049997", "0.013", "0.009997", "30 agree"],
    2: ["0.0943", "0.0847", "35 agree"],
    3: ["-3.07", "-84.8"],
    4: ["0.000468", "0.000558"],
    5: ["0.000497", "3.39e-5"],
    6: ["p1 = 64, p2 = 16", "0.6769", "269 rows"],
    7: ["0.0235", "0.0581"],
    8: ["kappa3**2/72", "it is 0."],
    9: ["m = 4.35", "m = 88.74"],
    10: ["N1 = 200, N2 = 400, p1 = 8, p2 = 32"],
}


@pytest.mark.parametrize("number", errata.ERRATA)
@pytest.mark.slow
def test_each_erratum_is_confirmed(run, number):
    result = run("paper", "errata", number)
    assert result.exit_code == 0 and "NOT CONFIRMED" not in result.stdout
    assert [figure for figure in FIGURES[number] if figure not in result.stdout] == []


def test_the_page_has_the_same_errata_as_the_command(run):
    page = (Path(__file__).parents[2] / "docs/theory/errata.md").read_text("utf-8")
    listed = json.loads(run("paper", "errata", "--format", "json").stdout)["errata"]
    assert re.findall(r"^## (\d+)\. (.*?):", page, re.MULTILINE) == [(item["number"], item["place"]) for item in listed]
    assert all(item["confirmed"] and item["evidence"] for item in listed)


def test_evidence_that_fails_is_said_to(run, monkeypatch):
    doubted = replace(errata.ERRATA[7], evidence=lambda: [Evidence("1 < 0.", "exact", False)])
    monkeypatch.setitem(errata.ERRATA, 7, doubted)
    monkeypatch.setattr(tasks, "_results", {})
    result = run("paper", "errata", 7)
    assert result.exit_code == 1 and "1 < 0. [NOT CONFIRMED]" in result.stdout


@pytest.mark.parametrize("evidence", [entries.misprinted_bias, entries.inconsistent_biases])
def test_a_sound_table_confirms_no_misprint(evidence, monkeypatch):
    monkeypatch.setattr(entries, "recomputed_rows", lambda *_: recomputed_rows("D.1"))
    assert not all(item.holds for item in evidence())


@pytest.mark.parametrize("sizes", [(41, 20, 5, 5), (9, 30, 1, 6)])
@pytest.mark.parametrize("s", [2, 5])
def test_d1_and_d2_are_those_of_their_definition(sizes, s):
    first, second = appendix_a(Design(**dict(zip(("N1", "N2", "p1", "p2"), sizes, strict=True))), s)
    with mp.workdps(30):
        law = oracle.TwoStep(*sizes)
        a1, a2, W = sum(law.a1) / law.p1, sum(law.a2) / law.p2, law.p1 + law.tau1 * law.p2
        for sides, power, times in ((first, -s, 2), (second, 1 - s, 1)):
            defined = law.p1 * a1**power + law.tau1**s * law.p2 * a2**power - times * W**s * law.a3**power
            assert float(sides.value) == pytest.approx(float(defined), rel=1e-14, abs=0)


def test_the_defining_integral_of_i2_against_quadrature():
    (integral,) = Evaluator(12, True).enclosed(lambda ar: [defining_integral(ar, EXAMPLE, Fraction(17, 20))])
    with mp.workdps(20):
        law = oracle.TwoStep(41, 20, 5, 5)
        phi, start = oracle.Edgeworth(law, 2).phi, oracle.Lemma(law).m * mpf("0.85")
        assert abs(2 * quad(lambda t: abs(phi(t)) / t, [start, 4, 8, inf]) / integral - 1) < 1e-12


def test_u3_of_erratum_9_against_the_oracle(run):
    with mp.workdps(20):
        lemma = oracle.Lemma(oracle.TwoStep(41, 10, 20, 10))
        U3 = lemma.U3(mpf("0.95"))
        expected = f"U₃ = {mp.nstr(U3, 3, min_fixed=0)}, which is {mp.nstr(U3 * lemma.m ** mpf('216.5'), 2)} times"
    assert expected in run("paper", "errata", 9).stdout


@pytest.mark.parametrize("number", ["0", "11", "one"])
def test_an_unknown_erratum_is_refused(run, number):
    result = run("paper", "errata", number)
    assert (result.exit_code, result.stdout) == (2, "") and "erratum" in result.stderr
