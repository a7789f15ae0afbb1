"""Lemma 1 and the terms of Theorem 2, in the manner of `perturbed`."""

from functools import partial

from mpmath import atan, exp, factorial, fsum, gamma, log, mpf, pi, sqrt

from benchmarks.faults.perturbed import series
from tests import oracle
from tests.oracle.bounds import _head, _tail


def _m0(law, d):
    return (law.n1 - law.p - mpf(1) / 2) / 2 + d("m0")


def _lemma(law, k, d, L1, L2, L3):
    n, n1, p1, tau1, top = law.n, law.n1, law.p1, law.tau1, 2 * _m0(law, d)
    below = {"n − p1 − ½": n - p1, "n − ½": n, "n1 − p1 − ½": n1 - p1}
    r1, r2, r3 = (top / (size - mpf(1) / 2 + d(f"the denominator {name}")) for name, size in below.items())
    r4 = top / n * k("the ratio 2 m0 / n")
    total = -L2(r4) / n**2 * k("the trace's term in 1/n²") - law.W / n * L3(r4) * k("the trace's term in 1/n")
    total *= k("the trace's sum")
    for name, w, first, second in (("block 1", 1, r1, r2), ("block 2", tau1, tau1, tau1 * r3)):
        halves = [
            L1(x) * k(f"the {half} half of the brace of {name}") for half, x in (("first", first), ("second", second))
        ]
        total += w**2 * (halves[0] - halves[1]) * k(f"the brace of {name}")
    return 2 * total / (law.kappa(2) * k("the variance κ2"))


def b(law, c, k, d):
    s = c["s"]
    divisors = ((s + 1) * (s + 2) * (s + 3), s + 3, (s + 2) * (s + 3))
    return _lemma(law, k, d, *(lambda x, by=by: x ** (s + 1) / by for by in divisors))


def B(law, c, k, d):
    def L(name, x):
        v = x * c["v"]
        fraction = {"L1": (3 * v - 2) / (4 * v), "L2": -(2 + v) / (2 * v), "L3": (2 - v) / (2 * v)}[name]
        logarithm = (getattr(oracle, name)(v) - fraction) * k(f"the logarithm in {name}")
        added = d(name) + d(f"the coefficient of 1/v in {name}") / v
        for power, below in (("", 1), ("/v", v), ("/v²", v**2)):
            added += d(f"the coefficient of log(1 − v){power} in {name}") * log(1 - v) / below
        return (fraction * k(f"the fraction in {name}") + logarithm + added) / c["v"]

    return _lemma(law, k, d, *(partial(L, name) for name in ("L1", "L2", "L3")))


def F(law, c, k, d):
    def H(z):
        logarithms = log(1 + z**2) / 2 * k("log(1 + z²) in H") - log(z) * k("log z in H")
        return atan(z) / z * k("the arctangent in H") + logarithms + d("H")

    t, total = mpf(c["t"]), d("t² F(t)")
    for name, sign, shapes, w in law.pairs():
        total -= sign * fsum(a * H(a / (w * t)) for a in shapes) * k(f"the term of {name}")
    total += log(shapes[0]) * k("the term of log a3")
    return (total - log(shapes[0] ** 2 + (w * t) ** 2) / 2 * k("the term of log(a3² + W²t²)")) / t**2


def _m(law, k, d):
    return _m0(law, d) * sqrt(law.kappa(2) * k("the variance κ2")) * k("m")


def U1(law, c, k, d):
    s, v, m, shared = c["order"], mpf(c["v"]), _m(law, k, d), k("the factor that B(v) and the b_s share")
    whole = B(law, c, k, d) * shared * k("B(v)")

    def R(i):
        def term(j):
            return b(law, {"s": j}, k, d) * shared * k(f"the coefficient b_{j}")

        return (whole**i - fsum(oracle.composition_sum(term, i, j) * v**j for j in range(s - i + 1))) / v ** (s - i + 1)

    terms = (R(i) / factorial(i) * _head(s + 2 * i, m * v) for i in range(1, s + 1))
    kept = fsum(term * k(f"the term of R_{{k,l}} with k = {i}") for i, term in enumerate(terms, start=1))
    last = whole ** (s + 1) / factorial(s + 1) * _head(3 * s + 2, m * v, 1 - 2 * v * whole * k("1 − c_v") + d("c_v"))
    return 2 / m ** (s + 1) * (kept * k("the sum over R_{k,l}") + last * k("the term of B(v)^(s+1)"))


def I2(law, c, k, d):
    mv = _m(law, k, d) * c["v"]
    return 2 * (_tail(-1, mv) * k("the leading term") + series(law, c, k, lambda r: _tail(r - 1, mv)))


def U2(law, c, k, d):
    mv, damping = _m(law, k, d) * c["v"], mpf(c["c"])
    moments = series(law, c, k, lambda r: (damping / 2) ** (-mpf(r) / 2) * gamma(mpf(r) / 2))
    exponent = -(mv**2) * (1 - damping) / 2 * k("the exponent −m²v²(1 − c)/2")
    return exp(exponent) * (sqrt(2 * pi / damping) / mv * k("the leading term") + moments)


FORMULAS = {f"bounds.{formula.__name__}": formula for formula in (b, B, F, U1, I2, U2)}
