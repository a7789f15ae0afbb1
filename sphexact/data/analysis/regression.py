"""Each step's regression on the earlier columns: the slopes S₁₁⁻¹ S₁₂, and what they leave, S₂₂ − S₂₁ S₁₁⁻¹ S₁₂.

Elimination in balls for each of p steps would cost p⁴. A narrow step is instead solved in doubles and refined: for
any x, each entry of S₁₁⁻¹ S₁₂ − x is at most ‖S₁₂ − S₁₁ x‖ / λ, where λ is the least eigenvalue of S₁₁.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx

from sphexact.arithmetic.ball import plus_minus
from sphexact.data.analysis.scatter import Scatter

# A step is narrow if it has this many earlier columns for each of its own.
_NARROW = 16
_LEAST_GAIN = 2**8


def regressions(steps: Sequence[Scatter], matrix: Any) -> Iterator[tuple[Scatter, Any, Any]]:
    """Each step with its slopes (None in the first) and residual, as `arb_mat` or, exactly, as `fmpq_mat`.

    Balls are NaN if the working precision is too low to show that S₁₁ is regular.
    """
    narrow = [matrix is arb_mat and step.earlier >= _NARROW * len(step.own_squares()) for step in steps]
    inverse_size = inverse_bound(steps[-1]) if sum(narrow) > 4 else None
    for step, is_narrow in zip(steps, narrow, strict=True):
        earlier, across, own = map(matrix, step.parts())
        if not step.earlier:
            yield step, None, own
            continue
        slopes = None
        if is_narrow and inverse_size is not None:
            slopes = refined_solution(earlier, across, inverse_size / step.scale)
        if slopes is None:
            slopes = solve(earlier, across)
        yield step, slopes, own - across.transpose() * slopes


def solve(a: Any, b: Any) -> Any:
    """a⁻¹ b, in balls or in rationals. Balls are NaN if the precision is too low to show that `a` is regular."""
    return a.solve(b, nonstop=True) if isinstance(a, arb_mat) else a.solve(b)


def inverse_bound(last: Scatter) -> arb:
    """At least 1/λ for the S₁₁ of every step, on the data's own scale.

    An earlier step has more rows and fewer columns than the last, and neither can lower the least eigenvalue. The
    trace of the last one's inverse is at least its greatest eigenvalue.
    """
    return arb_mat(last.parts()[0]).inv(nonstop=True).trace() * last.scale


def refined_solution(a: arb_mat, b: arb_mat, inverse_size: arb) -> arb_mat | None:
    """A ball around a⁻¹ b, given ‖a⁻¹‖ ≤ `inverse_size`; None if `a` is too near singular for doubles."""
    inverse = _inverse_in_doubles(a / a[0, 0])
    x, residual, size = arb_mat(b.nrows(), b.ncols()), b, _size(b)
    if inverse is None:
        return None
    # Rounding alone leaves a residual of about this size.
    while size > (_size(b) + a.trace() * _size(x)) * arb(2) ** (16 - ctx.prec):
        correction = np.einsum("ij,jk", inverse, np.array((residual / size).tolist(), dtype=float))
        x = (x + arb_mat(correction.tolist()) * (size / a[0, 0])).mid()
        residual, before = b - a * x, size
        size = _size(residual)
        if not size * _LEAST_GAIN < before:
            return None
    return x + arb_mat(b.nrows(), b.ncols(), [plus_minus(size * inverse_size)] * (b.nrows() * b.ncols()))


def _inverse_in_doubles(a: arb_mat) -> np.ndarray | None:
    """Gauss-Jordan, which needs no pivoting here. LAPACK's idle threads doubled the whole time on a busy machine."""
    inverse = np.array(a.tolist(), dtype=float)
    with np.errstate(all="ignore"):
        for k in range(len(inverse)):
            column, pivot = inverse[:, k].copy(), inverse[k, k]
            inverse[:, k], inverse[k, k], column[k] = 0, 1, 0
            inverse[k] /= pivot
            inverse -= np.outer(column, inverse[k])
    return inverse if (np.abs(inverse) < 1e300).all() else None


def _size(m: arb_mat) -> arb:
    """At least the length of each column."""
    return sum((entry.abs_upper() for entry in m.entries()), arb(0)).upper()
