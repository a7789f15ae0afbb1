"""Laws with a tiny f, whose upper tail is far longer than their standard deviation, against closed forms."""

from fractions import Fraction

import mpmath
import pytest
from flint import acb, acb_poly, arb

import sphexact as sx
from sphexact.arithmetic.ball import ball, working_precision
from sphexact.engine.bounds.cache import ExpansionCache
from sphexact.engine.bounds.fourier import CharacteristicFunctions
from sphexact.engine.inversion.transform import NullTransform


def characteristic_function(a, b):
    """Of the standardized −log Beta(a, b)."""
    mean, sd = mpmath.psi(0, a + b) - mpmath.psi(0, a), mpmath.sqrt(mpmath.psi(1, a) - mpmath.psi(1, a + b))
    start = mpmath.loggamma(a) - mpmath.loggamma(a + b)

    def phi(t):
        z = 1j * t / sd
        return mpmath.exp(mpmath.loggamma(a - z) - mpmath.loggamma(a + b - z) - start - z * mean)

    return phi


@pytest.mark.parametrize(("b", "radius"), [("1/1000", Fraction(1, 4)), ("1/4", Fraction(1)), ("3", Fraction(1))])
def test_a_disc_in_the_sector_may_be_wider_than_the_strip(b, radius):
    cache = ExpansionCache(NullTransform(sx.GammaLaw.from_betas([(1, b)])._law))
    pair = CharacteristicFunctions(cache, 0, radius, arb(2.0**-16), 64)
    with working_precision(pair.bits), mpmath.workdps(30):
        assert 3 * ball(radius) > pair.sd * ball(cache.transform.pole)
        phi, (coefficients, error) = characteristic_function(1, mpmath.mpf(b)), pair.exact_series(5 * radius, 8)
        for u in (1, 1j, -1, -1j, -0.5 - 0.75j):
            true = complex(phi(float(radius) * (5 + u)))
            assert abs(acb_poly(coefficients)(acb(u)) - acb(true)) < error < 2.0**-7


def test_the_fourier_bound_of_a_tiny_f():
    found = sx.ErrorBounds(sx.GammaLaw.from_betas([(2, "1e-8")]), order=0, digits=14).fourier()
    with mpmath.workdps(45):
        b, end = mpmath.mpf("1e-8"), mpmath.mpf(10) ** 8
        phi = characteristic_function(2, b)

        def integrand(s):
            t = mpmath.exp(s)
            return abs(phi(t) - mpmath.exp(-t * t / 2))

        # Beyond the end |φ| is a multiple of t^−b. The rule's 12 nodes on each panel give about 10 decimals.
        panels = mpmath.linspace(-20, mpmath.log(end), 40)
        true = mpmath.quad(integrand, panels, method="gauss-legendre", maxdegree=3) + abs(phi(end)) / b
        assert abs(mpmath.mpf(str(found)) - true / mpmath.pi) < 1e-6


def test_the_maximum_error_of_a_tiny_f():
    found = sx.LargeSample(sx.GammaLaw.from_betas([(2, "1e-8")]), order=0, scale="X", digits=6).max_error()
    with mpmath.workdps(40):
        b = mpmath.mpf("1e-8")

        def log_density_ratio(x):
            exact = -2 * x + (b - 1) * mpmath.log(-mpmath.expm1(-x)) - mpmath.log(mpmath.beta(2, b))
            return exact - ((b - 1) * mpmath.log(x) - x - mpmath.loggamma(b))

        x = mpmath.findroot(log_density_ratio, (b / 10, 10 * b), solver="anderson")
        error = mpmath.betainc(b, 2, 0, -mpmath.expm1(-x), regularized=True) - mpmath.gammainc(
            b, 0, x, regularized=True
        )
        assert float(found.value) == pytest.approx(float(error), rel=1e-5, abs=0)
        assert float(found.at) == pytest.approx(float(x), rel=1e-5, abs=0)
