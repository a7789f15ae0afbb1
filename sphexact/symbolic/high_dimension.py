"""The Edgeworth and Cornish-Fisher expansions, as polynomials in the standardized cumulants kappa3, kappa4, …."""

from collections.abc import Iterable
from math import factorial

from sphexact.arithmetic.interface import Num
from sphexact.formulas import cornish_fisher, edgeworth
from sphexact.formulas.series import convolution_powers
from sphexact.symbolic.ring import Ring
from sphexact.symbolic.terms import Definitions, Derivation, Special, Term, collect, monomials, multiple, product

_KAPPA = "the cumulants of the standardized statistic T"


def kappas(order: int) -> list[str]:
    """The cumulants that an expansion of this order is made of."""
    return [f"kappa{s}" for s in range(3, order + 3)]


def hermite_polynomials(count: int) -> list[Num]:
    ring = Ring(["x"])
    return edgeworth.hermite(ring, ring["x"], count)


def gamma_terms(k: int, j: int) -> list[Term]:
    ring = Ring(kappas(j + 1))
    return monomials(edgeworth.gamma(ring, _reduced(ring, j + 1), k, j))


def derive_gamma(order: int) -> Derivation:
    table = _gamma_table(Ring(kappas(order)), order)
    gammas = {f"gamma_{k}_{j}": monomials(table[k][j]) for k in range(1, order + 1) for j in range(order - k + 1)}
    return Derivation(
        name="edgeworth_gamma",
        title=f"Coefficients of the Edgeworth expansion of order {order}",
        arguments=kappas(order),
        definitions=gammas,
        results=list(gammas),
        meanings={
            "gamma_k_j": "the coefficient of t^j in (kappa3/3! + kappa4 t/4! + ...)^k",
            **_meaning(kappas(order), _KAPPA),
        },
    )


def derive_edgeworth(order: int, by_recurrence: bool = False) -> Derivation:
    """Q_s and its density. Code needs the Hermite polynomials `by_recurrence`: written out, they cancel badly."""
    hermites = [f"h{n}" for n in range(3 * order + 1)]
    ring = Ring([*kappas(order), *hermites])
    table = _gamma_table(ring, order)
    weights = {r: edgeworth.term_weights(table, r) for r in range(1, order + 1)}

    def terms(letter: str, shift: int) -> Definitions:
        sums = {r: ring.dot(w.values(), (ring[f"h{n + shift}"] for n in w)) for r, w in weights.items()}
        return {f"{letter}{r}": collect(total, hermites) for r, total in sums.items()}

    P, D = terms("P", -1), terms("D", 0)
    results = {
        "cdf": [product("Phi"), *multiple(product("phi", times=-1), _sum(P))],
        "sf": [product("Phibar"), *multiple(product("phi"), _sum(P))],
        "pdf": multiple(product("phi"), [product(), *_sum(D)]),
    }
    return Derivation(
        name="edgeworth",
        title=f"Edgeworth expansion of order {order}",
        arguments=["x", *kappas(order)],
        definitions={**_hermite_definitions(len(hermites), by_recurrence), **P, **D, **results},
        results=list(results),
        meanings={
            "cdf, sf, pdf": "the approximations to Pr(T <= x), to Pr(T > x) and to the density of T",
            "Phi, Phibar, phi": "the same three for the standard normal law",
            **_meaning(kappas(order), _KAPPA),
            **_meaning(hermites[2:], "the probabilists' Hermite polynomials"),
        },
        special={
            "Phi": Special("normal_cdf", "x"),
            "Phibar": Special("normal_sf", "x"),
            "phi": Special("normal_pdf", "x"),
        },
    )


def derive_cornish_fisher(order: int) -> Derivation:
    ring = Ring([*kappas(order), "z"])
    polynomials = cornish_fisher.terms(ring, _gamma_table(ring, order), ring["z"])
    C = {f"C{r}": collect(polynomial, ["z"]) for r, polynomial in enumerate(polynomials, start=1)}
    return Derivation(
        name="cornish_fisher",
        title=f"Cornish-Fisher expansion of order {order}",
        arguments=["z", *kappas(order)],
        definitions={**C, "quantile": [product("z"), *_sum(C)]},
        results=["quantile"],
        meanings={
            "quantile": "the approximation to the quantile of T that has the standard normal quantile z",
            **_meaning(kappas(order), _KAPPA),
        },
    )


def _reduced(ring: Ring, count: int) -> list[Num]:
    return [ring[name] / factorial(s) for s, name in enumerate(kappas(count), start=3)]


def _gamma_table(ring: Ring, order: int) -> list[list[Num]]:
    return convolution_powers(ring, _reduced(ring, order), order)


def _hermite_definitions(count: int, by_recurrence: bool) -> Definitions:
    if not by_recurrence:
        return {f"h{n}": monomials(h) for n, h in enumerate(hermite_polynomials(count))}
    later = {f"h{r + 1}": [product("x", f"h{r}"), product(f"h{r - 1}", times=-r)] for r in range(1, count - 1)}
    return {"h0": [product()], "h1": [product("x")], **later}


def _sum(names: Iterable[str]) -> list[Term]:
    return [product(name) for name in names]


def _meaning(names: list[str], meaning: str) -> dict[str, str]:
    shown = names if len(names) <= 3 else [names[0], "...", names[-1]]
    return {", ".join(shown): meaning} if names else {}
