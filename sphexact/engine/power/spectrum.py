"""The eigenvalues of an exact symmetric matrix, each within a proved factor, however they cluster.

If QᵀQ = I + F and QᵀΣQ = D^½ (I + E) D^½ with D diagonal, then by Ostrowski's theorem the eigenvalues of Σ are those
of D, in order, times factors between (1 − ‖E‖)/(1 + ‖F‖) and (1 + ‖E‖)/(1 − ‖F‖). Finding Q proves nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat

from sphexact.arithmetic.ball import ball, magnitude, midpoint, working_precision
from sphexact.errors import InputError
from sphexact.pickling import stable_pickle

# The stated limit on the largest eigenvalue over the least.
MAX_SPREAD = 10**30
_CLUSTER = 2**20


@stable_pickle
class Spectrum(NamedTuple):
    """Rationals whose logarithms are within `error` of those of the eigenvalues."""

    values: tuple[Fraction, ...]
    error: Fraction = Fraction(0)


class SymmetricMatrix:
    """The matrix with the entries `entries[i][j]` / √(norms[i] norms[j]), so that contrasts need no rounded root."""

    def __init__(self, entries: Sequence[Sequence[Fraction]], norms: Sequence[int]) -> None:
        self.entries, self.norms = entries, norms
        self.diagonal = tuple(row[i] / norms[i] for i, row in enumerate(entries))
        self.is_diagonal = not any(any(row[:i]) for i, row in enumerate(entries))

    def spectrum(self, bits: int) -> Spectrum | None:
        """With an error below 2^−bits, or None if the matrix is not positive definite."""
        if self.is_diagonal:
            return Spectrum(self.diagonal) if min(self.diagonal) > 0 else None
        size = len(self.entries)
        for sweep, (diagonal, error) in enumerate(self._sweeps(bits + MAX_SPREAD.bit_length() + 4 * size.bit_length())):
            if error * 2**bits < 1:
                return Spectrum(tuple(diagonal), midpoint(error.upper()))
            if min(diagonal) < 0 or (sweep == 1 and not error < 1 and self._determinant() <= 0):
                return None
        raise too_spread()

    def _sweeps(self, bits: int) -> Iterator[tuple[list[Fraction], arb]]:
        """Ever better diagonals and their errors. An entry is negative only if that of QᵀΣQ is proved to be."""
        with working_precision(bits):
            scales = [arb(norm).rsqrt() for norm in self.norms]
            rows = zip(self.entries, scales, strict=True)
            matrix = arb_mat([[ball(x) * s * t for x, t in zip(row, scales, strict=True)] for row, s in rows])
            Q, rotated = _identity(len(scales)), matrix.tolist()
        for _ in range(8 + bits // 16):
            with working_precision(bits):
                Q, defect = _orthogonal((Q * _rotation(rotated)).mid(), bits)
                rotated = (Q.transpose() * matrix * Q).tolist()
                diagonal = [Fraction(0) if row[i].contains(0) else midpoint(row[i]) for i, row in enumerate(rotated)]
                error = relative_error(rotated, diagonal, defect)
            yield diagonal, error

    def _determinant(self) -> fmpq:
        return fmpq_mat([[fmpq(x.numerator, x.denominator) for x in row] for row in self.entries]).det()


def too_spread() -> InputError:
    return InputError(
        "The spread of the variances is past the limit: the largest eigenvalue of cov must be at most "
        f"{MAX_SPREAD:.0e} times the least. Is cov all but singular?"
    )


def relative_error(rotated: list[list[arb]], diagonal: list[Fraction], defect: arb) -> arb:
    """A bound on |log(eigenvalue / diagonal entry)|, where `rotated` is QᵀΣQ and ‖QᵀQ − I‖ ≤ defect."""
    if min(diagonal) <= 0:
        return arb.pos_inf()
    scales = [ball(d).rsqrt() for d in diagonal]
    scaled = [[x * s * t for x, t in zip(row, scales, strict=True)] for row, s in zip(rotated, scales, strict=True)]
    norm = _norm(arb_mat(scaled) - _identity(len(scales)))
    return -(-norm).log1p() - (-defect).log1p() if norm < 1 and defect < 1 else arb.pos_inf()


def _rotation(rotated: list[list[arb]]) -> arb_mat:
    """Nearly the eigenvectors: to first order between clusters, and in doubles within each, about its own centre."""
    size = len(rotated)
    diagonal = [row[i].mid() for i, row in enumerate(rotated)]
    off = max(x.abs_upper() for i, row in enumerate(rotated) for x in row[:i])
    clusters: list[list[int]] = []
    for i in sorted(range(size), key=diagonal.__getitem__):
        if not clusters or diagonal[i] - diagonal[clusters[-1][-1]] > off * _CLUSTER:
            clusters.append([])
        clusters[-1].append(i)
    between, within = _identity(size), _identity(size)
    for cluster in clusters:
        for j in set(range(size)).difference(cluster):
            for i in cluster:
                between[i, j] = rotated[i][j] / (diagonal[j] - diagonal[i])
        if len(cluster) > 1 and off > 0:
            centre = diagonal[cluster[0]]
            shifted = [[rotated[i][j] - centre if i == j else rotated[i][j] for j in cluster] for i in cluster]
            part = [[float(x / off) for x in row] for row in shifted]
            for i, row in zip(cluster, np.linalg.eigh(part)[1].tolist(), strict=True):
                for j, x in zip(cluster, row, strict=True):
                    within[i, j] = x
    return (between * within).mid()


def _orthogonal(Q: arb_mat, bits: int) -> tuple[arb_mat, arb]:
    """Newton and Schulz's iteration, and a bound on ‖QᵀQ − I‖."""
    identity = _identity(Q.nrows())
    for _ in range(bits.bit_length()):
        excess = Q.transpose() * Q - identity
        defect = _norm(excess)
        if magnitude(defect) < 16 + 2 * Q.nrows().bit_length() - bits or defect.is_zero():
            return Q, defect
        Q = (Q - Q * excess / 2).mid()
    return Q, _norm(Q.transpose() * Q - identity)


def _identity(size: int) -> arb_mat:
    return arb_mat(size, size, 1)


def _norm(matrix: arb_mat) -> arb:
    """A bound on the spectral norm of a symmetric matrix: the largest sum of moduli in a row."""
    return max(sum(map(abs, row), arb(0)).upper() for row in matrix.tolist())


def merge_spectra(spectra: Sequence[Spectrum]) -> Spectrum:
    """The blocks' values in one list. Those that their error cannot tell apart become one, which shortens the work."""
    values, error = [value for spectrum in spectra for value in spectrum.values], max(s.error for s in spectra)
    nearest, kept = {}, min(values)
    for value in sorted(set(values)):
        nearest[value] = kept = kept if value <= kept * (1 + 4 * error) else value
    return Spectrum(tuple(nearest[value] for value in values), 5 * error)
