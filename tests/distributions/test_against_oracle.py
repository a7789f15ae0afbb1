"""Every quantity of the library, digit for digit against the word-for-word transcription of the paper."""

from functools import cache

import pytest
from mpmath import exp, mp, mpf, sqrt

import sphexact as sx
from tests import oracle
from tests.digits import assert_correct

pytestmark = pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")

# (N1, N2, p1, p2). The library has other formulas for long runs of columns.
SIZES = {
    "typical": (33, 14, 4, 3),
    "p=2": (6, 9, 1, 1),
    "p=3": (12, 5, 1, 2),
    "n1=p+1": (11, 4, 3, 6),
    "N2>>N1": (9, 10**7, 2, 3),
    "N>>p": (10**9, 3 * 10**9, 3, 1),
    "complete": (25, 0, 2, 5),
    "long-runs": (400, 77, 131, 150),
}


class SharedLaw(oracle.TwoStep):
    """The oracle's law. Its costly values are computed once for each design and precision, and serve every test."""

    def __init__(self, *sizes):
        super().__init__(*sizes)
        self.sizes = sizes

    def cgf_derivative(self, s, z):
        return _oracle_value(self.sizes, mp.prec, "cgf_derivative", s, z)

    def moment(self, h):
        return _oracle_value(self.sizes, mp.prec, "moment", h)

    def mgf(self, z):
        return _oracle_value(self.sizes, mp.prec, "mgf", z)


@cache
def _oracle_law(sizes, precision):
    return oracle.TwoStep(*sizes)


@cache
def _oracle_value(sizes, precision, method, *arguments):
    return getattr(_oracle_law(sizes, precision), method)(*arguments)


@pytest.fixture(params=SIZES)
def pair(request):
    """A design and the oracle's law of it, at a precision that covers the printed formulas' cancellation."""
    sizes = SIZES[request.param]
    with mp.workdps(130 if ">>" in request.param else 70):
        yield sx.Design(**dict(zip(("N1", "N2", "p1", "p2"), sizes, strict=True))), SharedLaw(*sizes)


@pytest.fixture(params=[False, True], ids=["mpmath", "certified"])
def certify(request):
    return request.param


def only(*names):
    return pytest.mark.parametrize("pair", names, indirect=True)


def test_moments_and_characteristic_function(pair, certify):
    design, law = pair
    on_X, on_T, on_lrt = (sx.Exact(design, scale=scale, certify=certify) for scale in ("X", "T", "lrt"))
    for h in (1, "2.5", "-0.05"):
        assert_correct(on_X.lambda_moment(h), law.moment(h))
    for t in ("0.3", "-7", "2500"):
        assert_correct(on_X.cf(t), law.phi_lambda(t))
        assert_correct(on_T.cf(t), law.phi_T(t))
    assert_correct(on_lrt.cf("0.25"), law.phi_lambda(mpf(law.N) / 4))


def test_cumulants(pair, certify):
    design, law = pair
    on_X, on_T = sx.Exact(design, scale="X", certify=certify), sx.Exact(design, certify=certify)
    for s in (1, 2, 3, 4, 17):
        assert_correct(on_X.cumulant(s), law.kappa(s))
    assert_correct(on_T.cumulant(17), law.kappa_T(17))
    assert_correct(on_T.moment(4), law.kappa_T(4) + 3)
    assert_correct(on_X.moment(3), law.kappa(3) + 3 * law.kappa(2) * law.kappa(1) + law.kappa(1) ** 3)


@pytest.mark.parametrize("order", [0, 1, 5])
def test_edgeworth(pair, certify, order):
    design, law = pair
    ours, theirs = sx.Edgeworth(design, order, certify=certify), oracle.Edgeworth(law, order)
    for x in ("-12", "0.4", "30"):
        assert_correct(ours.cdf(x), theirs.Q(x))
        assert_correct(ours.sf(x), theirs.upper(x))
        assert_correct(ours.pdf(x), theirs.density(x))
    assert_correct(ours.cf("1.7"), theirs.phi("1.7"))
    assert_correct(ours.gamma(order + 1, 3), theirs.gamma(order + 1, 3))


@only("typical", "N>>p")
def test_edgeworth_on_the_scale_of_the_test(pair):
    design, law = pair
    ours, theirs = sx.Edgeworth(design, 3, scale="lrt"), oracle.Edgeworth(law, 3)
    mean, sd = law.N * law.kappa(1), law.N * sqrt(law.kappa(2))
    assert_correct(ours.cdf(20), theirs.Q((20 - mean) / sd))
    assert_correct(ours.pdf(20), theirs.density((20 - mean) / sd) / sd)
    assert_correct(ours.cf("0.125"), exp(1j * mean / 8) * theirs.phi(sd / 8))


@pytest.mark.parametrize("as_printed", [False, True])
def test_theorem_3(pair, as_printed):
    design, law = pair
    ours, m = sx.CornishFisher(design, as_printed=as_printed), oracle.Lemma(law).m if as_printed else 1
    assert_correct(ours.isf("0.01"), oracle.h_alpha(law, "0.01", m))
    assert_correct(ours.ppf("0.3"), oracle.h_alpha(law, "0.7", m))


@only("typical", "p=2", "N2>>N1", "N>>p", "complete")
@pytest.mark.parametrize("as_printed", [False, True])
def test_theorem_1(pair, as_printed):
    design, law = pair
    theirs = oracle.Theorem1(law, as_printed)
    plain, modified = (sx.LargeSample(design, modified=m, as_printed=as_printed, scale="lrt") for m in (False, True))
    assert plain.f == theirs.f
    for name in ("beta", "gamma", "rho", "gamma_star"):
        assert_correct(getattr(plain, name), getattr(theirs, name))
    x = theirs.f + 3
    assert_correct(plain.cdf(x), theirs.cdf(x))
    assert_correct(modified.sf(x), 1 - theirs.modified_cdf(theirs.rho * x))
    assert_correct(plain.isf("0.05"), theirs.l1("0.05"))
    assert_correct(modified.isf("0.05"), theirs.l2("0.05") / theirs.rho)


@pytest.mark.parametrize("v", ["-0.999", "-1e-9", "0", "1e-12", "0.3", "0.999999"])
def test_special_functions(v, certify):
    with mp.workdps(100):
        for name in ("L1", "L2", "L3"):
            assert_correct(getattr(sx, name)(v, certify=certify), getattr(oracle, name)(v))
        for z in ("1e-20", "0.7", "1e20"):
            assert_correct(sx.H(z, certify=certify), oracle.H(z))


def test_lemma_1_and_its_sums(pair, certify):
    design, law = pair
    ours, theirs = sx.ErrorBounds(design, certify=certify), oracle.Lemma(law)
    assert_correct(ours.m, theirs.m)
    assert_correct(ours.m0, theirs.m0)
    for s in (0, 1, 12):
        assert_correct(ours.b(s), theirs.b(s))
    for v in ("0.01", "0.99"):
        assert_correct(ours.B(v), theirs.B(v))
        assert_correct(ours.c_v(v), theirs.c_v(v))
        assert_correct(ours.R(3, 2, v), theirs.R(3, 2, v))
    for t in ("0.001", "3", "1e12"):
        assert_correct(ours.F(t), theirs.F(t))


@pytest.mark.parametrize(("order", "as_printed"), [(0, False), (2, True), (4, False)])
def test_closed_form_terms_of_theorem_2(pair, order, as_printed):
    design, law = pair
    ours, theirs = sx.ErrorBounds(design, order, as_printed), oracle.Bounds(law, order, as_printed)
    for v, c in (("0.02", "0.9"), ("0.97", "0.15")):
        assert_correct(ours.U1(v), theirs.U1(v))
        assert_correct(ours.I2(v), theirs.I2(v))
        assert_correct(ours.U2(v, c), theirs.U2(v, c))
        assert_correct(ours.U2_simple(v, c), theirs.U2_simple(v, c))


def test_U1_where_c_v_is_negative():
    ours = sx.ErrorBounds(sx.Design.complete(N=200, p=3), certify=True)
    assert ours.c_v("0.99") < 0
    with mp.workdps(50):
        assert_correct(ours.U1("0.99"), oracle.Bounds(oracle.TwoStep(200, 0, 1, 2), 2).U1("0.99"))


@only("p=2", "p=3", "N2>>N1", "N>>p", "long-runs")
def test_U3(pair):
    design, law = pair
    with mp.workdps(26 + len(str(law.N))):
        assert_correct(sx.ErrorBounds(design, digits=10, certify=True).U3("0.4"), oracle.Lemma(law).U3("0.4"))


@only("typical", "p=2", "p=3", "complete")
def test_bounds_on_the_grid(pair):
    design, law = pair
    with mp.workdps(30):
        ours, theirs = sx.ErrorBounds(design, 3, digits=10), oracle.Bounds(law, 3)
        for k in "1234":
            found, expected = getattr(ours, f"bound{k}")(), getattr(theirs, f"BOUND{k}")()
            assert_correct(found.value, expected.value)
            assert [x and float(x) for x in (found.v, found.c)] == [x and float(x) for x in (expected.v, expected.c)]


@only("typical", "p=2", "N2>>N1")
def test_fourier_bound(pair):
    design, law = pair
    with mp.workdps(30):
        expected = oracle.fourier(oracle.Edgeworth(law, 3), tolerance=1e-10)
        assert abs(sx.ErrorBounds(design, 3, digits=12).fourier() / expected - 1) < 1e-9


@only("typical")
def test_exact_law_and_what_is_built_on_it(pair):
    design, law = pair
    with mp.workdps(30):
        exact = sx.Exact(design, digits=12)
        assert_correct(exact.cdf("-2"), oracle.cdf(law, law.from_T(-2)))
        assert_correct(exact.pdf("3"), oracle.pdf(law, law.from_T(3)) * sqrt(law.kappa(2)))
        size = oracle.sf(law, law.from_T(oracle.h_alpha(law, "0.05")))
        assert_correct(sx.CornishFisher(design, digits=12).size("0.05"), size)
        size = oracle.sf(law, oracle.Theorem1(law).l1("0.05") / law.N)
        assert_correct(sx.LargeSample(design, digits=12).size("0.05"), size)


@only("p=3")
def test_maximum_error_is_the_largest_error(pair):
    design, law = pair
    found, expansion = sx.Edgeworth(design, 3, digits=10, certify=True).max_error(), oracle.Edgeworth(law, 3)

    def error(t):
        x = law.from_T(t)
        return abs((oracle.cdf(law, x) if x > 0 else 0) - expansion.Q(t))

    with mp.workdps(26):
        assert_correct(found.value, error(found.at))
    with mp.workdps(14):
        assert max(map(error, [*mp.linspace(-3, 4, 15), found.at - 0.01, found.at + 0.01])) < found.value
