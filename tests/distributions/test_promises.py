"""What every class promises of numbers in and out: printing, pickling, arrays, threads and global state."""

import copy
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy

import sphexact as sx
from sphexact.arithmetic.result import enclosure_text

D = sx.Design(N1=41, N2=20, p1=5, p2=5)
TWO = sx.Design.complete(N=4, p=2)  # X is exponential with mean 1
SF = "0.07515105614359336866157450371674373154655"

CALLS = {
    "exact.sf": lambda **options: sx.Exact(D, **options).sf(1),
    "exact.isf": lambda **options: sx.Exact(D, **options).isf("0.05"),
    "exact.cumulant": lambda **options: sx.Exact(D, **options).cumulant(3),
    "exact.moment": lambda **options: sx.Exact(D, **options).moment(4),
    "exact.cf": lambda **options: sx.Exact(D, **options).cf(1).imag,
    "exact.lambda_moment": lambda **options: sx.Exact(D, **options).lambda_moment("0.5"),
    "edgeworth.pdf": lambda **options: sx.Edgeworth(D, **options).pdf(1),
    "edgeworth.max_error": lambda **options: sx.Edgeworth(D, **options).max_error().at,
    "large_sample.max_error": lambda **options: sx.LargeSample(D, **options).max_error().at,
    "cornish_fisher.size": lambda **options: sx.CornishFisher(D, **options).size("0.05"),
    "large_sample.isf": lambda **options: sx.LargeSample(D, **options).isf("0.05"),
    "large_sample.rho": lambda **options: sx.LargeSample(D, **options).rho,
    "bounds.bound2": lambda **options: sx.ErrorBounds(D, **options).bound2(continuous=True).value,
    "bounds.fourier": lambda **options: sx.ErrorBounds(D, **options).fourier(),
    "L2": lambda **options: sx.L2("0.3", **options),
}
each_call = pytest.mark.parametrize("name", CALLS)


def exactly(number):
    sign, mantissa, exponent, _ = number._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent


@pytest.mark.parametrize("dps", [3, 15, 200])
def test_prints_its_own_digits(dps):
    with mpmath.workdps(dps):
        value = sx.Exact(D, digits=40).sf("1.5")
        assert isinstance(value, mpmath.mpf)
        assert str(value) == repr(value) == f"{value}" == SF
        assert f"{value:.3e}" == "7.515e-2" and f"{value:.4f}" == "0.0752" and float(value) == float(SF)


def test_a_format_cannot_show_unproved_digits():
    value = sx.Exact(D, digits=5).sf("1.5")
    assert f"{value:.6f}" == "0.075151"
    with pytest.raises(sx.InputError, match="digits"):
        f"{value:.30f}"
    with pytest.raises(sx.InputError, match="digits=5"):
        f"{sx.Exact(D, digits=3, scale='lrt').isf('1e-3000'):f}"


@pytest.mark.parametrize("power", [5, 27, 30, 37])
def test_a_value_just_past_a_rounding_boundary_rounds_away(power):
    # Here ppf(q) = −log(1 − q) > q, and L1(v) > v/6.
    exponential = sx.Exact(sx.Design.complete(N=4, p=2), scale="X", digits=2)
    assert str(exponential.ppf(f"1.25e-{power}")) == f"1.3e-{power}"
    assert str(sx.L1(f"9e-{power}", digits=1)) == f"2e-{power}"


@each_call
def test_enclosure_is_given_when_promised_and_holds_the_value(name):
    plain, certified = CALLS[name](digits=8), CALLS[name](digits=8, certify=True)
    assert (plain.enclosure is not None) == (name in ("exact.sf", "exact.isf"))
    lower, upper = map(exactly, certified.enclosure)
    assert lower <= exactly(certified) <= upper < lower + abs(lower) / 10**8
    assert str(plain) == str(certified)
    printed = [Fraction(text) for text in enclosure_text(certified)]
    assert printed[0] <= lower and upper <= printed[1] < printed[0] + abs(lower) / 10**8


@each_call
def test_global_state_is_neither_read_nor_changed(name):
    expected, before = CALLS[name](digits=8, certify=True), (flint.ctx.prec, flint.ctx.cap)
    flint.ctx.prec, flint.ctx.cap = 7, 2
    try:
        with mpmath.workprec(5):
            found, plain = CALLS[name](digits=8, certify=True), CALLS[name](digits=8)
            assert (mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap) == (5, 7, 2)
    finally:
        flint.ctx.prec, flint.ctx.cap = before
    assert found.enclosure == expected.enclosure and str(plain) == str(expected)


def test_numpys_global_seed_is_left_alone():
    np.random.seed(1)
    first = sx.Exact(D).rvs(3)
    after = np.random.random()
    np.random.seed(1)
    assert (first != sx.Exact(D).rvs(3)).all() and after == np.random.random()
    assert (sx.Exact(D).rvs((2, 3), rng=5) == sx.Exact(D).rvs(6, rng=np.random.default_rng(5)).reshape(2, 3)).all()


def test_threads_get_the_answers_of_one_thread():
    shared = sx.Edgeworth(D, 4, digits=25)
    jobs = [lambda d=d, call=call: call(digits=d) for d in (5, 18) for call in list(CALLS.values())[:10]]
    jobs += [lambda x=x: shared.cdf(x) for x in range(3)] * 3
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            together = list(pool.map(lambda job: str(job()), jobs))
    finally:
        sys.setswitchinterval(before)
    assert together == [str(job()) for job in jobs]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_results_and_used_objects_pickle(clone):
    exact, bounds = sx.Exact(D, digits=40, certify=True), sx.ErrorBounds(D, digits=5)
    for value in (exact.sf("1.5"), exact.cf(1), exact.support()[1]):
        assert (clone(value), str(clone(value)), clone(value).enclosure) == (value, str(value), value.enclosure)
    assert clone(exact) == exact and str(clone(exact).sf("1.5")) == SF
    assert clone(bounds.bound1()) == bounds.bound1() == clone(bounds).bound1()


def test_objects_are_frozen():
    with pytest.raises(FrozenInstanceError):
        sx.Exact(D).digits = 50


@pytest.mark.parametrize(
    "x",
    ["1.5", " 15e-1", "3/2", 1.5, Fraction(3, 2), Decimal("1.5"), mpmath.mpf(1.5), np.float32(1.5), np.array(1.5)]
    + [sympy.Rational(3, 2), sympy.Float(1.5), np.longdouble(1.5)],
    ids=repr,
)
def test_every_kind_of_number(x):
    assert str(sx.Exact(D, digits=40).sf(x)) == SF


def test_a_float_is_binary_and_text_is_decimal():
    sf = sx.Exact(TWO, scale="X").logsf
    assert str(sf("0.1")) == "-0.100000000000000000000000000000"
    assert str(sf(0.1)) == f"-{Decimal(0.1):.30f}"


def test_arrays_keep_their_shape_and_broadcast():
    edgeworth, bounds = sx.Edgeworth(D), sx.ErrorBounds(D)
    table = edgeworth.cdf([[0, "1", 2.0], [0.5, Fraction(1, 3), -1]])
    assert table.shape == (2, 3) and table[1, 1] == edgeworth.cdf("1/3")
    assert edgeworth.cdf([]).shape == (0,) and sx.Exact(D).sf(np.empty((0, 2))).shape == (0, 2)
    assert bounds.U2([["0.5"], ["0.6"]], ["0.1", "0.2", "0.3"])[1, 2] == bounds.U2("0.6", "0.3")


@pytest.mark.parametrize("count", [7, 300])
@pytest.mark.parametrize("name", ["cdf", "sf", "pdf", "logcdf", "logsf"])
def test_many_points_match_the_closed_form(name, count):
    xs = [*np.random.default_rng(1).uniform(-0.1, 3, count), np.inf, -np.inf, 700.0, 1.0, 1.0]
    with mpmath.workdps(400):
        for x, found in zip(xs, getattr(sx.Exact(TWO, scale="X", digits=12), name)(xs), strict=True):
            sf = mpmath.exp(-max(mpmath.mpf(x), 0))
            true = {"cdf": 1 - sf, "sf": sf, "pdf": sf * (x > 0)}[name.removeprefix("log")]
            true = mpmath.log(true) if name.startswith("log") else true
            lower, upper = found.enclosure
            assert lower <= true <= upper and (lower == upper or upper - lower < abs(true) * 1e-12)


def test_approximations_are_not_repaired_but_warn():
    with pytest.warns(sx.ApproximationWarning, match="negative probability") as caught:
        assert sx.Edgeworth(D, 1).cdf(-4) < 0
    assert caught[0].filename == __file__
    with pytest.warns(sx.ApproximationWarning, match="above 1"):
        sx.Edgeworth(D, 1, digits=5).sf(-20)
    with pytest.warns(sx.ApproximationWarning, match="density .* negative"):
        assert sx.Edgeworth(D, 1).pdf(-4) < 0
    with pytest.warns(sx.ApproximationWarning, match="turned back"):
        assert sx.CornishFisher(D, 1).ppf("1e-60") > sx.Exact(D).ppf("1e-10")
    with pytest.warns(sx.ApproximationWarning, match="negative probability"):
        assert sx.LargeSample(sx.Design.complete(N=21, p=20), 1, scale="lrt").cdf(200) < 0


def test_import_loads_neither_sympy_nor_matplotlib():
    program = (
        "import sys, sphexact as sx; sx.Exact(sx.Design.complete(N=9, p=3)).sf(1);"
        "sx.CornishFisher(sx.Design.complete(N=9, p=3), 5).isf(0.1);"
        "sys.exit(bool({'sympy', 'matplotlib'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
