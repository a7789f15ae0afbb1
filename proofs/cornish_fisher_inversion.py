"""The Cornish-Fisher expansion inverts Q_s (Theorem 3). Here e marks 1/m, and κ̃^(n) is of order e^(n−2)."""

from math import factorial

from proofs.tools.decide import require, run_script
from sphexact.arithmetic.interface import Num
from sphexact.formulas import cornish_fisher, edgeworth
from sphexact.formulas.series import convolution_powers
from sphexact.symbolic.ring import Ring

ORDER = 8
ring = Ring(["e", "z", *(f"kappa{n}" for n in range(3, ORDER + 3))])
e, z = ring["e"], ring["z"]


def gammas(order: int) -> list[list[Num]]:
    reduced = [ring[f"kappa{n}"] * e ** (n - 2) / factorial(n) for n in range(3, order + 3)]
    return convolution_powers(ring, reduced, order)


def defect(x: Num, order: int) -> Num:
    """d/dz (Q_s(x) − Φ(z)) / φ(z) through e^order, for x = z + δ. It uses φ(x) = φ(z) exp(−zδ − δ²/2)."""
    beyond, delta = e ** (order + 1), x - z
    require(delta % e == 0, "the quantile starts at z")
    exponent, ratio = (-z * delta - delta * delta / 2) % beyond, ring.num(1)
    for k in range(order, 0, -1):
        ratio = (1 + exponent * ratio / k) % beyond
    weights = edgeworth.hermite_weights(ring, gammas(order))
    density = ring.dot(weights, edgeworth.hermite(ring, z, len(weights)))
    at_x = ring.num(0)
    for k in range(order, -1, -1):  # Taylor's formula for the polynomial, by Horner's rule
        derivative = density
        for _ in range(k):
            derivative = derivative.derivative("z")
        at_x = (derivative / factorial(k) + delta * at_x) % beyond
    return ((ratio * at_x) % beyond * x.derivative("z") - 1) % beyond


def prove_inverse() -> None:
    """Q_s(quantile(z)) = Φ(z) + O(m^−(s+1)). A finite check: s ≤ 8.

    Each coefficient of the difference is φ(z) times a polynomial, which is zero if its derivative is.
    """
    for order in range(ORDER + 1):
        require(defect(cornish_fisher.quantile(ring, gammas(order), z), order) == 0, f"order {order}")


def prove_theorem_3() -> None:
    """The polynomials of Theorem 3 are right, and with its further factors 1/m and 1/m² they do not invert Q₂."""
    kappa3, kappa4 = e * ring["kappa3"], e**2 * ring["kappa4"]
    first = kappa3 * (z**2 - 1) / 6
    second = kappa4 * z * (z**2 - 3) / 24 + kappa3**2 * z * (5 - 2 * z**2) / 36
    require(cornish_fisher.terms(ring, gammas(2), z) == [first, second], "the two polynomials")
    require(defect(z + e * first + e**2 * second, 2) % e**2 != 0, "as printed, an error of order 1/m is left")


if __name__ == "__main__":
    run_script(globals())
