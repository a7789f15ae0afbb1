"""φ_{T,s} inverts to Q_s (Section 3).

The Fourier transform of (−d/dx)^n φ is (it)^n exp(−t²/2), and both sides are linear in the weights of (it)^n. So the
claim for every s is that φ h_n = (−d/dx)^n φ for every n.
"""

from math import factorial

import sympy

from proofs.tools.decide import identical, require, run_script
from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.formulas import edgeworth
from sphexact.formulas.series import convolution_powers
from sphexact.symbolic.ring import Ring

x, t, r = sympy.symbols("x t r", real=True)
phi = sympy.exp(-x * x / 2) / sympy.sqrt(2 * sympy.pi)
ASSEMBLED_ORDER = 3
WEIGHTS_ORDER = 20


def prove_hermite() -> None:
    """The recurrence h_{r+1} = x h_r − r h_{r−1} gives φ h_r = (−d/dx)^r φ, for every r.

    The induction carries h_r′ = r h_{r−1} and h_r = x h_{r−1} − h_{r−1}′. The library's loop cannot run to a symbolic
    r, so it is held to that recurrence at every degree that the highest numeric order uses.
    """
    before, h = sympy.Function("before")(x), sympy.Function("h")(x)
    hypothesis = {h.diff(x): r * before, before.diff(x): x * before - h}
    after = x * h - r * before
    identical(after.diff(x).subs(hypothesis), (r + 1) * h, "the step for the derivative")
    identical(-(phi * h).diff(x).subs(hypothesis), phi * after, "the step for Rodrigues' formula")
    ring = Ring(["x"])
    values = edgeworth.hermite(ring, ring["x"], 302)
    require(values[:2] == [1, ring["x"]], "the start of the induction")
    for n in range(1, len(values) - 1):
        require(values[n + 1] == ring["x"] * values[n] - n * values[n - 1], f"the library's h_{n + 1}")


def prove_inversion() -> None:
    """With free weights, `pdf` is the inverse transform of `cf`, and `cdf` its integral. A finite check: s ≤ 3."""
    ar = SympyArithmetic()
    derivatives = [phi]  # (−d/dx)^n φ
    for _ in range(3 * ASSEMBLED_ORDER):
        derivatives.append(sympy.expand(-derivatives[-1].diff(x)))
    for order in range(ASSEMBLED_ORDER + 1):
        weights = [1, *sympy.symbols(f"w1:{3 * order + 1}")]
        cdf, sf, pdf = (function(ar, weights, x) for function in (edgeworth.cdf, edgeworth.sf, edgeworth.pdf))
        transform = sympy.exp(-t * t / 2) * sum(w * (sympy.I * t) ** n for n, w in enumerate(weights))
        identical(edgeworth.cf(ar, weights, t), transform, "the characteristic function")
        identical(pdf, sum(w * derivatives[n] for n, w in enumerate(weights)), "its inverse transform")
        identical(cdf.diff(x), pdf, "the derivative of Q_s")
        normal = 1 - sympy.erfc(x / sympy.sqrt(2)) / 2
        require(sympy.expand((cdf - normal) / phi).is_polynomial(x), "Q_s − Φ vanishes at −∞, as φ times a polynomial")
        identical(cdf + sf, 1, "the upper tail")


def prove_weights() -> None:
    """The weights are those of exp Σ κ̃^(n) u^n / n!, u = it, cut after m^−s. A finite check: s ≤ 20.

    Here e marks 1/m. An exponential is the one series that starts at 1 and has E′ = (its exponent)′ E.
    """
    names = [f"kappa{n}" for n in range(3, WEIGHTS_ORDER + 3)]
    ring = Ring(["e", "u", *names])
    e, u = ring["e"], ring["u"]
    reduced = [ring[name] * e ** (i + 1) / factorial(i + 3) for i, name in enumerate(names)]
    exponent = sum(term * u ** (i + 3) for i, term in enumerate(reduced))
    for order in range(WEIGHTS_ORDER + 1):
        weights = edgeworth.hermite_weights(ring, convolution_powers(ring, reduced, order))
        E = sum(weight * u**n for n, weight in enumerate(weights))
        require(E % e == 1 and E % e ** (order + 1) == E, "the series starts at 1 and stops at the order")
        require((E.derivative("e") - exponent.derivative("e") * E) % e**order == 0, f"the exponential, order {order}")


if __name__ == "__main__":
    run_script(globals())
