"""The terms of the saddlepoint series, in u, w and the standardized cumulants lambda3, lambda4, … of the tilted law."""

from fractions import Fraction

from sphexact.formulas import saddlepoint
from sphexact.symbolic.ring import Ring
from sphexact.symbolic.terms import Definitions, Derivation, Special, Term, call, collect, monomials, multiple, product

_INVERSES = {"inverse_u": "u", "inverse_w": "w"}


def derive_saddlepoint(order: int) -> Derivation:
    lambdas = [f"lambda{r}" for r in range(3, 2 * order + 4)]
    ring = Ring([*lambdas, *_INVERSES])
    h = saddlepoint.shape_series(ring, [ring[name] for name in lambdas])
    B: Definitions = {}
    D: Definitions = {}
    at_mean: Definitions = {}
    for k in range(order + 1):
        power = saddlepoint.shape_power(ring, h[: 2 * k + 2], k)
        tail = saddlepoint.tail_term(ring, power, k, ring["inverse_u"], ring["inverse_w"])
        B[f"B{k}"] = list(map(_inverted, collect(tail, set(lambdas))))
        at_mean[f"Bmean{k}"] = monomials(saddlepoint.tail_term_near_mean(ring, power, k, ring.num(0)))
        if k:
            D[f"D{k}"] = monomials(saddlepoint.density_term(power, k))
    root = call("sqrt(2*pi)", r"\sqrt{2\pi}")
    results = {
        "cdf": [product("Phi"), *multiple(product("phi", times=-1), list(map(product, B)))],
        "sf": [product("Phibar"), *multiple(product("phi"), list(map(product, B)))],
        "pdf": multiple(product("phi", sigma=-1), [product(), *map(product, D)]),
        "sf_at_mean": [
            product(times=Fraction(1, 2)),
            *multiple(Term(Fraction(1), ((root, -1),)), list(map(product, at_mean))),
        ],
    }
    return Derivation(
        name="saddlepoint",
        title=f"Saddlepoint series of order {order}",
        arguments=["u", "w", "sigma", *lambdas],
        definitions={**B, **D, **at_mean, **results},
        results=list(results),
        meanings={
            "cdf, sf, pdf": "the approximations to the two tails and to the density at x, on the scale of K",
            "K, z": "the cumulant generating function, and the saddle point, at which K'(z) = x",
            "sigma, u, w": "sqrt(K''(z)), z*sigma, and sqrt(2*(z*x - K(z))) with the sign of z",
            "lambdar": "the derivative of order r of K at z, over sigma**r",
            "Phi, Phibar, phi": "the lower tail, the upper tail and the density of the standard normal law at w",
            "sf_at_mean": "the limit of sf at z = 0, where the poles in u and w cancel",
        },
        special={
            "Phi": Special("normal_cdf", "w"),
            "Phibar": Special("normal_sf", "w"),
            "phi": Special("normal_pdf", "w"),
        },
    )


def _inverted(term: Term) -> Term:
    powers = ((_INVERSES[name], -power) if name in _INVERSES else (name, power) for name, power in term.powers)
    return term._replace(powers=tuple(powers))
