"""Right routines pass under their method's name, and faulty ones are told what is wrong."""

import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import helmert

import sphexact as sx
from sphexact.testing import assert_routine, check_routine
from tests.validation.routines import plain
from tests.validation.routines.faulty import box_m, mauchly, wilks

BOX = "equal-covariances"
slow = pytest.mark.slow


def text_of(report):
    return " ".join(text for _, text in report.findings)


def bartlett(data, groups):
    return stats.bartlett(*plain.parts(data[:, 0], groups))


def hotelling(data, null_mean):
    (N, p), distance = data.shape, data.mean(axis=0) - null_mean
    T2 = N * distance @ np.linalg.solve(np.cov(data.T), distance)
    return {"statistic": T2, "pvalue": stats.f.sf(T2 * (N - p) / (p * (N - 1)), p, N - p)}


def epsilons(cov, N):
    basis = helmert(len(cov))
    S, d = basis @ cov @ basis.T, len(basis)
    GG = np.trace(S) ** 2 / (d * np.sum(S * S))
    return {"greenhouse_geisser": GG, "huynh_feldt": min(1, (N * d * GG - 2) / (d * (N - 1 - d * GG)))}


@pytest.mark.parametrize(
    ("fn", "hypothesis", "choice", "method"),
    [
        (bartlett, BOX, {"p": 1}, "bartlett-k2"),
        (plain.box_chi_square, BOX, {}, "box-chi2"),
        (plain.box_f, BOX, {}, "box-f"),
        (lambda data, groups: stats.f_oneway(*plain.parts(data[:, 0], groups)), "equal-means", {"p": 1}, "exact"),
        (wilks(whole=True), "equal-means", {"p": 4}, "rao-f"),
        (wilks(whole=True), "effects", {"p": 4}, "rao-f"),
        (hotelling, "given-mean", {"p": 3}, "exact"),
        (mauchly(whole=True), "sphericity", {"p": 4}, "mauchly-r"),
        (mauchly(contrasts=True), "sphericity", {"p": 4, "contrasts": True}, "box-series"),
        (epsilons, "sphericity", {"p": 4, "contrasts": True}, None),
        (lambda data: sx.exact_test(data, digits=15), "sphericity", {"p": 3, "dropout": True}, "exact"),
        pytest.param(bartlett, BOX, {"p": 1, "suite": "hard"}, "bartlett-k2", marks=slow),
        pytest.param(plain.box_f, BOX, {"suite": "hard"}, "box-f", marks=slow),
        pytest.param(wilks(whole=True), "equal-means", {"suite": "hard"}, "rao-f", marks=slow),
    ],
)
def test_right_code_passes_under_its_name(fn, hypothesis, choice, method):
    report = assert_routine(fn, hypothesis, **choice)
    assert report and report.method == method and report.stage is report.smallest is None


def test_true_size():
    """For two groups of 5, K² grows with the larger ratio of the variances, which is F(4, 4)."""
    M = stats.chi2.isf(0.05, 1) * (1 + 1 / 8)
    half = np.exp(M / 8)  # (1 + F) / (2 √F)
    size = 2 * stats.f.sf((half + np.sqrt(half**2 - 1)) ** 2, 4, 4)
    assert str(check_routine(bartlett, BOX, p=1).true_sizes[f"{BOX}.small-1"]) == f"{size:.4f}"


def test_the_wrong_sign_in_the_second_form_of_box_f():
    report = check_routine(lambda covs, sizes: plain.box_f(covs, sizes, sign=1), BOX)
    assert (report.passed, report.method, report.smallest) == (False, "box-f", f"{BOX}.small-1")
    assert "Box's F, except where p ≤ 2" in text_of(report) and "M in the divisor b − M is changed" in text_of(report)


@slow
def test_the_product_of_determinants_that_underflows():
    assert check_routine(box_m("underflow"), BOX).passed
    report = check_routine(box_m("underflow"), BOX, "hard")
    zeros = {row["dataset"] for row in report.to_records() if row["value"] == 0 and row["reference"] > 0.01}
    assert f"{BOX}.many-groups-2" in zeros and "underflow" in text_of(report) and report.method == "box-chi2"


@slow
@pytest.mark.parametrize(
    ("fn", "hypothesis", "stage", "words"),
    [
        (box_m("sorted"), BOX, "statistic", "are taken to follow one another"),
        (box_m("biased"), BOX, "statistic", "the divisor N in place of N − 1"),
        (box_m("weights", whole=True), BOX, "statistic", "times N/(N − g)"),
        (box_m("unweighted"), BOX, None, "Box's χ², except where the groups are unequal"),
        (box_m("log10"), BOX, "statistic or correction", "logarithms to base 10"),
        (box_m("g", whole=True), BOX, "correction", "ρ = 1 − c is changed: it is the right value times (g − 1)/g"),
        (box_m("cubic"), BOX, "statistic or correction", "depends on p alone (3/2 at p = 1"),
        (box_m("df"), BOX, "df", "times g/(g − 1)"),
        (box_m("lower"), BOX, "tail", "the lower tail"),
        (box_m("rounded"), BOX, "accuracy", "rounded to 4 decimals"),
        (box_m("single"), BOX, "accuracy", "Single precision"),
        (box_m("A2", by_F=True), BOX, "correction", "c₂ is changed: it is the right value times 2"),
        (box_m("swapped", by_F=True), BOX, "tail", "two df swapped"),
        (wilks("root"), "equal-means", "correction", "to the power 2"),
        (wilks("floor", whole=True), "equal-means", "df", "rounded down"),
        (wilks("error df"), "equal-means", "correction or df", "one row too many"),
        (mauchly("uncentred"), "sphericity", "statistic", "no centring"),
        (mauchly("correlations", whole=True), "sphericity", "statistic", "correlations in place of covariances"),
        (mauchly("df"), "sphericity", "df", "plus 1"),
        (mauchly("omega"), "sphericity", "tail", "ω₂ is changed: it is the right value times −1"),
        (mauchly(), "independence", "statistic", "another hypothesis, sphericity"),
    ],
)
def test_diagnosis(fn, hypothesis, stage, words):
    report = check_routine(fn, hypothesis)
    assert not report.passed and report.stage == stage and words in text_of(report)


@slow
@pytest.mark.parametrize(("fault", "words"), [("one pass", "except on cases flagged offset"), ("1 - cdf", "1 − cdf")])
def test_diagnosis_on_the_hard_suite(fault, words):
    assert check_routine(box_m(fault), BOX).passed
    assert words in text_of(check_routine(box_m(fault), BOX, "hard"))


def test_a_demanded_method():
    with pytest.raises(AssertionError, match=r"that of Bartlett's K² \(bartlett-k2\), computed rightly"):
        assert_routine(bartlett, BOX, method="exact", p=1)
    assert not check_routine(lambda covs, sizes: {"statistic": plain.box_m(covs, sizes)}, BOX, method="exact", p=1)
    with pytest.raises(sx.InputError, match="not defined on these cases"):
        check_routine(bartlett, BOX, method="rao-f", p=1)


def test_a_routine_that_raises_or_refuses():
    def two_groups(covs, sizes):
        if len(sizes) > 2:
            raise ValueError("<b>two groups only\x1b[31m")
        return plain.box_chi_square(covs, sizes)

    report = check_routine(two_groups, BOX)
    assert not report.passed and report.method == "box-chi2" and report.stage is None
    assert "fails to give one where g ≥ 3" in text_of(report) and "raised ValueError" in text_of(report)
    assert "\x1b" not in str(report) and "<b>" not in report._repr_html_()
    assert sum(bool(row["refusal"]) for row in report.to_records()) == 20
    assert pickle.loads(pickle.dumps(report)) == report
    for nothing in (None, np.nan, "no", (1.0, 0.5), {"p": 0.5}, True, {"huynh_feldt": 1.0}):
        assert not check_routine(lambda data, nothing=nothing: nothing, BOX, p=1)
    assert "a tuple, which does not say what" in text_of(check_routine(lambda data: (1.0, 0.5), BOX, p=1))


@pytest.mark.parametrize(
    ("fn", "choice", "message"),
    [
        (lambda x: 1, {}, "has the parameter x"),
        (stats.bartlett, {}, "no parameter for the data"),
        (lambda cov, N: 1, {"dropout": True}, "has the parameter cov"),
        (3, {}, "no parameters to read"),
    ],
)
def test_routines_that_cannot_be_called(fn, choice, message):
    with pytest.raises(sx.InputError, match=message):
        check_routine(fn, p=2, **choice)
