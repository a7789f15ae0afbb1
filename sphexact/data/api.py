"""The two entry points of the tests on data: Python's functions, and the report on a file that the command prints."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sphexact.arithmetic.aliases import Number, Numbers
from sphexact.common.limits import flag, one_of, whole
from sphexact.data.analysis.analyze import analyse
from sphexact.data.analysis.contrasts import orthogonalize
from sphexact.data.analysis.pattern import GAPS
from sphexact.data.analysis.question import Question, check_special_options, demands, implied_contrasts, with_doubts
from sphexact.data.analysis.report import as_text
from sphexact.data.analysis.report_json import as_json
from sphexact.data.analysis.result import ExactResult
from sphexact.data.analysis.table import EffectsResult
from sphexact.data.formats.limits import MAX_TEST_DIGITS
from sphexact.data.samples.arrays import contrast_rows
from sphexact.data.samples.entry import from_data, from_file
from sphexact.data.samples.null_values import MatrixFile
from sphexact.data.samples.options import Options
from sphexact.errors import DataWarning, InputError
from sphexact.hypotheses import DEFAULT_HYPOTHESIS, find_test

# An array, a frame, a series, a list of rows or a dict of columns.
Data: TypeAlias = ArrayLike | Iterable[object]
# A column, by its label or its position.
Name: TypeAlias = str | int
Names: TypeAlias = Name | Iterable[Name]


def exact_test(
    data: Data,
    hypothesis: str = "sphericity",
    contrasts: bool | Numbers = False,
    groups: Names | Data | None = None,
    *,
    sets: Iterable[Names] | Mapping[str, Names] | None = None,
    null_mean: Numbers | Data | None = None,
    null_cov: Numbers | Data | None = None,
    covariates: Names | Data | None = None,
    factors: Mapping[str, int | Iterable[Hashable]] | None = None,
    measures: Names | None = None,
    exclude: Names | None = None,
    where: str | Sequence[str] | Mapping[str, object] | Mapping[int, object] | None = None,
    complete_rows: bool = False,
    transpose: bool = False,
    subject: Names | None = None,
    within: Names | None = None,
    value: Name | None = None,
    average: bool = False,
    missing: Number | Iterable[Number] | None = None,
    N: int | Iterable[int] | Mapping[str, int] | Mapping[int, int] | None = None,
    means: Data | None = None,
    gaps: str = "error",
    digits: int = 30,
) -> ExactResult | EffectsResult:
    """The exact likelihood-ratio test of a hypothesis, for normal data that are monotone missing completely at random.

    Parameters
    ----------
    data : array, list, dict, or pandas or polars frame
        A row for each subject and a column for each measure, with NaN, None or a mask where a value is missing.
        A list holds rows, and a dict holds columns.
    hypothesis : str
        Its name, such as "independence" or "equal-covariances". `sphexact test --help` lists them.
    contrasts : bool or matrix
        True tests orthonormal contrasts of the measures, as repeated-measures ANOVA needs. A matrix tests an
        orthonormal basis of its contrasts, on complete data.
    groups : labels or names, optional
        A label for each row, or the names of the data's columns that hold them. Each group has its own mean.
    sets : sequence or dict, optional
        For independence: each set's columns, by name or position; or the sizes of consecutive sets.
    null_mean : number, sequence, dict or series, optional
        For a given mean or population: the mean of each measure, or one for all. Labels are matched with the measures'
        names. Without labels the order is that of `measures`, or else of the data's columns.
    null_cov : matrix or frame, optional
        For a given covariance or population: the measures' covariance matrix, or their variances if they are
        uncorrelated. It is matched with them in the same way.
    covariates : names or values, optional
        Names of the data's columns, or their values.
    factors : dict, optional
        The crossing of the measures, as in {"phase": 3, "hour": 5}, where the last varies fastest.
    measures : names, optional
        The columns to test, if not all. "a:b" is a range of columns, and "q*" a pattern.
    exclude : names, optional
        Columns to leave out, in the same forms.
    where : str, list of str or dict, optional
        Conditions on the rows, as in "site=A,B", "id!=7" or {"site": ["A", "B"]}. They are compared, never evaluated.
    complete_rows : bool
        Whether to keep only the rows that have every measure.
    transpose : bool
        Whether the subjects stand in columns.
    subject, within, value : names, optional
        The columns of a long frame. `within` may be a list. Without `value`, the `measures` are columns of values.
    average : bool
        Whether to take the mean of the rows that repeat a cell of a long frame.
    missing : value or list, optional
        Codes that stand for a missing value.
    N : int, or one for each group, optional
        If given, `data` is the covariance matrix (with the divisor N − 1) of N complete rows. With an N for each group,
        it holds a matrix for each: in a list, an array of three axes, a dict by group, or a frame of stacked matrices.
    means : vector, or one for each group, optional
        The sample means that go with those matrices. A hypothesis about the means needs them.
    gaps : {"error", "drop", "truncate"}
        For rows that break the monotone pattern: refuse them, leave them out, or keep each up to its first gap.
    digits : int
        Significant digits of every number in the result.

    Returns
    -------
    ExactResult or EffectsResult
        The second, with a row for each effect, for "effects" and for the sphericity of several factors.

    References
    ----------
    Sato and Nakagawa, Section 2, for sphericity. Each hypothesis's class names its own source.
    The manual's page "The statistics on data" has each statistic.

    Examples
    --------
    Two columns with the correlation 0.8 have |R| = 1 − 0.8², and in four rows the p-value 1 − 0.8:

    >>> result = exact_test([[1, 1], [2, 3], [3, 2], [4, 4]], "independence", digits=6)
    >>> result.W, result.pvalue
    (0.360000, 0.200000)
    """
    roles: dict[str, Any] = {
        "measures": measures,
        "groups": groups,
        "subject": subject,
        "within": within,
        "value": value,
    }
    roles |= {"exclude": exclude, "where": where, "complete_rows": complete_rows, "transpose": transpose}
    roles |= {"factors": factors, "covariates": covariates, "average": average, "missing": missing, "covariance": N}
    roles |= {"means": means, "null_mean": null_mean, "null_cov": null_cov}
    return _test(data, roles, hypothesis, contrasts, sets, gaps, digits)


def sphericity_test(
    data: Data,
    contrasts: bool | Numbers = False,
    groups: Names | Data | None = None,
    *,
    covariates: Names | Data | None = None,
    factors: Mapping[str, int | Iterable[Hashable]] | None = None,
    measures: Names | None = None,
    exclude: Names | None = None,
    where: str | Sequence[str] | Mapping[str, object] | Mapping[int, object] | None = None,
    complete_rows: bool = False,
    transpose: bool = False,
    subject: Names | None = None,
    within: Names | None = None,
    value: Name | None = None,
    average: bool = False,
    missing: Number | Iterable[Number] | None = None,
    gaps: str = "error",
    digits: int = 30,
) -> ExactResult | EffectsResult:
    """The exact likelihood-ratio test of Σ = σ²I, which on complete data is Mauchly's.

    Parameters
    ----------
    data : array, list, dict, or pandas or polars frame
        A row for each subject and a column for each measure, with NaN, None or a mask where a value is missing.
        A list holds rows, and a dict holds columns.
    contrasts : bool or matrix
        True tests orthonormal contrasts of the measures, as repeated-measures ANOVA needs.
    groups, covariates, factors
        The model of the means and the crossing of the measures, as in `exact_test`.
    measures, exclude, where, complete_rows, transpose
        The choice of columns and rows, as in `exact_test`.
    subject, within, value, average
        The reading of a long frame, as in `exact_test`.
    missing, gaps, digits
        As in `exact_test`.

    Returns
    -------
    ExactResult or EffectsResult
        The second, with a row for each effect, for several factors.

    References
    ----------
    Sato and Nakagawa, Section 2.
    Mauchly (1940), Annals of Mathematical Statistics 11, 204-209.

    Examples
    --------
    With two complete columns, the p-value is W^((N−2)/2):

    >>> result = sphericity_test([[1, 2], [2, 1], [3, 5], [4, 4]], digits=6)
    >>> result.W, result.pvalue
    (0.444444, 0.444444)
    """
    roles: dict[str, Any] = {
        "measures": measures,
        "groups": groups,
        "subject": subject,
        "within": within,
        "value": value,
    }
    roles |= {"exclude": exclude, "where": where, "complete_rows": complete_rows, "transpose": transpose}
    roles |= {"factors": factors, "covariates": covariates, "average": average, "missing": missing}
    return _test(data, roles, DEFAULT_HYPOTHESIS, contrasts, None, gaps, digits)


def _test(data: Any, roles: dict[str, Any], hypothesis: str, contrasts: Any, sets: Any, gaps: str, digits: int) -> Any:
    kind = find_test(hypothesis)
    digits, gaps = whole("digits", digits, 1, MAX_TEST_DIGITS), one_of("gaps", gaps, GAPS)
    if isinstance(contrasts, int | np.integer | np.bool_ | str):
        contrasts = flag("contrasts", contrasts)
    contrasts = implied_contrasts(kind._traits, roles, contrasts)
    check_special_options(Question(kind), {**roles, "sets": sets})
    sample = with_doubts(
        from_data(data, Options(**roles, are_named=sets is not None, **demands(kind._traits, contrasts))), kind._traits
    )
    for doubt in sample.doubts:  # first, since a doubt may explain a refusal
        warnings.warn(doubt, DataWarning, stacklevel=3)
    if not isinstance(contrasts, bool):
        contrasts = orthogonalize(contrast_rows(contrasts, len(sample.names)))
    return analyse(sample, Question(kind, contrasts, sets, gaps, digits))


def report_on_file(
    path: str,
    hypothesis: str,
    roles: Mapping[str, Any],
    reading: Mapping[str, Any],
    *,
    contrasts: bool,
    sets: Sequence[Sequence[str]] | None,
    gaps: str,
    digits: int | str | None,
    format: str,
) -> str:
    """All that `sphexact test` prints. `roles` are keywords of `Options`, and `reading` those of `read_table`."""
    kind = find_test(hypothesis)
    if digits is None:
        digits = 30 if format == "json" else 10
    contrasts = implied_contrasts(kind._traits, roles, contrasts)
    question = Question(kind, contrasts, sets, gaps, whole("digits", digits, 1, MAX_TEST_DIGITS), on_command_line=True)
    check_special_options(question, {**roles, "sets": sets})
    if roles.get("null_cov") is not None:
        if path == roles["null_cov"] == "-":
            raise InputError("The data and --null-cov cannot both be read from standard input: put one in a file.")
        roles = {**roles, "null_cov": MatrixFile(roles["null_cov"], reading.get("decimal"))}
    source, sample = from_file(
        path, Options(**roles, are_named=sets is not None, **demands(kind._traits, contrasts)), **reading
    )
    sample = with_doubts(sample, kind._traits)
    try:
        result = analyse(sample, question)
    except InputError as error:  # a doubt may explain the refusal
        raise InputError("\nDoubt: ".join([str(error), *sample.doubts])) from None
    return as_json(result, question) if format == "json" else as_text(source, result, question)
