"""The law of a likelihood-ratio statistic, as a list of independent factors.

Take independent χ² variables G with weights w, whose sum is W, and one more, G₀, that has no weight. A factor is

    W log(G₀ + Σ G) − Σ w log G − (W log W − Σ w log w),

and −2 log λ is a sum of independent factors. Where the variance is given, nothing is pooled, and a factor is

    G₀ + Σ (G − w log(G/w) − w).

Sizes are rationals, or symbols in a proof.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, TypeAlias

from sphexact.pickling import stable_pickle

# The usual effort of `exponential_rates`.
_MOST_POLES = 400


@stable_pickle
class Run(NamedTuple):
    """`length` variables of one weight, with dof, dof + 1, … degrees of freedom."""

    dof: Any
    weight: Any
    length: Any


# Each variable of the run adds `times` · log Γ(dof/2 − weight·z) to the cumulant generating function of −2 log λ.
Term: TypeAlias = tuple[Any, Run]


@stable_pickle
class Pooled(NamedTuple):
    """One factor of all the variables of the runs, whose G₀ has `extra` degrees of freedom."""

    runs: tuple[Run, ...]
    extra: Any

    def terms(self) -> list[Term]:
        dof = self.extra + sum(run.length * run.dof + triangle(run.length) for run in self.runs)
        total = Run(dof, sum(run.length * run.weight for run in self.runs), 1)
        return [*((1, run) for run in self.runs), (-1, total)]


@stable_pickle
class ByColumn(NamedTuple):
    """A factor for each l: the l-th variable of each run, and a G₀ with extra + l·growth degrees of freedom.

    The runs are equally long, and from one factor to the next the total gains one degree of freedom or none.
    """

    runs: tuple[Run, ...]
    extra: Any
    growth: int

    def terms(self) -> list[Term]:
        dof, weight = self.extra + sum(run.dof for run in self.runs), sum(run.weight for run in self.runs)
        length = self.runs[0].length
        totals = {0: (-length, Run(dof, weight, 1)), 1: (-1, Run(dof, weight, length))}
        return [*((1, run) for run in self.runs), totals[len(self.runs) + self.growth]]


@stable_pickle
class Unpooled(NamedTuple):
    """The factor of a given variance: G − w log(G/w) − w for each variable, and a G₀ of `extra` degrees of freedom."""

    runs: tuple[Run, ...]
    extra: Any

    def terms(self) -> list[Term]:
        """Its total is no Γ function, and so no term: see `trace_of`."""
        return [(1, run) for run in self.runs]


@stable_pickle
class Trace(NamedTuple):
    """The sum of all the variables of the `Unpooled` factors, with their G₀. It is tr Σ₀⁻¹S."""

    dof: Any
    weight: Any


@stable_pickle
class Beta(NamedTuple):
    """A factor Beta(a, b)^w of exp(−X)."""

    a: Fraction
    b: Fraction
    w: Fraction


@stable_pickle
class GammaRatio(NamedTuple):
    """A whole law by its terms, which must meet the premise n(t) ≥ 0, and must begin with a pole that does not cancel.

    `betas` is empty unless the law is known to be a product of Betas.
    """

    signed_runs: tuple[Term, ...]
    betas: tuple[Beta, ...]

    @property
    def runs(self) -> tuple[Run, ...]:
        return tuple(run for times, run in self.signed_runs if times > 0)

    def terms(self) -> list[Term]:
        return list(self.signed_runs)


Factor: TypeAlias = Pooled | ByColumn | Unpooled | GammaRatio


@stable_pickle
class NullLaw:
    """The law of −2 log λ, which is the sum of the factors, and of X, which is that sum divided by `weight`.

    It is all that the formulas and the engine know of a hypothesis. Two laws with the same merged terms are equal.
    """

    def __init__(self, factors: Iterable[Factor], weight: Any) -> None:
        self.factors = tuple(factors)
        self.weight = weight
        self.terms = tuple(merged(terms_of(self.factors)))
        self.trace = trace_of(self.factors)
        # Every evaluation looks the law up, and it can have thousands of terms.
        self._hash = hash((frozenset(self.terms), self.trace, weight))

    @cached_property
    def f(self) -> int | Fraction:
        """The degrees of freedom of the χ² limit. It is an int if it is whole, as for every hypothesis."""
        f = Fraction(degrees_of_freedom(self.terms, self.trace))
        return int(f) if f.denominator == 1 else f

    @cached_property
    def variables(self) -> int:
        """The number of χ² variables that have a weight. In the paper's law it is p."""
        return sum(run.length for factor in self.factors for run in factor.runs)

    @cached_property
    def size(self) -> int:
        """About the rows: the larger of the weight and the degrees of freedom of any variable. It sets precisions."""
        return math.ceil(max(self.weight, *(run.dof + run.length - 1 for times, run in self.terms if times > 0)))

    @property
    def headroom(self) -> int:
        """A guess of the bits that the cumulants lose, which cancel by about the square of the size, and by 1/f."""
        return 24 + 2 * self.size.bit_length() + self.variables.bit_length() + (1 // (2 * self.f)).bit_length()

    @cached_property
    def least_weight(self) -> Any:
        """The least weight of a variable. In the paper's law it is N1, as `weight` is N."""
        return min(run.weight for factor in self.factors for run in factor.runs)

    @cached_property
    def rational_moments(self) -> tuple[Fraction, Fraction] | None:
        """The mean and standard deviation of X, if it is a sum of exponentials and both are rational.

        Then a user can name the start of the support on the scale T exactly, which no ball could confirm.
        """
        if self.trace is not None or self.f % 2 or (rates := exponential_rates(self.terms, self.weight)) is None:
            return None
        mean, variance = (sum((count / rate**k for rate, count in rates.items()), Fraction(0)) for k in (1, 2))
        deviation = Fraction(math.isqrt(variance.numerator), math.isqrt(variance.denominator))
        return (mean, deviation) if deviation**2 == variance else None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NullLaw):
            return False
        return (self.weight, self.trace, set(self.terms)) == (other.weight, other.trace, set(other.terms))

    def __hash__(self) -> int:
        return self._hash


class ColumnBlock(NamedTuple):
    """The `width` columns before the index `end`. Each has `rows`, and `degrees` of freedom about its means."""

    rows: int
    degrees: int
    width: int
    end: int


def column_blocks(law: NullLaw) -> list[ColumnBlock]:
    """The blocks behind a law of sphericity, which has one factor with a run for each."""
    runs = law.factors[0].runs
    ends = accumulate(run.length for run in runs)
    # A block's last column keeps `dof` degrees of freedom, after a regression on all the columns before it.
    return [ColumnBlock(rows, dof + end - 1, width, end) for (dof, rows, width), end in zip(runs, ends, strict=True)]


def triangle(n: Any) -> Any:
    """0 + 1 + … + (n − 1)."""
    return n * (n - 1) // 2 if isinstance(n, int) else n * (n - 1) / 2


def terms_of(factors: Iterable[Factor]) -> list[Term]:
    return [term for factor in factors for term in factor.terms()]


def trace_of(factors: Iterable[Factor]) -> Trace | None:
    """None if no factor is `Unpooled`."""
    totals = [Pooled(*factor).terms()[-1][1] for factor in factors if isinstance(factor, Unpooled)]
    return Trace(sum(run.dof for run in totals), sum(run.weight for run in totals)) if totals else None


def degrees_of_freedom(terms: Iterable[Term], trace: Trace | None = None) -> Any:
    """f of the χ² limit. A factor adds the degrees of freedom of G₀, and its number of weights, less one if pooled."""
    f = -sum(times * (run.length * (run.dof - 1) + triangle(run.length)) for times, run in terms)
    return f if trace is None else f + trace.dof


def merged(terms: Iterable[Term]) -> list[Term]:
    """The same sum in the fewest terms: runs of one weight join where they meet, and cancel where they overlap.

    >>> merged([(1, Run(18, 24, 3)), (-1, Run(20, 24, 3))])
    [(1, Run(dof=18, weight=24, length=2)), (-1, Run(dof=21, weight=24, length=2))]
    """
    jumps: dict[Any, Counter[Any]] = defaultdict(Counter)
    for times, (dof, weight, length) in terms:
        jumps[weight, dof % 1].update({dof: times, dof + length: -times})
    result = []
    for (weight, _), jump in jumps.items():
        times = 0
        for start, end in pairwise(sorted(dof for dof in jump if jump[dof])):
            times += jump[start]
            if times:
                result.append((times, Run(start, weight, int(end - start))))
    return result


def exponential_rates(terms: Sequence[Term], weight: Any, most_poles: int = _MOST_POLES) -> dict[Fraction, int] | None:
    """The rates, each with its count, if X is a sum of a few exponential variables: if all later poles cancel.

    >>> exponential_rates([(1, Run(6, 2, 1)), (-1, Run(10, 2, 1))], weight=2)
    {Fraction(3, 1): 1, Fraction(4, 1): 1}
    """
    if sum(run.length for _, run in terms) > most_poles:
        return None
    lattices = [
        (times, Fraction((run.dof + l) * weight, 2 * run.weight), Fraction(weight, run.weight))
        for times, run in terms
        for l in range(run.length)
    ]
    # Once every Γ has begun, its poles repeat with the least common multiple of the steps.
    begun, period = max(first for _, first, _ in lattices), common_multiple(step for _, _, step in lattices)
    if sum((begun + period - first) / step for _, first, step in lattices) > most_poles:
        return None
    orders: Counter[Fraction] = Counter()
    for times, first, step in lattices:
        for k in range(math.ceil((begun + period - first) / step)):
            orders[first + k * step] += times
    rates = {t: order for t, order in orders.items() if order}
    return dict(sorted(rates.items())) if all(t < begun for t in rates) else None


def common_multiple(numbers: Iterable[Fraction]) -> Fraction:
    """The least positive rational of which each is a whole part."""
    ratios = [number.as_integer_ratio() for number in numbers] or [(1, 1)]
    return Fraction(math.lcm(*(above for above, _ in ratios)), math.gcd(*(below for _, below in ratios)))
