"""The paper's formulas once more, from the oracle's pieces, with the parts that a statement can name.

`k(name)` is the factor that the statement gives a part, and `d(name)` the amount that it adds.
"""

from itertools import product

from mpmath import erfinv, exp, factorial, fprod, fsum, log, loggamma, mpf, ncdf, npdf, psi, sqrt

from tests import oracle
from tests.oracle.edgeworth import h
from tests.oracle.large_sample import G, chi_square


class Perturbed(oracle.TwoStep):
    """The paper's law with the changes that a statement names. The case may also carry a listed slip."""

    def __init__(self, c, k, d):
        super().__init__(c["N1"], c["N2"], c["p1"], c["p2"])
        self.k, self.d = k, d
        self.tau1 = (mpf(self.n1) / self.n if "τ1" in c else self.tau1) * k("τ1")
        self.n, self.n1 = self.n + d("n") + ("n" in c), self.n1 + d("n1") + ("n" in c)
        self.W = (self.p1 + self.tau1 * self.p2) * k("W, the total weight,")
        self.pole = min((a / w for _, sign, shapes, w in self.pairs() for a in shapes if sign > 0 < w), default=0)
        if not c.get("in_cumulants", True):
            self.kappa = oracle.TwoStep(c["N1"], c["N2"], c["p1"], c["p2"]).kappa

    def pairs(self):
        """For each term its name, its sign, the arguments of Γ, and the weight."""
        k, d = self.k, self.d
        for name, start, count, w in (
            ("block 1", self.n - self.p1, self.p1, 1),
            ("block 2", self.n1 - self.p, self.p2, self.tau1),
        ):
            ls = range(1 + int(d(f"the first index of {name}")), count + 1 + int(d(f"the last index of {name}")))
            shapes = [(start + l * k(f"the index l of {name}")) / 2 + d(f"the argument of Γ for {name}") for l in ls]
            yield name, 1, [a * k(f"each argument of Γ for {name}") for a in shapes], w * k(f"the weight of {name}")
        a3 = (self.n * self.p1 + self.n1 * self.p2) / 2 + d("the argument of Γ for the trace")
        yield "the trace", -1, [a3 * k("each argument of Γ for the trace")], self.W * k("the weight of the trace")

    def log_K(self):
        first = self.W * log(self.W) * self.k("w log w for the trace")
        second = self.tau1 * self.p2 * log(self.tau1) * self.k("w log w for block 2")
        return (first - second) * self.k("the constant W log W − Σ w log w")

    def cgf_derivative(self, s, z):
        total = -self.log_K() if s == 1 else 0
        for name, sign, shapes, w in self.pairs():
            order = s - 1 + int(self.d("the order of every ψ") + self.d(f"the order of ψ for {name}"))
            total += sign * (-w) ** s * fsum(psi(order, a - w * z) for a in shapes) * self.k(f"the ψ term of {name}")
        return total

    def mgf(self, z):
        total = -z * self.log_K()
        for name, sign, shapes, w in self.pairs():
            shift = self.d(f"the argument of the Γ that moves, for {name},")
            total += sign * fsum(loggamma(a - w * z + shift) - loggamma(a) for a in shapes)
        return exp(total)


def cumulant(law, c, k, d):
    return law.kappa(c["s"])


def lambda_moment(law, c, k, d):
    return law.mgf(-law.N * mpf(c["h"]) * k("the power h") / 2).real


def cf(law, c, k, d):
    z = 1j * mpf(c["t"]) / sqrt(law.kappa(2)) / k("the statistic's standard deviation")
    return (law.mgf(z) * exp(-z * law.kappa(1) * k("the statistic's mean"))).real


def sf(law, c, k, d):
    name = "the statistic −2 log λ"
    return oracle.sf(law, law.from_T(c["x"]) * k(name) + d(name) / law.N, 13)


def _kappa(law, s, k):
    return law.kappa_T(s) * k(f"the standardized cumulant κ{s}")


def _later(r, k):
    return k(f"the term of order {r}") * k("the sum of all later terms")


def series(law, c, k, term):
    def one(i, j):
        gammas = oracle.composition_sum(lambda s: _kappa(law, s + 3, k) / factorial(s + 3), i, j)
        weight = gammas / (1 if c.get("without factorials") else factorial(i))
        weight *= k(f"each term with k = {i}") * (k("the term with k = s") if i == c["order"] else 1)
        degree = int((3 + law.d("the 3 in the degree 3k + j")) * i + j + law.d("the degree 3k + j of the later terms"))
        return weight * _later(i + j, k) * k(f"the term in γ_{{{i},{j}}}") * term(degree)

    s, more, of_k = c["order"], law.d("the last j, s − k,"), 1 + law.d("the multiple of k in the last j, s − k,")
    return fsum(one(i, j) for i in range(1, s + 1) for j in range(int(s - of_k * i + more) + 1))


def edgeworth_cdf(law, c, k, d):
    x = mpf(c["x"])
    return ncdf(x) * k("the leading term") - npdf(x) * series(law, c, k, lambda r: h(r - 1, x))


def edgeworth_pdf(law, c, k, d):
    x = mpf(c["x"])
    return npdf(x) * (k("the leading term") + series(law, c, k, lambda r: h(r, x)))


def _expansion(leading, terms, c, k):
    return leading + fsum(term * _later(r, k) for r, term in enumerate(terms[: c["order"]], start=1))


def cornish_fisher(law, c, k, d):
    z, k3, k4 = sqrt(2) * erfinv(1 - 2 * mpf(c["q"])) * k("the normal quantile"), _kappa(law, 3, k), _kappa(law, 4, k)
    second = k4 * z * (z**2 - 3) / 24 + k3**2 * z * (5 - 2 * z**2) / 36 * k("the term in κ3²")
    return _expansion(z * k("the leading term"), [k3 * (z**2 - 1) / 6, second], c, k)


def _omegas(law, k, d):
    box = oracle.Theorem1(law)
    return box.f + d("f"), box.beta * k("the coefficient β") / law.N, box.gamma * k("the coefficient γ") / law.N**2


def large_sample_cdf(law, c, k, d):
    (f, first, second), x = _omegas(law, k, d), mpf(c["x"]) * k("the statistic")
    G0, G2, G4 = (G(f + step, x) for step in (0, 2, 4))
    square = first**2 / 2 * (G4 - 2 * G2 + G0) * k("the term in β²") * (not c.get("as_printed"))
    return _expansion(G0 * k("the leading term"), [first * (G2 - G0), second * (G4 - G0) + square], c, k)


def large_sample_isf(law, c, k, d):
    f, first, second = _omegas(law, k, d)
    u = chi_square(f, c["q"])
    square = 2 * first**2 * u * (f + 2 - u) / (f**2 * (f + 2)) * (not c.get("as_printed")) * k("the term in β²")
    terms = [2 * first * u / f, 2 * second * u * (u + f + 2) / (f * (f + 2)) + square]
    return _expansion(u, terms, c, k) / k("the statistic")


def rho(law, c, k, d):
    p1, p2, p = law.p1, law.p2, law.p
    shares = {
        "block 1": (p1 * (2 * p1**2 + 9 * p1 + 11), 1, {"p1": p1}),
        "block 2": (p2 * (2 * p2**2 + 9 * p2 + 11) + 6 * p1 * p2 * (p + 3), law.tau1, {"p1": p1, "p2": p2}),
        "the trace": (-2 * (3 * p**2 + 6 * p + 2), law.W, {"p": p}),
    }
    total = 0
    for name, (share, w, sizes) in shares.items():
        share *= k(f"the term of {name}")
        for powers in product(range(4), repeat=len(sizes)):
            monomial = " ".join(size + " ²³"[n - 1].strip() for size, n in zip(sizes, powers, strict=True) if n)
            size = fprod(size**n for size, n in zip(sizes.values(), powers, strict=True))
            share += d(f"the coefficient of {monomial or 1} in {name}'s share of 24β") * size
        total += share / (24 * w)
    return 1 - 4 * total * k("1 − ρ") / ((p + 2) * (p - 1) * law.N)


FORMULAS = {
    "exact.sf": sf,
    "exact.cumulant": cumulant,
    "exact.lambda_moment": lambda_moment,
    "exact.cf.real": cf,
    "edgeworth.cdf": edgeworth_cdf,
    "edgeworth.pdf": edgeworth_pdf,
    "cornish_fisher.isf": cornish_fisher,
    "large_sample.cdf": large_sample_cdf,
    "large_sample.isf": large_sample_isf,
    "large_sample.rho": rho,
}
