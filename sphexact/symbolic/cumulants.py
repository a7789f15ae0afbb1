"""The cumulants of a two-step design, as sums of polygamma functions (Section 3)."""

from fractions import Fraction

from sphexact.symbolic.box import DERIVED_SIZES, SIZES
from sphexact.symbolic.high_dimension import kappas
from sphexact.symbolic.terms import Call, Definitions, Derivation, Term, call, product


def derive_cumulants(order: int) -> Derivation:
    """The mean and variance of X, and the cumulants of T that an expansion of this order takes."""
    definitions: Definitions = {
        **DERIVED_SIZES,
        "A": [product("N", "W", times=Fraction(1, 2)), product("p", times=Fraction(-1, 2))],
        **{f"S{s}": _polygamma_sum(s) for s in range(1, order + 3)},
        "mean": [
            product("tau1", "p2", call("log(tau1)", r"\log \tau_{1}", "tau1")),
            product("W", call("log(W)", r"\log W", "W"), times=-1),
            product("S1", times=-1),
        ],
        "variance": [product("S2")],
        "sigma": [product(call("sqrt(variance)", r"\sqrt{\mathrm{variance}}", "variance"))],
        **{name: [product(f"S{s}", times=(-1) ** s, sigma=-s)] for s, name in enumerate(kappas(order), start=3)},
    }
    shown = kappas(order) if order <= 2 else [*kappas(2), "..."]
    standardized = {", ".join(shown): "the cumulants of T"} if order else {}
    return Derivation(
        name="cumulants",
        title=f"Cumulants for an expansion of order {order}",
        arguments=SIZES,
        definitions=definitions,
        results=["mean", "variance", *kappas(order)],
        meanings={
            "mean, variance": "those of X = -(2/N) log lambda, where N = N1 + N2; T = (X - mean)/sqrt(variance)",
            **standardized,
            "N1, N2": "the numbers of complete rows, and of rows that have the first p1 columns only",
            "polygamma(k, a)": "the derivative of order k + 1 of log Gamma(a); Sum(y, (l, i, j)) adds y for l = i to j",
        },
    )


def _polygamma_sum(s: int) -> list[Term]:
    psi = rf"\psi^{{({s - 1})}}"

    def block(rows: str, first: str, last: str) -> Call:
        text = f"Sum(polygamma({s - 1}, ({rows} - l)/2), (l, {first}, {last}))"
        latex = rf"\sum_{{l={first}}}^{{{last}}} {psi}(\tfrac{{{rows} - l}}{{2}})"
        return call(text, latex.replace("N1", "N_1").replace("p1", "p_1"), rows, last)

    total = call(f"polygamma({s - 1}, A)", f"{psi}(A)", "A")
    return [
        product(block("N", "1", "p1")),
        Term(Fraction(1), (("tau1", s), (block("N1", "p1 + 1", "p"), 1))),
        Term(Fraction(-1), (("W", s), (total, 1))),
    ]
