"""`check --draws`. The simulators here compute their statistics from raw data, or from closed forms."""

import json
import math
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import sphexact as sx
from sphexact.distributions.exact import in_doubles
from sphexact.testing import check_draws
from sphexact.validation.draws.criteria import LEVELS, _binomial_tail, findings
from sphexact.validation.draws.reading import Draws, given_draws, read_draws
from sphexact.validation.draws.report import render_draws

PAPER = sx.Design(N1=41, N2=20, p1=5, p2=5)
# On two complete columns X is exponential, here with the mean 0.2.
EXPONENTIAL, MEAN = sx.Design.complete(N=12, p=2), 0.2
LAW = in_doubles(sx.Exact(EXPONENTIAL, scale="X"))


def check(values, design=EXPONENTIAL, scale="X"):
    return check_draws(values, design, scale)


def exponential(count, seed=1):
    return np.random.default_rng(seed).exponential(MEAN, count)


def p_values(values):
    return [finding.p_value for finding in findings(LAW, Draws(values).intervals())]


def fitting(report):
    return [f"{slip.name}: {slip.detail}" for slip in report.slips if slip.fits]


def boxs_m(sizes, p, count, biased=False):
    rng, logs, total = np.random.default_rng(2), 0, 0
    for rows in sizes:
        data = rng.standard_normal((count, rows, p))
        data -= data.mean(axis=1, keepdims=True)
        total += (scatter := data.transpose(0, 2, 1) @ data)
        logs += (rows - 1) * np.linalg.slogdet(scatter / (rows - (not biased)))[1]
    n = sum(sizes) - len(sizes)
    return n * np.linalg.slogdet(total / (sum(sizes) if biased else n))[1] - logs


def test_the_levels_add_up_to_one_in_a_thousand():
    assert sum(LEVELS.values()) == pytest.approx(0.001, rel=1e-12)


@pytest.mark.parametrize("count", [1, 7, 5000])
def test_p_values_bound_those_of_scipy(count):
    x = exponential(count) * 1.05
    total = stats.gamma(count, scale=MEAN)
    mean, kolmogorov, _ = p_values(x)
    assert 1 <= mean / (2 * min(total.cdf(x.sum()), total.sf(x.sum()))) < 1.0001
    assert 1 <= kolmogorov / stats.kstest(x, stats.expon(scale=MEAN).cdf).pvalue < 3


@pytest.mark.parametrize(("n", "k", "chance"), [(1, 1, 0.01), (100, 1, 1e-7), (1000, 64, 0.03), (10**6, 4096, 0.0039)])
def test_chernoffs_bound(n, k, chance):
    assert 1 - 1e-12 <= _binomial_tail(n, k, chance) / stats.binom.sf(k - 1, n, chance) < 20


WRITERS = {
    "decimals": lambda x: np.round(x, 1),
    "whole": np.round,
    "tens": lambda x: tens if (tens := np.round(x, -1)).any() else x,
    "digits": lambda x: np.array([float(f"{value:.2g}") for value in x]),
    "single": lambda x: np.round(x, 2).astype(np.float32).astype(float),
    "noisy": lambda x: np.rint(x * 100) * 0.01,
    "all": lambda x: x,
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_intervals_hold_the_draws_however_they_are_written(write):
    """This is all that the level rests on besides the three bounds."""
    rng = np.random.default_rng(3)
    for count in (1, 2, 3, 30, 1000):
        for size in np.repeat([1e-9, 0.01, 1, 100, 1e5], 4):
            x = (rng.exponential(size=count) - rng.integers(2)) * size
            lo, hi = Draws(write(x)).intervals()
            assert (lo <= np.sort(x)).all() and (np.sort(x) <= hi).all()


@pytest.mark.parametrize(("count", "decimals"), [(2, 17), (5, 1), (2000, 1)])
def test_a_right_simulator_seldom_has_small_p_values(count, decimals):
    found = np.array([p_values(np.round(exponential(count, seed), decimals)) for seed in range(20)])
    assert (found.min(axis=0) > 0.001).all() and ((found < 0.2).sum(axis=0) <= 9).all()


def test_coarse_draws_still_show_a_fault():
    right, wrong = (check(np.round(exponential(5000) * factor, 1)) for factor in (1, 1.2))
    assert right.passed and not wrong.passed
    assert "write more digits" in str(right)


def test_one_impossible_draw_fails_the_tails():
    for stray in (-0.001, 7.5):
        assert [each.passed for each in check([*exponential(2000), stray]).findings] == [True, True, False]


@pytest.mark.parametrize("scale", ["lrt", "X"])
def test_one_complete_row_too_many(scale):
    designs = PAPER, sx.Design(N1=42, N2=20, p1=5, p2=5)
    stated, true = (in_doubles(sx.Exact(design, scale=scale)) for design in designs)
    draws = Draws(sx.Exact(designs[1], scale=scale).rvs(200_000, 1).round(3)).intervals()
    assert not next(findings(stated, draws)).passed and all(each.passed for each in findings(true, draws))


def test_a_pass_says_what_it_could_not_have_shown():
    report = check(sx.Exact(PAPER, scale="lrt").rvs(1000, 1), PAPER, "lrt")
    document, text = json.loads(render_draws(report, "json")), str(report)
    assert document["passed"] and "PASSED" in text and "one row more" in " ".join(text.split())
    (slip,) = (slip for slip in document["slips"] if "one row more" in slip["detail"])
    assert float(slip["chance"]) < 0.01 and 100_000 < int(slip["draws_needed"]) < 130_000 and slip["fits"] is None
    # Five standard errors of a law whose deviation is 11.6.
    assert float(document["detectable"]["mean"]) == pytest.approx(5 * 11.6 / math.sqrt(1000), rel=0.05)


@pytest.mark.parametrize(
    ("values", "scale", "name"),
    [
        (exponential(2000) * 12, "T", "scale lrt"),
        (exponential(2000) * 6, "lrt", "−log λ"),
        (exponential(5000) * 10, "lrt", "Bartlett's or Box's factor"),
        (np.exp(-exponential(2000)), "X", "no logarithm"),
        (-exponential(2000), "X", "the sign"),
        (exponential(2000) * 12 / math.log(10), "lrt", "base 10"),
        (np.floor(exponential(2000) * 10) / 10, "X", "digits cut off"),
        (exponential(20_000) * 10 / 11 / MEAN - 1, "T", "before standardizing: The values are those of one row more"),
    ],
)
@pytest.mark.slow
def test_slips_are_named(values, scale, name):
    report = check(values, scale=scale)
    assert not report.passed and any(name in text for text in fitting(report))


def test_boxs_m_from_raw_data():
    design = sx.EqualCovariances(sizes=(4, 4, 30), columns=3)
    assert check(boxs_m((4, 4, 30), 3, 20_000), design, "lrt").passed
    report = check(boxs_m((4, 4, 30), 3, 20_000, biased=True), design, "lrt")
    assert not report.passed and any("maximum-likelihood covariances" in text for text in fitting(report))


def test_blank_lines_are_noted(tmp_path):
    (tmp_path / "draws.csv").write_text("x\n0.25\n\n1.5\n0.125\n")
    assert "1 blank line" in " ".join(read_draws(tmp_path / "draws.csv").notes)


def test_an_unknown_fault_gets_no_name():
    report = check(np.tile(np.random.default_rng(1).uniform(0, 0.4, 1000), 2))
    assert not report.passed and not fitting(report)
    assert "None of the" in str(report) and "is a seed used again?" in str(report)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.25\n1.5\n0.125\n", None),
        ("stat\n0.25\n1.5\n0.125\n", None),
        ('"","x"\n"1",0.25\n"2",1.5\n"3",0.125\n', None),
        (",0\n0,0.250000\n1,1.500000\n2,0.125000\n", None),
        ("0\n0.250000\n1.500000\n0.125000\n", None),
        ("id,stat,remark\n1.0,0.25,ok\n2.0,1.5,\n3.0,0.125,slow\n", None),
        ("seed;value\n7;0,25\n9;1,5\n4;0,125\n", None),
        ("W,X\n0.78,0.25\n0.22,1.5\n0.88,0.125\n", "X"),
    ],
)
def test_the_column_is_found(tmp_path, text, value):
    (tmp_path / "draws.csv").write_text(text)
    assert list(read_draws(tmp_path / "draws.csv", value).values) == [0.25, 1.5, 0.125]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("W,X\n0.78,0.25\n0.22,1.5\n", r"2 columns \(W, X\).*--value"),
        ("x\n0.25\nNA\n0.5\n", "line 3.*missing"),
        ("x\n0.25\n0.5\nInf\n", "line 4.*singular"),
        ("x\n0.25\n0.5\n0.3\nerror\n0.1\n", "line 5.*text"),
    ],
)
def test_what_is_not_a_column_of_draws_is_refused(tmp_path, text, message):
    (tmp_path / "draws.csv").write_text(text)
    with pytest.raises(sx.InputError, match=message):
        read_draws(tmp_path / "draws.csv")


@pytest.mark.parametrize("header", ["", '"x"\n', "value\n"])
def test_a_lone_column_with_decimal_commas(tmp_path, header):
    (path := tmp_path / "draws.csv").write_text(header + "0,32\n1,05\n2\n-0,5\n1,5e-03\n0,25\n7,125\n")
    assert list(read_draws(path, decimal="comma").values) == [0.32, 1.05, 2, -0.5, 0.0015, 0.25, 7.125]
    with pytest.raises(sx.InputError, match="give --decimal comma"):
        read_draws(path)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("value\n0.5\n0.25\nfailed\n0.75\n", "'failed' is text, not a number. Mend it.$"),
        ("quantity,N,p,x,value\nexact.sf,12,2,1,0.5\n", "leave out --draws"),
    ],
)
def test_what_is_no_draw_gets_advice_that_applies(tmp_path, text, words):
    (path := tmp_path / "draws.csv").write_text(text)
    with pytest.raises(sx.InputError, match=words):
        read_draws(path)


def test_draws_may_come_in_any_container(tmp_path):
    values = exponential(50)
    np.savetxt(path := tmp_path / "draws.txt", values)
    expected = check(values).to_records()
    assert [(test["test"], test["passed"]) for test in expected] == [(name, True) for name in LEVELS]
    assert check(path).to_records() == expected
    for given in (list(values), iter(values), values[:, None], pd.Series(values), pl.DataFrame(values)):
        assert np.array_equal(given_draws(given).values, values)


def test_the_scale_is_lrt_unless_it_is_named():
    assert check_draws(exponential(500) * 12, EXPONENTIAL) and not check_draws(exponential(500), EXPONENTIAL)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        *((odd, "give the simulated statistics") for odd in ([], 3, None, [1j], [True], ["a"], {1: 2}, [[1], [1, 2]])),
        (np.ones((5, 2)), r"the shape \(5, 2\)"),
        ([1, math.nan], r"draws\[1\]: the draw is missing"),
        ([1, None], r"draws\[1\]: the draw is missing"),
        (np.ma.masked_equal([1, 2, 3], 3), r"draws\[2\]: the draw is missing"),
        ([math.inf], "inf is not a value of the statistic"),
    ],
)
def test_what_is_not_an_array_of_draws_is_refused(given, words):
    with pytest.raises(sx.InputError, match=words):
        check(given)


def test_a_report_pickles_and_keeps_a_users_text_as_text(tmp_path):
    (path := tmp_path / "draws.csv").write_text("<b>x\u202e\n0.25\n0.5\n0.125\n", encoding="utf-8")
    report = check(path)
    assert pickle.loads(pickle.dumps(report)) == report and "PASSED" in repr(report)
    html = report._repr_html_()
    assert "<table>" in html and "&lt;b&gt;x" in html and "<b>" not in html and "\u202e" not in html + str(report)


def test_python_is_not_sent_to_an_option_of_the_command(tmp_path):
    (path := tmp_path / "draws.csv").write_text("W,X\n0.78,0.25\n0.22,1.5\n")
    with pytest.raises(sx.InputError, match="--value. That is for the command .* an array"):
        check(path)
