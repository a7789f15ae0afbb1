"""Bad input gets one error that names the rule; digits out of reach get an honest one."""

import numpy as np
import pytest

import sphexact as sx
from sphexact import Design

D = Design(N1=41, N2=20, p1=5, p2=5)
STEPS = Design.monotone(rows=(61, 50, 41), columns=(4, 3, 3))

CASES = [
    (lambda: Design(N1=10, N2=5, p1=5, p2=5), "N1 > p"),
    (lambda: Design(N1=41, N2=-1, p1=5, p2=5), "N2 must be at least 0"),
    (lambda: Design(N1=41.5, N2=1, p1=5, p2=5), "whole number"),
    (lambda: Design(N1=True, N2=1, p1=5, p2=5), "whole number"),
    (lambda: Design(N1="1e999999999", N2=1, p1=5, p2=5), "N1"),
    (lambda: Design(N1=41, n=60, p1=5, p2=5), "two countings"),
    (lambda: Design(N1=41, p1=5, p2=5), "lacks N2"),
    (lambda: Design(N1=10**16, N2=1, p1=5, p2=5), "past the limit"),
    (lambda: Design.from_dof(n=40, n1=60, p1=5, p2=5), "n ≥ n1"),
    (lambda: Design.complete(N=10, p=1), "at least 2"),
    (lambda: Design.monotone(rows=(41, 61), columns=(5, 5)), "not monotone"),
    (lambda: Design.monotone(rows=(61, 41), columns=(5,)), "one for each block"),
    (lambda: Design.monotone(rows=(61, 12), columns=(5, 5), groups=3), "rows ≥ columns . groups"),
    (lambda: sx.Exact((41, 20, 5, 5)), "not a Design"),
    (lambda: sx.Exact(D, digits=0), "digits must be at least 1"),
    (lambda: sx.Exact(D, digits=10**6), "at most 2,000"),
    (lambda: sx.Exact(D, scale="Z"), "'T', 'X', 'lrt'"),
    (lambda: sx.Exact(D, certify="no"), "True or False"),
    (lambda: sx.Edgeworth(D, order=501), "at most 500"),
    (lambda: sx.ErrorBounds(D, order=101).bound1(), "at most 100"),
    (lambda: sx.Edgeworth(D, order=-1), "at least 0"),
    (lambda: sx.Exact(D).sf(float("nan")), "NaN"),
    (lambda: sx.Exact(D).sf([1, None]), "not a real number"),
    (lambda: sx.Exact(D).sf(1j), "not a real number"),
    (lambda: sx.Exact(D).sf("1,5"), "not a real number"),
    (lambda: sx.Exact(D).sf("1e999999999"), "past the limit"),
    (lambda: sx.Exact(D).sf(np.ma.masked_invalid([1, np.nan])), "NaN"),
    (lambda: sx.Exact(D).ppf(1.5), r"must lie in \[0, 1\]"),
    (lambda: sx.Exact(D).cumulant(0), "at least 1"),
    (lambda: sx.Exact(D).rvs(-1), "at least 0"),
    (lambda: sx.Exact(D).rvs(2, rng="seed"), "seed"),
    (lambda: sx.Exact(D).rvs(2, cov=np.eye(3)), "10 × 10"),
    (lambda: sx.Exact(D).rvs(2, cov=np.eye(10) + np.tri(10)), "not symmetric"),
    (lambda: sx.Exact(D).rvs(2, cov=2 - np.eye(10)), "not positive definite"),
    (lambda: sx.Exact(D).rvs(2, cov=np.eye(10) * 1j), "is not a real number"),
    (lambda: sx.CornishFisher(D).isf(0), r"must lie in \(0, 1\)"),
    (lambda: sx.CornishFisher(STEPS, as_printed=True), "two steps at most"),
    (lambda: sx.ErrorBounds(D).U1(1), r"v must lie in \(0, 1\)"),
    (lambda: sx.ErrorBounds(D).U2(0.5, 0), r"c must lie in \(0, 1\)"),
    (lambda: sx.ErrorBounds(D).U2([0.5, 0.6], [0.1, 0.2, 0.3]), "shapes"),
    (lambda: sx.ErrorBounds(STEPS).bound1(), "two steps at most"),
    (lambda: sx.ErrorBounds(Design.complete(N=11, p=10)).m, "n1 > p"),
    (lambda: sx.ErrorBounds(Design.monotone(rows=(30,), columns=(4,), groups=2)).U3(0.5), "one group"),
    (lambda: sx.L1(1), r"\(-1, 1\)"),
    (lambda: sx.H(0), r"\(0, inf\)"),
]


@pytest.mark.parametrize(("call", "rule"), CASES, ids=[rule for _, rule in CASES])
def test_names_the_rule(call, rule):
    with pytest.raises(ValueError, match=rule) as caught:
        call()
    assert isinstance(caught.value, sx.SphexactError)


@pytest.mark.parametrize("call", [lambda: sx.Exact(D).sf("1e9000"), lambda: sx.Edgeworth(D).sf("1e9000")])
def test_digits_out_of_reach(call):
    with pytest.raises(sx.PrecisionError):
        call()


def test_the_stated_limits_are_within_reach():
    largest = Design(N1=5 * 10**11, N2=5 * 10**11, p1=500_000, p2=500_000)
    assert abs(sx.Exact(largest, digits=10).cdf(0) - 0.5) < 1e-6
    assert str(sx.Edgeworth(largest, 100, digits=20).cdf(1)) == str(sx.Exact(largest, digits=20).cdf(1))
    assert str(sx.Exact(Design.complete(N=5, p=2), scale="X", digits=2000).mean()) == "0." + "6" * 1999 + "7"
