"""A law of one's own and the law of a given variance, against reference values, closed forms and the oracle."""

import copy
import csv
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from mpmath import mp, mpf
from scipy import stats
from sympy import Product, Rational, gamma

import sphexact as sx
from sphexact.hypotheses import make_hypothesis
from tests import oracle
from tests.digits import assert_correct

pytestmark = pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")

ROWS = list(csv.DictReader((Path(__file__).parents[1] / "references/law-values.csv").read_text("utf-8").splitlines()))
NO_BETAS = sx.GammaLaw([(1, 1), (5, 1)], [(2, 1), ("4.5", 1)])
h, j = sympy.symbols("h j")


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(60):
        yield


def exact_of(row):
    if row["law"] == "gamma-law":
        pairs = ([pair.split(":") for pair in row[side].split()] for side in ("numerator", "denominator"))
        return sx.Exact(sx.GammaLaw(*pairs), scale="X", digits=33)
    sizes = {name: row[name].split() for name in ("rows", "columns")}
    return sx.Exact(make_hypothesis(row["law"], **sizes, groups=row["groups"]), scale="lrt", digits=33)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['law']}-{row['x']}")
def test_reference_values(row):
    exact = exact_of(row)
    assert sx.LargeSample(exact.design).f == Fraction(row["f"])
    for value, name in ((exact.mean(), "mean"), (exact.var(), "var"), (exact.sf(row["x"]), "sf")):
        assert abs(value / mpf(row[name]) - 1) < 1e-29


def beta_tail(a, b, w, x, upper=True):
    """Of X = −w log Beta(a, b). It takes the argument that is not next to 1."""
    a, b, y = mp.mpmathify(Fraction(a)), mp.mpmathify(Fraction(b)), mpf(x) / mp.mpmathify(Fraction(w))
    if y > 1:
        tail = mp.betainc(a, b, 0, mp.exp(-y), regularized=True)
        return tail if upper else 1 - tail
    lower = mp.betainc(b, a, 0, -mp.expm1(-y), regularized=True)
    return 1 - lower if upper else lower


ONE_BETA = [("7/3", "0.2", 1), (3, "0.01", 1), ("1/50", "3.7", "1/3"), (10**6, "0.75", 10**4), ("0.5", "1.25", 2)]


@pytest.mark.parametrize("beta", ONE_BETA, ids=str)
def test_one_beta_is_the_incomplete_beta_function(beta):
    exact = sx.Exact(sx.GammaLaw.from_betas([beta]), scale="X")
    for x in float(exact.mean()) * np.array([1e-40, 0.1, 1, 20]):
        assert_correct(exact.sf(x), beta_tail(*beta, x))
        assert_correct(exact.cdf(x), beta_tail(*beta, x, upper=False))
    for q in ("1e-20", "0.05", "0.9"):
        assert abs(beta_tail(*beta, exact.isf(q)) / mpf(q) - 1) < 1e-27


@pytest.mark.parametrize("beta", ONE_BETA[:3], ids=str)
def test_doubles_keep_their_accuracy_with_f_below_one(beta):
    exact = sx.Exact(sx.GammaLaw.from_betas([beta]), scale="X", digits=17)
    doubles, levels = exact.to_scipy(), np.array([1e-9, 0.2, 0.55])
    xs = doubles.isf(levels)
    assert xs == pytest.approx([float(exact.isf(q)) for q in levels], rel=5e-13, abs=0)
    assert doubles.sf(xs) == pytest.approx([float(beta_tail(*beta, x)) for x in xs], rel=5e-13, abs=0)
    assert doubles.cdf(xs) == pytest.approx([float(beta_tail(*beta, x, False)) for x in xs], rel=5e-13, abs=0)


def test_the_density_at_zero_is_infinite_below_two_degrees_of_freedom():
    at_zero = [sx.Exact(sx.GammaLaw.from_betas([(3, b)]), scale="X").pdf(0) for b in ("0.2", "0.99", 1, "1.01")]
    assert list(map(float, at_zero)) == [np.inf, np.inf, 3, 0]


@pytest.mark.parametrize(
    ("law", "start"),
    [(sx.GammaLaw.from_betas([("7/3", 1)] * 4), "-2"), (sx.EqualMeans(rows=11, columns=1, groups=5), "-1.4")],
)
def test_a_sum_of_exponentials_starts_at_a_rational_T(law, start):
    exact = sx.Exact(law)
    assert exact.cdf(start) == 0 == exact.pdf(start) and Fraction(str(exact.ppf(0))) == Fraction(start)
    assert exact.to_scipy().support()[0] == pytest.approx(float(start), rel=1e-15)


@pytest.mark.parametrize(
    "law",
    [NO_BETAS, sx.GammaLaw.from_betas([("0.004", "0.3"), (4, "0.02", 50)]), sx.GivenCovariance(rows=5, columns=3)],
    ids=["inverted", "tiny shapes", "given"],
)
def test_draws_follow_the_law(law):
    exact = sx.Exact(law, scale="lrt", digits=5)
    edges = [0, *map(float, exact.ppf(np.arange(1, 8) / 8)), np.inf]
    for draws in (exact.rvs((2, 4000), rng=1), exact.to_scipy().rvs(8000, random_state=2)):
        assert np.isfinite(draws).all() and stats.chisquare(np.histogram(draws, edges)[0]).pvalue > 0.001
    assert isinstance(exact.rvs(rng=1), float) and exact.rvs(0).shape == (0,)


@pytest.mark.parametrize("scale", ["X", "lrt", "T"])
@pytest.mark.parametrize("given", [False, True])
def test_cgf_and_its_derivatives(given, scale):
    if given:
        law = sx.GivenPopulation(rows=(9, 6), columns=(2, 1))
        theirs = oracle.GivenVariance.of_blocks(law.rows, law.columns, mean_too=True)
    else:
        law, theirs = NO_BETAS, oracle.GammaRatio([(1, 1), (5, 1)], [(2, 1), (4.5, 1)])
    units = {"X": law.N, "lrt": 1} if given else {"X": 1, "lrt": mpf(1) / 2}
    shift, unit = (theirs.kappa(1), mp.sqrt(theirs.kappa(2))) if scale == "T" else (0, units[scale])
    exact = sx.Exact(law, scale=scale)
    for z in (-50.0, 1e-6, float(theirs.pole * unit * 0.99)):
        assert_correct(exact.cgf(z), mp.log(theirs.mgf(z / mpf(unit))) - z * shift / unit)
        assert_correct(exact.cgf(z, 1), (theirs.cgf_derivative(1, z / mpf(unit)) - shift) / unit)
        assert_correct(exact.cgf(z, derivative=5), theirs.cgf_derivative(5, z / mpf(unit)) / unit**5)
    assert list(exact.cgf(0, [0, 1, 3])) == [0, exact.mean(), exact.cumulant(3)]
    assert list(exact.cgf(float(theirs.pole * unit * 1.001), [0, 2])) == [mp.inf, mp.inf]


def test_cgf_is_infinite_at_a_pole_that_is_rational_on_the_scale_T():
    assert sx.Exact(sx.Design.complete(N=9, p=2)).cgf(1) == mp.inf


@pytest.mark.parametrize(
    "make",
    [
        lambda N: sx.GivenPopulation(rows=(2 * N, N), columns=(2, 1)),
        lambda N: sx.GammaLaw.from_betas([(N, "0.3")], 2 * N),
    ],
    ids=["given", "beta"],
)
@pytest.mark.parametrize("modified", [False, True])
def test_boxs_series_errs_by_its_next_power_of_N(make, modified):
    def error(N):
        law = make(N)
        return sx.LargeSample(law, 3, modified, scale="lrt").sf(2) - sx.Exact(law, scale="lrt").sf(2)

    assert error(10**4) / error(10**5) == pytest.approx(10**4, rel=0.01)


@pytest.mark.parametrize("rows", [2, 9, 500])
def test_the_far_tail_of_one_variance(rows):
    # The density of X = u − 1 − log u is C e^(−ax) (1/(1 − u₋) + 1/(u₊ − 1)), and the brackets tend to 1.
    a, x = mpf(rows - 1) / 2, 10**70
    logsf = sx.Exact(sx.GivenCovariance(rows=rows, columns=1), scale="X", digits=100).logsf(x)
    with mp.workdps(120):
        assert_correct(logsf, (a - 1) * mp.log(a) - a - mp.loggamma(a) - a * x)
        sf = sx.Exact(sx.GivenCovariance(rows=rows, columns=1), scale="X", digits=20).sf(x)
        assert abs(mp.log(sf) - logsf) < 1e-19


@pytest.mark.parametrize("beta", [("7/3", "0.2"), (4, "0.8"), (2, "1.6", 3)], ids=str)
def test_the_maximum_error_is_that_of_a_scan_and_below_the_fourier_bound(beta):
    law = sx.GammaLaw.from_betas([beta])
    edgeworth, exact = sx.Edgeworth(law, 1, scale="X", digits=8), sx.Exact(law, scale="X")
    xs = float(exact.mean()) * np.concatenate([np.linspace(-2, 0, 41), np.geomspace(1e-6, 8, 300)])
    scan = max(abs(exact.to_scipy().cdf(xs) - edgeworth.cdf(xs).astype(float)))
    assert (
        scan * (1 - 1e-7) < edgeworth.max_error().value < min(scan * 1.002, sx.ErrorBounds(law, 1, digits=8).fourier())
    )


def test_the_fourier_bound_with_a_tiny_f():
    """|φ| falls like t^−0.05, so that most of the integral lies beyond any quadrature."""
    law = sx.GammaLaw.from_betas([(3, "0.05")])
    with mp.workdps(25):
        theirs, far = oracle.GammaRatio([(3, 1)], [(mpf("3.05"), 1)]), 20
        near = mp.quad(lambda u: abs(theirs.phi_T(mp.exp(u)) - mp.exp(-mp.exp(2 * u) / 2)), mp.linspace(-8, far, 15))
        expected = (near + abs(theirs.phi_T(mp.exp(far))) / mpf("0.05")) / mp.pi
    assert sx.ErrorBounds(law, 0, digits=12).fourier() == pytest.approx(expected, rel=1e-8)


def test_the_papers_bounds_and_the_power_are_refused():
    for call in (sx.ErrorBounds(NO_BETAS).bound1, lambda: sx.Alternative(NO_BETAS, [1, 2]), lambda: NO_BETAS.p):
        with pytest.raises(sx.InputError, match="gamma-law|GammaLaw"):
            call()
    assert list(sx.report(NO_BETAS, 1, digits=4).bounds) == ["fourier"]


def test_it_is_a_value():
    law = sx.GammaLaw.from_betas([("3.5", "1.25"), (4, "1/3", 2)], N="7/2")
    same = sx.GammaLaw([(4, 2), (9, 5), (3.5, 1)], [(9, 5), (4.75, 1), ("13/3", 2)], 3.5)
    assert law == same and hash(law) == hash(same) and law != sx.GammaLaw(law.numerator, law.denominator)
    for each in (law, NO_BETAS):
        for again in (eval(repr(each), {"GammaLaw": sx.GammaLaw}), pickle.loads(pickle.dumps(each)), copy.copy(each)):
            assert again == each and again.numerator == each.numerator and again.N == each.N
    with pytest.raises(AttributeError):
        law.numerator = ()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([(1, 1)], [(2, 2)]), "weights do not add up"),
        (([(1, 0.1), (1, 0.2)], [(3, 0.3)]), "a float is its binary value"),
        (([(2, 1)], [(1, 1)]), r"negative at t = 1,.*f = -2"),
        (([(1, 2)], [("1/2", 1), (1, 1)]), "is 0, and must be positive"),
        (([(0, 1)], [(2, 1)]), r"a of numerator\[0\] = 0"),
        (([(1, 1)], [(2, -1)]), r"W of denominator\[0\] = -1"),
        (([(1, 1)], [("1e31", 1)]), "past the limit"),
        (((1, 1), (2, 1)), r"each entry of the list is \(a, w\)"),
        (([], []), "at least one"),
        (([(1, 1)], [(2, 1)], 0), "N = 0"),
        (([("__import__('os')", 1)], [(2, 1)]), "not a real number"),
    ],
)
def test_a_refusal_names_its_cause(arguments, cause):
    with pytest.raises(sx.InputError, match=cause):
        sx.GammaLaw(*arguments)


def mauchly(N, p):
    """E[W^h], as textbooks print it."""
    total = Rational(p * (N - 1), 2)
    factors = Product(gamma((N - j) / 2 + h) / gamma((N - j) / 2), (j, 1, p))
    return p ** (p * h) * gamma(total) / gamma(total + p * h) * factors


def test_printed_moments_give_our_own_laws():
    k, sizes = sympy.Symbol("k"), (7, 10, 13)
    box = Rational(30) ** (30 * h) * Product(gamma((31 - j) / 2) / gamma((31 - j) / 2 + 15 * h), (j, 1, 2))
    each = gamma((3 * k + 5 - j) / 2 + (3 * k + 4) * h / 2) / gamma((3 * k + 5 - j) / 2)
    box *= Product((3 * k + 4) ** (-(3 * k + 4) * h / 2) * each, (j, 1, 2), (k, 1, 3))
    wilks = (
        sympy.multigamma(10 + h, 3) * sympy.multigamma(12, 3) / sympy.multigamma(10, 3) / sympy.multigamma(12 + h, 3)
    )
    for moment, N, design in [
        (mauchly(25, 5), 25, sx.Design.complete(N=25, p=5)),
        (mauchly(900, 300), 900, sx.Design.complete(N=900, p=300)),
        (box, 2, sx.EqualCovariances(sizes=[n + 1 for n in sizes], columns=2)),
        (wilks, 25, sx.EqualMeans.from_dof(p=3, hypothesis=4, error=20)),
    ]:
        ours, typed = (sx.Exact(law, scale="lrt") for law in (design, sx.GammaLaw.from_moment(moment, h, N)))
        x = float(ours.mean())
        assert str(typed.sf(x)) == str(ours.sf(x))


@pytest.mark.parametrize(
    "moment",
    [
        6 / (h * h + 5 * h + 6),
        sympy.beta(2 + h, 2) / sympy.beta(2, 2),
        sympy.rf(2, h) / sympy.rf(4, h),
        6 * sympy.factorial(h + 1) / sympy.factorial(h + 3),
        sympy.sqrt(36 * gamma(2.0 + h) ** 2, evaluate=False) / gamma(4.0 + h),
        sympy.exp(-h * sympy.log(4))
        * gamma(3 + 2 * h)
        * 3
        * sympy.sqrt(sympy.pi)
        / 2
        / gamma(h + Rational(3, 2))
        / gamma(4 + h),
    ],
    ids=str,
)
def test_every_way_to_print_one_beta(moment):
    assert_correct(sx.Exact(sx.GammaLaw.from_moment(moment, h), scale="X").sf(1), beta_tail(2, 2, 1, 1))


@pytest.mark.parametrize(
    ("moment", "b"), [(0.1 / (h + 0.1), 1), (sympy.beta(h + 0.1, 0.7) * gamma(0.8) / gamma(0.1) / gamma(0.7), 0.7)]
)
def test_floats_in_a_moment_are_added_without_rounding(moment, b):
    with mp.workdps(60):
        expected = mp.betainc(0.1, b, 0, mp.exp(-1), regularized=True)
        assert_correct(sx.Exact(sx.GammaLaw.from_moment(moment, h), scale="X").sf(1), expected)


@pytest.mark.parametrize(
    ("moment", "cause"),
    [
        (2 * mauchly(9, 3), "At h = 0 it must be 1, and it is off by the factor 2[.]"),
        (mauchly(9, 3) / sympy.sqrt(3), r"off by the factor √\(1/3\)"),
        (mauchly(9, 3) * (1 + Rational(1, 10**25)), "off by the factor 1 [+] 1.00e-25"),
        (mauchly(9, 3) / 9**h, r"off by the factor \(1/9\)\^h.* c = 3,.* = 27 "),
        (mauchly(9, 3) * gamma(1 + h), "weights do not add up"),
        (mauchly(9, 3) * sympy.cos(h), r"cos\(h\) is no Gamma function of h"),
        (mauchly(9, 3) * 2 ** (h * h), "is no Gamma function of h"),
        (1 / (h * h + 3.0 * h + 1), "is no Gamma function of h"),
        (gamma(1 + h) * gamma(1 - h), r"Γ\(1 − 1·h\)"),
        (gamma(sympy.pi + h) / gamma(5 + h), "must be rational"),
        (sympy.sqrt(mauchly(9, 3)), "has the power -?1/2"),
        (1 + h, "negative at t = 1"),
        (j / (j + h), "still has the symbols 'j'"),
        (j, "not a symbol of the moment"),
        ("gamma(1 + h) / gamma(2 + h)", "text is never evaluated"),
    ],
    ids=range(15),
)
def test_a_misprint_is_named(moment, cause):
    with pytest.raises(sx.InputError, match=cause):
        sx.GammaLaw.from_moment(moment, h)
