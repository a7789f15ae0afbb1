"""The terms of Theorem 2 and the special functions, with a fault parameter for each summand."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import factorial

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.formulas import bounds, lemma, special
from sphexact.formulas.series import convolution_powers
from sphexact.validation.diagnosis.patterns.expansions import weights
from sphexact.validation.diagnosis.patterns.fault_parameters import FaultParameters
from sphexact.validation.diagnosis.patterns.moments import arguments, kappa, named_blocks, perturbed_blocks, scale_of
from sphexact.validation.quantities.cases import Case

_POWERS_OF_V = ("", "/v", "/v²")


def _special(name: str, ar: BallArithmetic, x: arb, faults: FaultParameters) -> arb:
    if name == "H":
        terms = {"the arctangent": x.atan() / x, "log z": -x.log(), "log(1 + z²)": (x * x).log1p() / 2}
    else:
        rational = {"L1": (3 * x - 2) / (4 * x), "L2": -(2 + x) / (2 * x), "L3": (2 - x) / (2 * x)}[name]
        terms = {"the fraction": rational, "the logarithm": getattr(special, name)(ar, x) - rational}
    total = sum(term * faults.factor(f"{what} in {name}") for what, term in terms.items())
    return total + faults.shift(name) + (_stray_terms(name, x, faults) if name != "H" else 0)


def _stray_terms(name: str, v: arb, faults: FaultParameters) -> arb:
    shifts = [faults.shift(f"the coefficient of log(1 − v){power} in {name}") for power in _POWERS_OF_V]
    logarithms = (-v).log1p() * sum(shift / v**k for k, shift in enumerate(shifts))
    return logarithms + faults.shift(f"the coefficient of 1/v in {name}") / v


def special_function(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    return _special(case.quantity.name, ar, ar.num(*case.inputs.values()), faults)


def _m0(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    *_, (_, _, last), _ = named_blocks(ar, case, faults)
    return last.a - 0.75 + faults.shift("m0")


def _lemma_sum(ar: BallArithmetic, case: Case, series: Callable[[int, arb], arb], faults: FaultParameters) -> arb:
    """κ2/2 times what b_s and B(v) have in common; `series(k, x)` is L_k(xv)/v, or its coefficient."""
    *blocks, (_, _, trace) = named_blocks(ar, case, faults)
    m0, n, total = _m0(ar, case, faults), 2 * blocks[0][2].a + blocks[0][2].columns - 1, arb(0)
    ratios = iter(("n − p1 − ½", "n − ½", "", "n1 − p1 − ½"))
    for name, _, (a, w, c) in blocks:
        for half, sign, end in (("first", 1, a), ("second", -1, a + arb(c) / 2)):
            below = next(ratios)
            ratio = 2 * m0 / (2 * end - 1.5 + faults.shift(f"the denominator {below}")) if below else arb(1)
            factor = faults.factor(f"the {half} half of the brace of {name}") * faults.factor(f"the brace of {name}")
            total += sign * w * w * series(1, w * ratio) * factor
    ratio = 2 * m0 / n * faults.factor("the ratio 2 m0 / n")
    first = series(2, ratio) / (n * n) * faults.factor("the trace's term in 1/n²")
    second = series(3, ratio) * trace.w / n * faults.factor("the trace's term in 1/n")
    return total - (first + second) * faults.factor("the trace's sum")


def _b(ar: BallArithmetic, case: Case, s: int, faults: FaultParameters) -> arb:
    divisors = (s + 1) * (s + 2) * (s + 3), s + 3, (s + 2) * (s + 3)
    return _lemma_sum(ar, case, lambda k, x: x ** (s + 1) / divisors[k - 1], faults)


def _B(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    v = ar.num(case.inputs["v"])
    return _lemma_sum(ar, case, lambda k, x: _special(f"L{k}", ar, x * v, faults) / v, faults)


def _variance(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    return kappa(ar, case, 2, faults) * faults.factor("the variance κ2")


def lemma_value(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    """b_s, B(v) or c_v."""
    member = case.quantity.member
    value = 2 * (_b(ar, case, case.inputs["s"], faults) if member == "b" else _B(ar, case, faults))
    value /= _variance(ar, case, faults)
    return 1 - 2 * ar.num(case.inputs["v"]) * value if member == "c_v" else value


def decay(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    """F(t)."""
    t, total = abs(ar.num(case.inputs["t"])), arb(0)
    for name, times, (a, w, c) in perturbed_blocks(ar, case, faults):
        terms = (a * _special("H", ar, a / (w * t), faults) for a in arguments(a, c))
        total -= times * sum(terms) * faults.factor(f"the term of {name}")
    last = (a * a + (w * t) ** 2).log() / 2 * faults.factor("the term of log(a3² + W²t²)")
    total += a.log() * faults.factor("the term of log a3") - last
    return (total + faults.shift("t² F(t)")) / (t * t)


def first_term(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    """U₁."""
    order, v, variance = case.inputs["order"], ar.num(case.inputs["v"]), _variance(ar, case, faults)
    key = (design := scale_of(case).design), design.p1
    m = faults.coarsely(ar, (key, "m0"), partial(_m0, ar, case)) * variance.sqrt() * faults.factor("m")
    lemma_factor = 2 / variance * faults.factor("the factor that B(v) and the b_s share")
    B = faults.coarsely(ar, (key, "B", case.inputs["v"]), partial(_B, ar, case)) * lemma_factor * faults.factor("B(v)")
    b = [
        faults.coarsely(ar, (key, "b", s), partial(_b, ar, case, s))
        * lemma_factor
        * faults.factor(f"the coefficient b_{s}")
        for s in range(order)
    ]
    kept = arb(0)
    for k, head in enumerate(convolution_powers(ar, b, order)[1:], start=1):
        term = (
            lemma.remainder(ar, B**k, head, v) / factorial(k) * bounds.gaussian_head(ar, order + 2 * k, m * v, arb(1))
        )
        kept += term * faults.factor(f"the term of R_{{k,l}} with k = {k}")
    c_v = 1 - 2 * v * B * faults.factor("1 − c_v") + faults.shift("c_v")
    last = B ** (order + 1) / factorial(order + 1) * bounds.gaussian_head(ar, 3 * order + 2, m * v, c_v)
    total = kept * faults.factor("the sum over R_{k,l}") + last * faults.factor("the term of B(v)^(s+1)")
    return 2 * total / m ** (order + 1)


def middle_term(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    """I₂, U₂ or Ũ₂."""
    key = (design := scale_of(case).design), design.p1
    m = faults.coarsely(ar, (key, "m0"), partial(_m0, ar, case)) * kappa(ar, case, 2, faults).sqrt()
    mv, found = m * faults.factor("m") * ar.num(case.inputs["v"]), weights(ar, case, faults)
    if case.quantity.member == "I2":
        return bounds.I2(ar, found, mv)
    c, formula = ar.num(case.inputs["c"]), getattr(bounds, case.quantity.member)
    value = formula(ar, bounds.damped_moments(ar, found, c), mv, c) + (found[0] - 1) * formula(ar, arb(0), mv, c)
    return value * (-mv * mv * (1 - c) / 2 * (faults.factor("the exponent −m²v²(1 − c)/2") - 1)).exp()
