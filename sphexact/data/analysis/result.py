"""The result of one test, and its form as a row of the repeated-measures table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from sphexact.arithmetic.aliases import Record
from sphexact.arithmetic.result import Real
from sphexact.common.tables import Table
from sphexact.data.analysis import display
from sphexact.data.analysis.contrasts import factor_name
from sphexact.data.analysis.epsilon import Epsilon, epsilon
from sphexact.data.analysis.findings import Findings
from sphexact.data.analysis.pattern import Pattern
from sphexact.data.analysis.pvalues import UsualTest, approximate_pvalues, chi_square, usual_tests
from sphexact.data.analysis.tested import Tested
from sphexact.data.analysis.transposed import short_rows_remark
from sphexact.data.samples.sample import Sample
from sphexact.hypotheses.base import DATA_TESTS, Hypothesis
from sphexact.pickling import stable_pickle

FIGURES = ("W", "statistic", "pvalue", "chi_square", "df")
_EPSILONS = ("Greenhouse-Geisser ε", "Huynh-Feldt ε", "lower-bound ε")
_EPSILON_WITH_DROPOUT = (
    "With dropout, Greenhouse-Geisser's ε is that of the maximum-likelihood covariance of the contrasts. It measures "
    "their departure from sphericity, and is not the ε of an ANOVA of the complete rows. Huynh-Feldt's has no agreed "
    "form, and is left out."
)


@stable_pickle
@dataclass(frozen=True, eq=False)
class ExactResult(Findings):
    """The outcome of one test. It prints as a table.

    Attributes
    ----------
    statistic : Real
        −2 log λ, which for equal covariances is Box's M.
    pvalue : Real
        Its exact upper tail under the hypothesis.
    W : Real
        exp(−X). On complete data that is Mauchly's W, Wilks' Λ, or the determinant |R| of the correlations.
    design : Design or another hypothesis
        The hypothesis with its sizes, which fix the law. With contrasts, it counts contrasts.
    sigma2 : Real or None
        The estimate of the common variance under each kind of sphericity, and otherwise None.
    left_out : dict
        The rows that were not used, counted from 0, under the reason for it.
    truncated : list of int
        The rows that ``gaps="truncate"`` cut short.

    Examples
    --------
    >>> from sphexact import exact_test
    >>> rows = [[12, 15, 14], [9, 11, 15], [14, 13, 19], [10, 14, 12], [13, 18, 21], [8, 9, 9]]
    >>> result = exact_test(rows, contrasts=True, digits=4)
    >>> result.W, result.df, result.pvalue
    (0.8335, 2, 0.6947)
    """

    statistic: Real
    pvalue: Real
    W: Real
    design: Hypothesis
    sigma2: Real | None = field(repr=False)
    left_out: dict[str, list[int]]
    truncated: list[int]
    _sample: Sample = field(repr=False)
    _pattern: Pattern = field(repr=False)
    _finer_statistic: Real = field(repr=False)
    _contrasts: bool | list[list[int]] = field(default=False, repr=False)
    _sets: list[list[int]] | None = field(default=None, repr=False)
    # The name of what was tested, if `design` is only the law that it borrows.
    _borrower: str | None = field(default=None, repr=False)
    _score: UsualTest | None = field(default=None, repr=False)

    @property
    def df(self) -> int:
        """The degrees of freedom of the χ² limit."""
        return int(self.design._f)

    @cached_property
    def chi_square(self) -> Real | None:
        """The usual χ² statistic, −2ρ log λ with Box's ρ; None if that ρ is not positive."""
        return chi_square(self.design, self._finer_statistic, self._digits)

    @cached_property
    def usual(self) -> list[UsualTest]:
        """The approximate tests that other programs print, each with `name`, `statistic`, `df` and `pvalue`."""
        tests = usual_tests(self.design, self._finer_statistic, len(self.columns), self._digits)
        return tests if self._score is None else [self._score, *tests]

    @cached_property
    def approximations(self) -> dict[str, Real]:
        """The p-values that `chi2`, `large_sample`, `large_sample_modified` and `edgeworth` give, for comparison."""
        return approximate_pvalues(self.design, self._finer_statistic, self._digits)

    @cached_property
    def epsilon(self) -> Epsilon | None:
        """`greenhouse_geisser`, `huynh_feldt` and `lower_bound`, if the sphericity of contrasts was tested."""
        if not self._contrasts or not self.design._traits.spherical:
            return None
        return epsilon(Tested(self._sample, self._pattern, self._contrasts), self._digits)

    @property
    def effects(self) -> list[Effect]:
        """The one row of the repeated-measures table, if the sphericity of contrasts was tested."""
        if self.epsilon is None:
            return []
        return [Effect._of(factor_name(self._sample), self, self.epsilon)]

    def to_records(self) -> list[Record]:
        """One dict of plain numbers in a list, for `pandas.DataFrame` or `polars.DataFrame`.

        Returns
        -------
        list of dict
        """
        if self.effects:
            return [effect._record() for effect in self.effects]
        return [{"hypothesis": self._hypothesis.hypothesis, "N": self.design.N, **plain_figures(self)}]

    def __str__(self) -> str:
        return display.as_text(self._view())

    def _repr_html_(self) -> str:
        return display.as_html(self._view())

    def _view(self) -> display.View:
        named = zip(self.design._statistic_names, (self.statistic, self.W), strict=True)
        rows = [(name, str(value)) for name, value in named if name]
        rows.append(("exact p-value", str(self.pvalue)))
        rows += [(test.name, _usual_text(test)) for test in self.usual]
        rows += [(name, str(value)) for name, value in zip(_EPSILONS, self.epsilon or (), strict=False) if value]
        remarks = [*effect_remarks(self.effects), *self._hypothesis._cautions()]
        if short_rows := short_rows_remark(self._sample, self.left_out):
            remarks.append(short_rows)
        title = f"Exact {self._hypothesis._traits.title}"
        return display.View(title, self.doubts, Table(rows[0], rows[1:]), False, remarks)

    @property
    def _hypothesis(self) -> Hypothesis:
        return DATA_TESTS[self._borrower]._from_sizes(**self.design._sizes()) if self._borrower else self.design

    @property
    def _digits(self) -> int:
        return self.statistic.digits


@stable_pickle
class SphericityResult(ExactResult):
    """The outcome of the test of sphericity."""


@stable_pickle
@dataclass(frozen=True, eq=False)
class Effect:
    """A main effect, or an interaction such as ``phase:hour``.

    Attributes
    ----------
    effect : str
        Its name.
    N : int
        The rows that observe a part of it.
    epsilon : Epsilon or None
        The estimates of ε for its contrasts.
    df, W, statistic, pvalue, chi_square
        As in `ExactResult`. All but `df` are None if it has no test.
    note : str or None
        Why it has no p-value: it has one contrast only, too few rows, or a singular covariance matrix.
    test : ExactResult or None
        Its whole result, if it has a p-value.
    """

    effect: str
    N: int
    epsilon: Epsilon | None
    df: int
    W: Real | None = None
    statistic: Real | None = None
    pvalue: Real | None = None
    chi_square: Real | None = None
    note: str | None = None
    test: ExactResult | None = field(default=None, repr=False)
    _has_dropout: bool = field(default=False, repr=False)

    @classmethod
    def _of(cls, name: str, test: ExactResult, epsilon: Epsilon | None) -> Self:
        figures = test.W, test.statistic, test.pvalue, test.chi_square
        return cls(name, test.design.N, epsilon, test.df, *figures, test=test, _has_dropout=len(test.design.rows) > 1)

    @property
    def design(self) -> Hypothesis | None:
        """The hypothesis with the sizes of its test, or None if it has no test."""
        return self.test.design if self.test else None

    def _record(self) -> dict[str, Any]:
        epsilons = {name: plain_number(value) for name, value in zip(Epsilon._fields, self.epsilon or (), strict=False)}
        return {"effect": self.effect, "N": self.N, **plain_figures(self), **epsilons, "note": self.note}


def effect_remarks(effects: Sequence[Effect]) -> list[str]:
    """What stands below a table of these rows."""
    remarks = [f"{effect.effect}: {effect.note}" for effect in effects if effect.note]
    if any(effect._has_dropout and effect.epsilon and effect.epsilon.greenhouse_geisser for effect in effects):
        remarks.append(_EPSILON_WITH_DROPOUT)
    if any(effect.epsilon and (effect.epsilon.huynh_feldt or 0) > 1 for effect in effects):
        remarks.append("A Huynh-Feldt ε above 1 is used as 1, which is what SPSS and JASP print.")
    return remarks


def _usual_text(test: UsualTest) -> str:
    symbol = "F" if len(test.df) > 1 else "χ²"
    text = f"p ≈ {test.pvalue}  ({symbol} = {test.statistic} on {' and '.join(map(str, test.df))} df)"
    return f"{text}  (above 1: it fails here)" if test.pvalue > 1 else text


def plain_figures(row: ExactResult | Effect) -> dict[str, float | int | None]:
    return {name: plain_number(getattr(row, name)) for name in FIGURES}


def plain_number(value: Real | int | None) -> float | int | None:
    """The double nearest to the digits shown, so that it has none that are not known."""
    return float(str(value)) if isinstance(value, Real) else value
