"""The one check of a user's covariance. It is read exactly for `Alternative`, and into doubles for `rvs`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from sphexact.arithmetic.convert import finite_value
from sphexact.common.limits import is_sequence
from sphexact.engine.inversion.transform import log2
from sphexact.engine.power.spectrum import MAX_SPREAD, Spectrum, SymmetricMatrix, merge_spectra, too_spread
from sphexact.errors import InputError
from sphexact.pickling import stable_pickle

# A product of matrices in doubles is symmetric to its rounding only.
_ASYMMETRY = 1e-10
_FIRST_BITS = 8


@stable_pickle
class Covariance:
    """p variances, or a symmetric matrix whose entry (i, j) is divided by √(norms[i] norms[j])."""

    def __init__(self, entries: Sequence[Any], norms: Sequence[int] | None = None) -> None:
        self.entries, self.p = entries, len(entries)
        self.norms = norms or (1,) * self.p
        self.is_matrix = not isinstance(entries[0], Fraction)
        self._spectra: dict[tuple[int, ...], Spectrum] = {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Covariance) and (self.entries, self.norms) == (other.entries, other.norms)

    def __hash__(self) -> int:
        return hash((self.entries, self.norms))

    def __repr__(self) -> str:
        if self.is_matrix or self.p > 10:
            return f"<{self.p} × {self.p} matrix>" if self.is_matrix else f"<{self.p} variances>"
        return repr([str(variance) for variance in self.entries])

    @cached_property
    def is_spherical(self) -> bool:
        if not self.is_matrix:
            return len(set(self.entries)) == 1
        whole = SymmetricMatrix(self.entries, self.norms)
        return whole.is_diagonal and len(set(whole.diagonal)) == 1

    def of_contrasts(self) -> Covariance:
        """That of Helmert's orthonormal contrasts: the j-th compares column j + 1 with those before it."""
        if self.p < 3:
            raise InputError(f"{self.p} measures have too few contrasts for a test of sphericity: it needs 3 measures.")
        matrix = np.array(self.entries, dtype=object)
        matrix = matrix if self.is_matrix else np.diag(matrix) + Fraction(0)
        for _ in range(2):
            matrix = (np.cumsum(matrix[:, :-1], axis=1) - matrix[:, 1:] * np.arange(1, self.p).astype(object)).T
        return Covariance(tuple(map(tuple, matrix)), tuple(j * (j + 1) for j in range(1, self.p)))

    def spectrum(self, columns: tuple[int, ...], bits: int = _FIRST_BITS) -> Spectrum:
        """The eigenvalues of each block in turn, within about 2^−bits. It refuses what the law does not cover."""
        known = self._spectra.get(columns)
        if known is None or known.error * 2**bits > 8:
            found = self._of_blocks(columns, bits) if self.is_matrix else Spectrum(tuple(self.entries))
            known = self._spectra[columns] = found
        if max(known.values) > MAX_SPREAD * min(known.values):
            raise too_spread()
        return known

    def _of_blocks(self, columns: tuple[int, ...], bits: int) -> Spectrum:
        spectra = []
        for width, end in zip(columns, accumulate(columns), strict=True):
            part = slice(end - width, end)
            if any(any(row[end:]) for row in self.entries[part]):
                self.spectrum((self.p,))
                raise InputError(_not_block_diagonal(end, contrasts=set(self.norms) != {1}))
            spectrum = SymmetricMatrix([row[part] for row in self.entries[part]], self.norms[part]).spectrum(bits)
            if spectrum is None:
                raise _not_positive_definite()
            spectra.append(spectrum)
        return merge_spectra(spectra)


def _not_block_diagonal(end: int, contrasts: bool) -> str:
    what, kind = ("The covariance of the contrasts", "contrast") if contrasts else ("cov", "column")
    return (
        f"{what} is not block diagonal in the design's blocks: a {kind} after the first {end} is correlated with one "
        "of those. With dropout the exact law is known only if the blocks are uncorrelated. The complete rows "
        "alone have an exact power for any covariance, and in Python Exact(design).rvs(size, cov=cov) simulates all."
    )


def read_covariance(cov: Any, p: int | None = None) -> Covariance:
    """`cov` as exact numbers. If p is given, it must have that size."""
    if isinstance(cov, Covariance):
        _check_size(cov.p, p)
        return cov
    entries = np.frompyfunc(Fraction, 1, 1)(_checked(cov, p, finite_value))
    if entries.ndim == 1:
        return Covariance(tuple(entries))
    unequal = entries != entries.T
    entries[unequal] = (entries[unequal] + entries.T[unequal]) / 2
    return Covariance(tuple(map(tuple, entries)))


def covariance_factor(cov: Any, p: int) -> np.ndarray:
    """For the sampler, in doubles: the variances if `cov` is diagonal, or else its Cholesky factor.

    The statistic ignores a common factor, so the largest variance is made 1.
    """
    if isinstance(cov, Covariance):
        norms = np.sqrt(cov.norms)
        matrix = _in_doubles(_checked(cov.entries, p, finite_value)) / (np.outer(norms, norms) if cov.is_matrix else 1)
    else:
        matrix = _in_doubles(_checked(cov, p, _rounded_value))
    matrix = matrix / _variances(matrix).max()
    if not _variances(matrix).all():
        raise InputError("The variances in cov are too far apart to be simulated: doubles cannot hold their ratio.")
    if np.count_nonzero(matrix) == p:
        return _variances(matrix)
    try:
        return np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        raise _not_positive_definite() from None


def _checked(cov: Any, p: int | None, read: Callable[[str, Any], Fraction]) -> np.ndarray:
    """The entries of a covariance, as doubles if those hold them exactly, and otherwise as Fractions from `read`."""
    entries = _entries(_square_array(cov, p), read)
    variances = _variances(entries)
    if variances.min() <= 0:
        raise InputError(
            f"cov is not positive definite: the variance of column {int(np.argmin(variances)) + 1} is not positive."
        )
    if entries.ndim == 2:
        rows, columns = np.nonzero(np.triu(entries != entries.T))
        with np.errstate(over="ignore", under="ignore"):
            gaps = entries[rows, columns] - entries[columns, rows]
            too_far = np.flatnonzero((gaps / variances[rows]) * (gaps / variances[columns]) > _ASYMMETRY**2)
        if too_far.size:
            row, column = rows[too_far[0]] + 1, columns[too_far[0]] + 1
            raise InputError(f"cov is not symmetric: row {row}, column {column} differs from its mirror image.")
    return entries


def _square_array(cov: Any, p: int | None) -> np.ndarray:
    """The user's own objects, as a list of variances or a square matrix."""
    try:
        array = np.asarray(np.ma.filled(cov.astype(object), np.nan) if np.ma.isMaskedArray(cov) else cov, dtype=object)
    except (TypeError, ValueError):
        array = np.empty((), dtype=object)
    if array.ndim not in (1, 2) or any(map(is_sequence, array.flat[:1])):
        raise InputError(f"cov is neither a square matrix nor a list of variances. {_wanted(p)}")
    if len(set(array.shape)) > 1 or not array.size:
        raise InputError(f"cov has the wrong size: its shape is {array.shape}. {_wanted(p)}")
    _check_size(len(array), p)
    return array


def _entries(array: np.ndarray, read: Callable[[str, Any], Fraction]) -> np.ndarray:
    kinds = set(map(type, array.flat))
    if kinds <= {float, np.float64, int}:
        with suppress(OverflowError):
            doubles = array.astype(float)
            if (abs(doubles) < (2**53 if int in kinds else np.inf)).all():
                return doubles
    exact = [read(f"cov{list(at)}", entry) for at, entry in np.ndenumerate(array)]
    return np.array(exact, dtype=object).reshape(array.shape)


def _rounded_value(name: str, value: Any) -> Fraction:
    """A simulation can also use a real number that has no exact value, such as sympy's √2."""
    try:
        return finite_value(name, value)
    except InputError:
        with suppress(TypeError, ValueError, OverflowError):
            if not (is_sequence(value) or np.iscomplexobj(value)):
                return Fraction(float(value))
        raise


def _in_doubles(entries: np.ndarray) -> np.ndarray:
    """Fractions are first brought into the range of doubles by a power of two, which changes none of their bits."""
    if entries.dtype != object:
        return entries
    try:
        return (entries / Fraction(2) ** log2(_variances(entries).max())).astype(float)
    except OverflowError:
        raise _not_positive_definite() from None


def _variances(entries: np.ndarray) -> np.ndarray:
    return entries if entries.ndim == 1 else np.diagonal(entries)


def _check_size(size: int, p: int | None) -> None:
    if p not in (None, size):
        raise InputError(f"cov has the wrong size: it is for {size} columns, but p = {p}. {_wanted(p)}")


def _wanted(p: int | None) -> str:
    return f"Give a {p or 'p'} × {p or 'p'} matrix or {p or 'p'} variances."


def _not_positive_definite() -> InputError:
    return InputError("cov is not positive definite: give a covariance matrix of full rank.")
