"""The expansions as sympy expressions, derived from the formulas that give the library's numbers.

>>> from sphexact import symbolic
>>> symbolic.gamma(2, 1)
kappa3*kappa4/72
>>> symbolic.cornish_fisher(1)
kappa3*(z**2 - 1)/6 + z
"""

from sphexact.symbolic.expressions import (
    N1,
    N2,
    B,
    b,
    cornish_fisher,
    cumulant,
    edgeworth,
    edgeworth_density,
    f,
    gamma,
    hermite,
    kappa,
    large_sample,
    large_sample_coefficient,
    p1,
    p2,
    rho,
    saddlepoint,
    saddlepoint_density,
    sigma,
    sizes,
    tilted_kappa,
    u,
    v,
    w,
    x,
    z,
)

__all__ = [
    "B",
    "N1",
    "N2",
    "b",
    "cornish_fisher",
    "cumulant",
    "edgeworth",
    "edgeworth_density",
    "f",
    "gamma",
    "hermite",
    "kappa",
    "large_sample",
    "large_sample_coefficient",
    "p1",
    "p2",
    "rho",
    "saddlepoint",
    "saddlepoint_density",
    "sigma",
    "sizes",
    "tilted_kappa",
    "u",
    "v",
    "w",
    "x",
    "z",
]
