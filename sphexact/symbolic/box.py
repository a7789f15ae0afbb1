"""Box's large-sample expansion, which for the paper's design is Theorem 1, in the sizes of any law."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from sphexact.formulas import large_sample
from sphexact.formulas.law import Block, Branch, Law
from sphexact.symbolic.named import NamedLaw, NamedRun
from sphexact.symbolic.ring import Ring
from sphexact.symbolic.terms import Definitions, Derivation, Special, Term, collect, product


def derive_large_sample(law: NamedLaw, order: int, modified: bool = False) -> Derivation:
    """Pr(−2 log λ ≤ x) through order N^−order; if `modified`, from the expansion of −2ρ log λ in M = ρN."""
    size, at = ("M", "y") if modified else (law.total, "x")
    definitions = coefficients(law, order, modified) | ({"y": [product("rho", "x")]} if modified else {})
    special: dict[str, Special] = {}
    i = "j" if law.total == "n" else "n"
    family = "chi2" if isinstance(law.law.design._f, int) else "real_chi2"
    for result, G, P in (("cdf", "G", "P"), ("sf", "Gbar", "Pbar")):
        special |= {f"{G}{2 * j}": Special(f"{family}_{result}", at, 2 * j) for j in range(order + 1)}
        terms = _mixture(order, modified, G)
        definitions |= {f"{P}{r}": term for r, term in terms.items()}
        definitions[result] = [product(f"{G}0"), *(Term(Fraction(1), ((f"{P}{r}", 1), (size, -r))) for r in terms)]
    return Derivation(
        name="modified_large_sample" if modified else "large_sample",
        title=f"{'Modified large' if modified else 'Large'}-sample expansion of order {order}",
        arguments=["x", *law.arguments],
        definitions=definitions,
        results=["cdf", "sf"],
        meanings={
            "cdf, sf": "the approximations to Pr(-2 log lambda <= x) and to Pr(-2 log lambda > x)",
            **law.meanings,
            f"G{i}, Gbar{i}": f"the lower and upper tail at {at} of the chi-square law with f + {i} degrees of freedom",
            **(_meanings(law, modified) if order >= 2 else {}),
        },
        special=special,
    )


def coefficients(law: NamedLaw, order: int, modified: bool) -> Definitions:
    """beta_k = (ρN)^k ω_k through k = order, after the sizes that they are written in.

    ρN = N − 2d, where d = 0 unless `modified`. There it is the d that makes beta1 vanish, so beta1 is left out.
    """
    definitions = {"f": law.f}
    if modified:
        definitions |= {
            "beta": _beta(law, 1, modified=False),
            "d": [product("beta", f=-1)],
            "M": [product(law.total), product("d", times=-2)],
            "rho": [Term(Fraction(1), (("M", 1), (law.total, -1)))],
        }
    definitions |= {f"beta{k}": _beta(law, k, modified) for k in range(2 if modified else 1, order + 1)}
    return law.definitions | definitions


def _meanings(law: NamedLaw, modified: bool) -> dict[str, str]:
    if not law.law.in_papers_sizes:
        size = "M" if modified else law.total
        return {"betak": f"Box's omega_k times {size}**k"} | ({"rho": "Box's factor"} if modified else {})
    if modified:
        return {"beta, rho, beta2": "beta, rho and gamma* of Theorem 1"}
    return {"beta1, beta2": "beta and gamma of Theorem 1, which as printed lacks the term in beta1**2"}


def _beta(law: NamedLaw, k: int, modified: bool) -> list[Term]:
    """The runs of one weight are summed together, since much of them cancels."""
    by_share = defaultdict(list)
    for run in law.runs:
        by_share[run.share].append(run)
    terms = [term for runs in by_share.values() for term in _beta_part(law, runs, k, modified)]
    return terms if law.trace is None else terms + _beta_part(law, [law.trace], k, modified)


def _beta_part(law: NamedLaw, runs: Sequence[NamedRun], k: int, modified: bool) -> list[Term]:
    """ω_k depends on a and ρN/2 through a − wρN/2, which is offset/2 + wd. So N can be taken to be 0."""
    share = runs[0].share
    parts = list(map(law.short, law.through_p([part for run in runs for part in run[:3]])))
    outer = ["d", share] if share else ["d"]
    ring = law.ring(parts, outer)
    zero, w = ring.num(0), ring[share] if share else ring.num(1)
    times, offsets, lengths = (list(map(ring.of, parts[i::3])) for i in range(3))
    if runs[0] is law.trace:
        shifted, share = Law(zero, zero, (), Branch(offsets[0] / 2, w, zero)), None
    else:
        blocks = (Block(offset / 2, w, length) for offset, length in zip(offsets, lengths, strict=True))
        shifted = Law(zero, zero, tuple(zip(times, blocks, strict=True)))
    numerator = sum(part for part, _ in large_sample.omega_parts(ring, shifted, k, -ring["d"] if modified else zero))
    inner = {symbol.name for part in parts for symbol in part.free_symbols}
    return [_divided(term, share, k) for term in collect(2**k * numerator, inner)]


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
