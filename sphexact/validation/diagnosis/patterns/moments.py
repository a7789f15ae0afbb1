"""The cumulants and the transform of the law, with a fault parameter for each part that code can get wrong."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product
from math import prod
from typing import Any, TypeAlias

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.distributions.scale import Scale
from sphexact.errors import InputError
from sphexact.formulas.large_sample import omega
from sphexact.formulas.law import Block, Law, law_of
from sphexact.formulas.runs import log_gamma_run, zeta, zeta_run
from sphexact.hypotheses.base import pooled_runs
from sphexact.hypotheses.factors import Pooled, Run, terms_of, triangle
from sphexact.hypotheses.sphericity import is_two_step
from sphexact.validation.diagnosis.patterns.fault_parameters import FaultParameters
from sphexact.validation.quantities.cases import Case

# A term of the law: its name, the times that it counts, and its pairs (a, w).
Named: TypeAlias = tuple[str, Any, Block]

TRACE = "the trace"
_SUMS = ("the residual sums of squares", "their totals")
# A longer block would take too long where it is summed a term at a time.
_MOST_COLUMNS = 200
_SUPERSCRIPTS = ("", "", "²", "³", "⁴")


def scale_of(case: Case) -> Scale:
    assert case.design is not None
    return Scale(case.design, case.inputs.get("scale", "X"))


def law_in(ar: BallArithmetic, case: Case) -> Law:
    return law_of(ar, scale_of(case).design._law)


def named_blocks(ar: BallArithmetic, case: Case, faults: FaultParameters) -> list[Named]:
    """The terms as a program has them: none merged, and p1 apart from p2 also where N2 = 0."""
    design = scale_of(case).design
    if design._law.trace is not None:
        raise InputError("The law of a given variance is not made of Γ functions alone.")
    if not is_two_step(design):
        terms = [(times, Run(ar.num(dof), ar.num(w), c)) for times, (dof, w, c) in terms_of(design._factors())]
        above, below = _SUMS if design._traits.has_sizes else ("the numerator", "the denominator")
        names = [above if times > 0 else below for times, _ in terms]
    else:
        rows = (design.N, design.N1)[: 2 if design.p2 else 1]
        runs = pooled_runs(rows, (design.p1, design.p2)[: len(rows)], (1,) * len(rows))
        perturbed = (
            run._replace(
                dof=run.dof + faults.shift(dof), weight=run.weight * (faults.factor("τ1") if dof == "n1" else 1)
            )
            for run, dof in zip(runs, ("n", "n1"), strict=False)
        )
        terms = Pooled(tuple(perturbed), triangle(design.p)).terms()
        terms[-1] = -1, terms[-1][1]._replace(weight=terms[-1][1].weight * faults.factor("W, the total weight,"))
        names = [*("block 1", "block 2")[: len(rows)], TRACE]
    return [
        (name, times, Block(arb(dof) / 2, arb(weight) / ar.num(design._weight), length))
        for name, (times, (dof, weight, length)) in zip(names, terms, strict=True)
    ]


def perturbed_blocks(ar: BallArithmetic, case: Case, faults: FaultParameters) -> Iterator[Named]:
    for name, times, (a, w, c) in named_blocks(ar, case, faults):
        first, last = (faults.steps(f"the {end} index of {name}") if times > 0 else 0 for end in ("first", "last"))
        a += faults.shift(f"the argument of Γ for {name}") + arb(first) / 2
        w, c = w * faults.factor(f"the weight of {name}"), max(c + last - first, 0)
        whole = faults.factor(f"each argument of Γ for {name}")
        of_l = faults.factor(f"the index l of {name}") if times > 0 else 1
        if whole == 1 and of_l == 1:
            yield name, times, Block(a, w, c)
        else:  # the arguments are no longer half a unit apart
            yield from ((name, times, Block(whole * one, w, 1)) for one in arguments(a, c, of_l))


def arguments(first: arb, count: int, of_l: arb | int = 1) -> list[arb]:
    """A block's arguments of Γ, one at a time: first + (l − 1)/2 for l = 1, …, count, with l multiplied by `of_l`."""
    if count > _MOST_COLUMNS:
        raise InputError("The block is too long.")
    return [first + (l * of_l - 1) / arb(2) for l in range(1, count + 1)]


def _constant(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    """W log W − Σ w log w."""
    blocks = named_blocks(ar, case, faults)
    total = sum(times * c * w * w.log() * faults.factor(f"w log w for {name}") for name, times, (_, w, c) in blocks)
    return -total * faults.factor("the constant W log W − Σ w log w")


def _cumulant(ar: BallArithmetic, case: Case, s: int, faults: FaultParameters) -> arb:
    total = arb(0)
    for name, times, (a, w, c) in perturbed_blocks(ar, case, faults):
        if (r := s + faults.steps("the order of every ψ") + faults.steps(f"the order of ψ for {name}")) < 1:
            raise InputError("No ψ has that order.")
        run = partial(zeta_run, partial(zeta, ar), r, a, arb(c))
        psi = (-1) ** r * arb(r).gamma() * (ar.memo(("ζ", r, a.man_exp(), c), run) if a.is_exact() else run())
        total += times * (-w) ** s * psi * faults.factor(f"the ψ term of {name}")
    return total - _constant(ar, case, faults) if s == 1 else total


def kappa(ar: BallArithmetic, case: Case, s: int, faults: FaultParameters) -> arb:
    """A cumulant of X as the ingredient of another formula."""
    design = scale_of(case).design
    return faults.coarsely(ar, ("κ", design, getattr(design, "p1", None), s), partial(_cumulant, ar, case, s))


def cumulant(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    s, scale = {"mean": 1, "var": 2}.get(case.quantity.member) or case.inputs["s"], scale_of(case)
    if scale.name == "T":
        return kappa(ar, case, s, faults) / kappa(ar, case, 2, faults).sqrt() ** s
    return _cumulant(ar, case, s, faults) / scale.unit(ar) ** s


def _cgf(ar: BallArithmetic, case: Case, faults: FaultParameters, z: Any) -> Any:
    total = -z * _constant(ar, case, faults)
    for name, times, (a, w, c) in perturbed_blocks(ar, case, faults):
        moved = a - w * z + faults.shift(f"the argument of the Γ that moves, for {name},")
        total += times * (log_gamma_run(ar, moved, c) - log_gamma_run(ar, a, c))
    return total


def lambda_moment(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    h = ar.num(case.inputs["h"]) * faults.factor("the power h")
    return _cgf(ar, case, faults, -h * law_in(ar, case).N / 2).exp()


def cf(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    scale, t = scale_of(case), ar.num(case.inputs["t"])
    unit, centre = scale.unit(ar), arb(0)
    if scale.name == "T":
        unit = kappa(ar, case, 2, faults).sqrt() * faults.factor("the statistic's standard deviation")
        centre = kappa(ar, case, 1, faults) * faults.factor("the statistic's mean")
    z = ar.complex(0, t / unit)
    return getattr((_cgf(ar, case, faults, z) - z * centre).exp(), str(case.quantity.part))


def box_coefficient(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    """β, γ or ρ of Theorem 1."""
    law, member = law_in(ar, case), case.quantity.member
    k, total = 2 if member == "gamma" else 1, arb(0)
    for name, times, block in named_blocks(ar, case, FaultParameters()):
        key = "ω", k, law, name, block.columns, float(block.a), float(block.w)
        term = ar.memo(key, partial(omega, ar, Law(law.N, law.f, ((times, block),)), k, arb(1))) * law.N**k
        total += term * faults.factor(f"the term of {name}")
        if is_two_step(scale_of(case).design):
            total += _monomials(case, name, k, faults) / block.w**k
    return 1 - 2 * total * faults.factor("1 − ρ") / (law.f * law.N) if member == "rho" else total


def _monomials(case: Case, block: str, k: int, faults: FaultParameters) -> arb:
    """A block's term of 24β or 48γ is a polynomial over a power of its weight."""
    design, total = scale_of(case).design, arb(0)
    sizes = {"block 1": {"p1": design.p1}, TRACE: {"p": design.p}}.get(block, {"p1": design.p1, "p2": design.p2})
    for powers in (powers for powers in product(range(k + 3), repeat=len(sizes)) if sum(powers) < k + 3):
        monomial = " ".join(name + _SUPERSCRIPTS[n] for name, n in zip(sizes, powers, strict=True) if n) or "1"
        coefficient = faults.shift(f"the coefficient of {monomial} in {block}'s share of {('24β', '48γ')[k - 1]}")
        total += coefficient * prod(size**n for size, n in zip(sizes.values(), powers, strict=True)) / (24 * k)
    return total
