"""Slips that apply the right formulas to the wrong law, such as that of one row more."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.errors import InputError
from sphexact.hypotheses import HYPOTHESES, make_hypothesis
from sphexact.hypotheses.base import GivenLaw, Hypothesis
from sphexact.hypotheses.factors import Run

DOF, SIZES = "degrees of freedom (n, n1)", "sample sizes (N, N1)"
RATIO_OF_DOF, DOF_AS_WEIGHTS, BIASED = "τ1 = n1/n", "N − g for N in the statistic", "biased covariances"


class LawSlip(NamedTuple):
    """`apply` returns its argument where the slip changes nothing, and may raise `InputError`."""

    name: str
    detail: str
    apply: Callable[[Hypothesis], Hypothesis]


def slipped_laws(hypothesis: Hypothesis) -> Iterator[tuple[str, str, Hypothesis]]:
    """The name, the detail and the law of each slip that changes this hypothesis. A name may come twice."""
    for name, detail, apply in law_slips():
        with suppress(InputError):
            law = apply(hypothesis)
            if law._law != hypothesis._law:
                yield name, detail, law


def law_slips() -> Iterator[LawSlip]:
    """Those of the sizes come first, since those of the factors can be made on top of them."""
    each = " (in each group, where groups are compared by their covariances)"
    yield LawSlip(f"{DOF} taken for {SIZES}", f"The values are those of one row fewer{each}.", partial(_more_rows, -1))
    yield LawSlip(f"{SIZES} taken for {DOF}", f"The values are those of one row more{each}.", partial(_more_rows, 1))
    yield LawSlip("p1 and p2 swapped", "p1 counts the columns that every row has.", _swapped)
    yield LawSlip("complete rows only", "The values are those of the N1 complete rows alone.", partial(_complete, -1))
    yield LawSlip("dropout ignored", "The values are those of N rows that are all complete.", partial(_complete, 0))
    for step, word in ((-1, "fewer"), (1, "more")):
        detail = f"The values are those of one column {word}. p counts what is tested: k measures give k − 1 contrasts."
        yield LawSlip("p off by one", detail, partial(_more_columns, step))
        detail = f"The hypothesis has one degree of freedom {word}; g groups have g − 1."
        yield LawSlip("the hypothesis's degrees of freedom off by one", detail, partial(_more_means, step))
    yield LawSlip("sets ignored", "The values are those of the test with each column as a set.", _without_sets)
    for name, kind in HYPOTHESES.items():
        detail = f"The values are those of {name}. {kind._traits.name_clash}".rstrip()
        yield LawSlip("another hypothesis", detail, partial(_under, name))
    detail = "N and N1 stand where n = N − g and n1 = N1 − g belong, with g = 1 in one group."
    yield LawSlip(f"{SIZES} taken for {DOF}", detail, partial(_fitting_means, 0))
    yield LawSlip("groups ignored", "N − 1 stands where N − g belongs.", partial(_fitting_means, 1))
    yield LawSlip(RATIO_OF_DOF, "τ1 is N1/N.", ratio_of_dof)
    yield LawSlip(DOF_AS_WEIGHTS, "−2 log λ is N X here, and the values are those of (N − g) X.", _dof_as_weights)
    yield LawSlip(BIASED, "Each group has the divisor and the weight N_k, where N_k − 1 belongs.", _rows_as_weights)


def _rebuilt(like: Hypothesis, name: str | None = None, **changed: Any) -> Hypothesis:
    if isinstance(like, GivenLaw):
        raise InputError("A list of factors has no sizes to change.")
    counts = {"rows": like.rows, "groups": like.groups} if like.sizes is None else {"sizes": like.sizes}
    keywords = {} if name else {keyword: getattr(like, keyword) for keyword in like._traits.keywords}
    return make_hypothesis(name or like.hypothesis, **{"columns": like.columns, **counts, **keywords, **changed})


def _with_rows(like: Hypothesis, change: Callable[[tuple[int, ...]], list[int]], **changed: Any) -> Hypothesis:
    """Changes the rows by block: each group's if they are counted apart, and else those of all."""
    if like.sizes is None:
        return _rebuilt(like, rows=change(like.rows), **changed)
    sizes = [new for group in like.sizes if any(new := change(group))]
    return _rebuilt(like, sizes=sizes, **{name: size for name, size in changed.items() if name != "groups"})


def _more_rows(count: int, like: Hypothesis) -> Hypothesis:
    return _with_rows(like, lambda rows: [r and r + count for r in rows])


def _swapped(like: Hypothesis) -> Hypothesis:
    return _rebuilt(like, columns=like.columns[::-1]) if len(like.rows) == 2 else like


def _complete(block: int, like: Hypothesis) -> Hypothesis:
    if len(like.rows) == 1:
        return like
    sets = like.sets and [size if isinstance(size, int) else sum(size) for size in like.sets]
    tested = like.tested and like.tested[block]
    return _with_rows(
        like, lambda rows: [rows[block]], columns=like.p, groups=like.groups[block], sets=sets, tested=tested
    )


def _more_columns(count: int, like: Hypothesis) -> Hypothesis:
    return like if like.sets else _rebuilt(like, columns=(*like.columns[:-1], like.columns[-1] + count))


def _more_means(count: int, like: Hypothesis) -> Hypothesis:
    if not like._traits.compares_means:
        return like
    rows, groups, tested = ([size + count for size in sizes] for sizes in (like.rows, like.groups, like.tested or ()))
    return _rebuilt(like, rows=rows, groups=groups, tested=tested or None)


def _without_sets(like: Hypothesis) -> Hypothesis:
    return _rebuilt(like, sets=None) if like.sets else like


def _under(name: str, like: Hypothesis) -> Hypothesis:
    return like if name == like.hypothesis else _rebuilt(like, name)


def _with_runs(like: Hypothesis, change: Callable[[Run], Run], weight: int | None = None) -> Hypothesis:
    factors: list[Any] = like._factors()  # a law of one's own has no sizes, and so never comes here
    factors = [factor._replace(runs=tuple(map(change, factor.runs))) for factor in factors]
    return like if factors == like._factors() else GivenLaw(_origin(like), factors, weight or like._weight)


def _origin(law: Hypothesis) -> Hypothesis:
    return law.like if isinstance(law, GivenLaw) else law


def _pooled(like: Hypothesis, change: Callable[[Run, int], Run], weight: int | None = None) -> Hypothesis:
    """Changes each run, given the groups of its block. A pooled run is known by its weight, which is its rows."""
    groups = dict(zip(like.rows, like.groups, strict=True))
    if _origin(like).sizes or any(run.weight not in groups for factor in like._factors() for run in factor.runs):
        return like
    return _with_runs(like, lambda run: change(run, groups[run.weight]), weight)


def _fitting_means(means: int, like: Hypothesis) -> Hypothesis:
    return _pooled(like, lambda run, g: run._replace(dof=run.dof + g - means))


def ratio_of_dof(like: Hypothesis, keeps_dof: bool = True) -> Hypothesis:
    """A block's weight is its rows over N, so N·n1/n rows give it the weight n1/n."""

    def change(run: Run, g: int) -> Run:
        rows = Fraction(like.N * (run.weight - g), like.n)
        return Run(run.dof if keeps_dof else run.dof + rows - run.weight, rows, run.length)

    return _pooled(like, change) if keeps_dof or like._traits.in_paper else like


def _dof_as_weights(like: Hypothesis) -> Hypothesis:
    return _pooled(like, lambda run, g: run._replace(weight=run.weight - g), like.n)


def _rows_as_weights(like: Hypothesis) -> Hypothesis:
    return _with_runs(like, lambda run: run._replace(weight=run.weight + 1), like.N) if like.sizes else like


def bias_of_divisors(ar: BallArithmetic, design: Hypothesis) -> arb:
    """What the divisors N_k and N add to X, if the weights stay N_k − 1. The data are complete."""
    logs = sum((N - 1) * ar.log(ar.num(Fraction(N * design.n, (N - 1) * design.N))) for (N,) in design.sizes)
    return design.p * logs / design.n
