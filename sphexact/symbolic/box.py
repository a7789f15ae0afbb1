"""The large-sample expansion of Theorem 1, in the sizes of a two-step design."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from sphexact.arithmetic.interface import Num
from sphexact.formulas import large_sample
from sphexact.formulas.law import Block, make_law
from sphexact.hypotheses import factors
from sphexact.hypotheses.sphericity import sphericity_factors
from sphexact.symbolic.ring import Ring
from sphexact.symbolic.terms import Definitions, Derivation, Special, Term, collect, product

SIZES = ("N1", "N2", "p1", "p2")
DERIVED_SIZES: Definitions = {
    "N": [product("N1"), product("N2")],
    "p": [product("p1"), product("p2")],
    "tau1": [product("N1", N=-1)],
    "W": [product("p1"), product("tau1", "p2")],
}
_PLAIN_MEANINGS = {"beta1, beta2": "beta and gamma of Theorem 1, which as printed lacks the term in beta1**2"}
_MODIFIED_MEANINGS = {"beta, rho, beta2": "beta, rho and gamma* of Theorem 1"}


class TwoSteps(NamedTuple):
    """The shape of a design whose sizes are symbols or polynomials."""

    rows: tuple[Num, ...]
    columns: tuple[Num, ...]
    groups: tuple[int, ...] = (1, 1)

    @property
    def terms(self) -> list[factors.Term]:
        return factors.terms_of(sphericity_factors(self.rows, self.columns, self.groups))

    @property
    def trace(self) -> None:
        return None

    @property
    def weight(self) -> Num:
        return self.rows[0]


def derive_large_sample(order: int, modified: bool = False) -> Derivation:
    """Pr(−2 log λ ≤ x) through order N^−order; if `modified`, from the expansion of −2ρ log λ in M = ρN."""
    size, at = ("M", "y") if modified else ("N", "x")
    definitions = coefficients(order, modified) | ({"y": [product("rho", "x")]} if modified else {})
    special: dict[str, Special] = {}
    for result, G, P in (("cdf", "G", "P"), ("sf", "Gbar", "Pbar")):
        special |= {f"{G}{2 * j}": Special(f"chi2_{result}", at, 2 * j) for j in range(order + 1)}
        terms = _mixture(order, modified, G)
        definitions |= {f"{P}{r}": term for r, term in terms.items()}
        definitions[result] = [product(f"{G}0"), *(Term(Fraction(1), ((f"{P}{r}", 1), (size, -r))) for r in terms)]
    return Derivation(
        name="modified_large_sample" if modified else "large_sample",
        title=f"{'Modified large' if modified else 'Large'}-sample expansion of order {order}",
        arguments=["x", *SIZES],
        definitions=definitions,
        results=["cdf", "sf"],
        meanings={
            "cdf, sf": "the approximations to Pr(-2 log lambda <= x) and to Pr(-2 log lambda > x)",
            "N1, N2": "the numbers of complete rows, and of rows that have the first p1 columns only",
            "Gn, Gbarn": f"the lower and upper tail at {at} of the chi-square law with f + n degrees of freedom",
            **((_MODIFIED_MEANINGS if modified else _PLAIN_MEANINGS) if order >= 2 else {}),
        },
        special=special,
    )


def coefficients(order: int, modified: bool) -> Definitions:
    """beta_k = (ρN)^k ω_k through k = order, after the sizes that they are written in.

    ρN = N − 2d, where d = 0 unless `modified`. There it is the d that makes beta1 vanish, so beta1 is left out.
    """
    ring = Ring(["p"])
    definitions = {
        **DERIVED_SIZES,
        "f": collect(make_law(ring, TwoSteps((1,), (ring["p"],), (1,))).f, ["p"]),
    }
    if modified:
        definitions |= {
            "beta": _beta(1, modified=False),
            "d": [product("beta", f=-1)],
            "M": [product("N"), product("d", times=-2)],
            "rho": [product("M", N=-1)],
        }
    return definitions | {f"beta{k}": _beta(k, modified) for k in range(2 if modified else 1, order + 1)}


def _beta(k: int, modified: bool) -> list[Term]:
    ring = Ring(["N", "d", "tau1", "W", "p", "p1", "p2"])
    N, p, W = ring["N"], ring["p"], ring["W"]
    law = make_law(ring, TwoSteps(rows=(N, ring["tau1"] * N), columns=(ring["p1"], ring["p2"])))
    # The trace's part is short only while p and W stay whole. In one group, 2A = NW − p.
    law = replace(law, terms=(*law.terms[:-1], (-1, Block((N * W - p) / 2, W, 1))))
    half = N / 2 - ring["d"] if modified else N / 2
    parts = large_sample.omega_parts(ring, law, k, half)
    return [
        _divided(term, None if weight == 1 else str(weight), k)
        for numerator, weight in parts
        for term in collect(2**k * numerator, ["p", "p1", "p2"])
    ]


def _divided(term: Term, name: str | None, exponent: int) -> Term:
    powers = dict(term.powers)
    if name is not None:
        powers[name] = powers.get(name, 0) - exponent
    return term._replace(powers=tuple((base, power) for base, power in powers.items() if power))


def _mixture(order: int, modified: bool, G: str) -> dict[int, list[Term]]:
    """The terms that are not zero, by their order, in the betas and the χ² tails."""
    betas, tails = [f"beta{k}" for k in range(1, order + 1)], [f"{G}{2 * j}" for j in range(order + 1)]
    ring = Ring([*betas, *reversed(tails)])
    omegas = [ring.num(0) if modified and name == "beta1" else ring[name] for name in betas]
    sums = [ring.dot(term, (ring[tail] for tail in tails)) for term in large_sample.mixture_terms(ring, omegas)]
    return {r: collect(total, tails) for r, total in enumerate(sums) if r and total != 0}
