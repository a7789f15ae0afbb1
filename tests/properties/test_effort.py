"""Every call within the limits answers, and none stalls. The cost is counted in nodes and panels, and not in seconds.

A node is weighed by its precision, since a few nodes of very many bits stall as well.
"""

from contextlib import contextmanager
from fractions import Fraction
from unittest.mock import patch

import mpmath
import pytest
from flint import ctx
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import sphexact as sx
from sphexact.engine.bounds.decay import Decay
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.transform import ChiSquare, NullTransform
from sphexact.testing.strategies import designs, hypotheses
from tests.properties.enclosures import assert_increasing, magnitudes, unit_interval

pytestmark = pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")

# In nodes of at most 512 bits, or halved panels. This many take a few seconds.
BUDGET = 60_000
COUNTED = [(NullTransform, "cgf"), (ChiSquare, "cgf"), (Decay, "__call__"), (Model, "halves")]


class Stalled(BaseException):
    pass


@contextmanager
def budget(nodes=BUDGET):
    spent = 0

    def counting(method):
        def counted(*arguments):
            nonlocal spent
            spent += max(1, ctx.prec / 512) ** 2
            if spent > nodes:
                raise Stalled
            return method(*arguments)

        return counted

    patches = [patch.object(owner, name, counting(getattr(owner, name))) for owner, name in COUNTED]
    with patches[0], patches[1], patches[2], patches[3]:
        yield


def lopsided(groups, wide=10, narrow=1, spare=1):
    """Blocks of very unequal weight: the last has next to no degrees of freedom, and half the rows."""
    rows = (2 * groups + 2 * (wide + narrow + spare), groups + wide + narrow + spare)
    return sx.Design.monotone(rows=rows, columns=(wide, narrow), groups=groups)


HUGE = {"max_p": 10**7, "max_N": 10**15}
COUNTS = st.integers(0, 14).map(lambda power: 10**power)
LOPSIDED = st.builds(lopsided, COUNTS, st.integers(1, 300), st.integers(1, 3), st.integers(0, 2))
UNEQUAL = st.builds(lambda N, p: sx.EqualCovariances(sizes=(p + 1, N + p), columns=p), COUNTS, st.integers(1, 5))
ANY = st.one_of(designs(max_steps=4, max_groups=4, **HUGE), hypotheses(), hypotheses(**HUGE), LOPSIDED, UNEQUAL)
POINTS = st.one_of(magnitudes(-3, 3), magnitudes(-60, 60), magnitudes(-4900, 4900))
# A lower quantile can be as small as the square of its level, and the statistic's limit is about 10^−4932.
LEVELS = st.one_of(unit_interval(), unit_interval(closest=300), unit_interval(closest=2400), magnitudes(-99_000, -1))
SCALES = st.sampled_from(["T", "X", "lrt"])
DIGITS = st.integers(1, 30)


def test_the_budget_stops_a_long_job():
    with pytest.raises(Stalled), budget(10):
        sx.Exact(sx.Design.complete(N=9, p=3)).sf(1)


@given(ANY, SCALES, DIGITS, st.sampled_from(["cdf", "sf", "pdf", "logcdf", "logsf"]), POINTS)
@example(sx.Design(N1=41, N2=20, p1=5, p2=5), "T", 30, "sf", Fraction(10) ** 1000)
@example(sx.Design(N1=41, N2=20, p1=5, p2=5), "T", 30, "logsf", Fraction(10) ** 3000)
def test_a_point_of_the_exact_law(design, scale, digits, name, x):
    with budget():
        getattr(sx.Exact(design, scale=scale, digits=digits), name)(x)


@given(ANY, SCALES, DIGITS, LEVELS)
def test_a_quantile(design, scale, digits, q):
    with budget():
        sx.Exact(design, scale=scale, digits=digits).isf(q)


@given(ANY, st.sampled_from([sx.CornishFisher, sx.LargeSample]), st.integers(0, 8), DIGITS, LEVELS)
def test_the_size_of_an_approximate_test(design, expansion, order, digits, q):
    with budget():
        expansion(design, order, digits=digits).size(q)


@given(ANY, SCALES, st.integers(0, 8), st.integers(1, 10))
@example(lopsided(20_000), "T", 2, 4)
@example(sx.Design.complete(N=20, p=2), "lrt", 1, 10)
def test_the_maximum_error(design, scale, order, digits):
    with budget():
        sx.Edgeworth(design, order, scale=scale, digits=digits).max_error()


@given(ANY, st.integers(0, 4), st.booleans(), st.integers(1, 10))
@example(sx.Design.complete(N=2000, p=1000), 0, False, 10)
def test_the_maximum_error_of_boxs_series(design, order, modified, digits):
    assume(not modified or sx.LargeSample(design).rho > 0)
    with budget():
        assert_finite(sx.LargeSample(design, order, modified, digits=digits).max_error())


@given(ANY, st.integers(0, 8), st.integers(1, 10))
def test_the_fourier_bound(design, order, digits):
    with budget():
        sx.ErrorBounds(design, order, digits=digits).fourier()


@given(designs(bounded=True, **HUGE), st.integers(0, 8), DIGITS, unit_interval(closest=99_000))
def test_theorem_2(design, order, digits, v):
    with budget():
        bounds = sx.ErrorBounds(design, order, digits=digits)
        bounds.U3(v), bounds.bound2()


@pytest.mark.parametrize(
    ("design", "order"),
    [(sx.Design.complete(N=60, p=20), 22), (sx.Design(N1=123, N2=61, p1=10, p2=10), 30)],
    ids=repr,
)
def test_a_maximum_error_far_below_the_left_tail(design, order):
    """A model of the left tail that is good only relative to the law's own size would hide the peak."""
    error = sx.Edgeworth(design, order, digits=10).max_error()
    exact, expansion = sx.Exact(design, digits=40), sx.Edgeworth(design, order, digits=40)
    with mpmath.workdps(50):
        at_peak, *elsewhere = (abs(exact.cdf(x) - expansion.cdf(x)) for x in (error.at, *range(-9, 10)))
        assert abs(at_peak / error.value - 1) < 1e-9 and max(elsewhere) < at_peak


SIGNED = st.one_of(magnitudes(-1, 1), magnitudes(-60, 60)).flatmap(lambda x: st.sampled_from([x, -x]))
TAILS = st.one_of(unit_interval(), unit_interval(closest=300))
# Each public quantity that depends on an order, with the strategies of its arguments.
BY_ORDER = {
    "Edgeworth": {"cdf sf pdf cf": [SIGNED], "max_error": []},
    "CornishFisher": {"ppf isf size": [TAILS]},
    "LargeSample": {"cdf sf": [SIGNED], "ppf isf size": [TAILS]},
    "Saddlepoint": {"cdf sf pdf": [SIGNED], "ppf isf size": [TAILS]},
    "ErrorBounds": {
        "fourier": [],
        "U1 I2": [TAILS],
        "U2 U2_simple": [TAILS, TAILS],
        "bound1 bound2 bound3 bound4": [st.booleans()],
    },
}
# Beyond this one example takes many seconds. tests/distributions/test_high_orders.py goes on to the limit.
SWEPT_ORDERS, SWEPT_SADDLEPOINT_ORDERS = 100, 20
SWEEP = [(kind, names) for kind, members in BY_ORDER.items() for names in members]


def assert_finite(result):
    assert mpmath.isfinite(getattr(result, "value", result))


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "names"), SWEEP)
@settings(max_examples=settings().max_examples * 2 // 3)
@given(st.data())
def test_every_order_answers(kind, names, data):
    in_theorem_2 = kind == "ErrorBounds" and names != "fourier"
    laws = designs(bounded=True, min_p=3, max_p=1000) if in_theorem_2 else hypotheses(max_p=1000)
    # Counted down from the top, since hypothesis favours small integers.
    top = SWEPT_SADDLEPOINT_ORDERS if kind == "Saddlepoint" else SWEPT_ORDERS
    order = top - data.draw(st.integers(0, top))
    made = getattr(sx, kind)(data.draw(laws), order, digits=data.draw(st.integers(1, 10)))
    name = data.draw(st.sampled_from(names.split()))
    assume(name not in ("bound3", "bound4") or made.m > 3)  # else no point of the grid is admissible
    with budget():
        assert_finite(getattr(made, name)(*map(data.draw, BY_ORDER[kind][names])))


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 2)
@given(hypotheses(max_p=1000), st.integers(9, SWEPT_ORDERS))
def test_the_fourier_bound_holds_at_high_orders(design, order):
    with budget():
        error = sx.Edgeworth(design, order, digits=4, certify=True).max_error().value
        assert_increasing(0, error, sx.ErrorBounds(design, order, digits=4, certify=True).fourier())
