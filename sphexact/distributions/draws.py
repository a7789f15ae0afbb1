"""The arguments of `Exact.rvs`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from sphexact.errors import InputError
from sphexact.hypothesis import Hypothesis
from sphexact.limits import MAX_DRAWS, shown, whole
from sphexact.sampler import sample


def draw(design: Hypothesis, size: Any, rng: Any, cov: Any, shift: float, unit: float) -> Any:
    """Values of (X − shift) / unit: an array of shape `size`, or one float if `size` is None."""
    sizes = () if size is None else size if isinstance(size, Iterable) and not isinstance(size, str) else (size,)
    shape = tuple(whole("size", length) for length in sizes)
    count = whole("size", math.prod(shape), 0, MAX_DRAWS)
    if cov is not None and not design._traits.has_power:
        raise InputError(f"cov gives draws under an alternative to sphericity, and this is {design.hypothesis}.")
    values = sample(design, count, _generator(rng), None if cov is None else _covariance(cov, design.p))
    values -= shift
    values /= unit
    return values.reshape(shape) if shape else float(values[0])


def _generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng = {shown(rng)} is not allowed: give a seed ≥ 0 or a numpy Generator.") from None


def _covariance(cov: Any, p: int) -> np.ndarray:
    """The variances if Σ is diagonal, and otherwise its Cholesky factor. The statistic ignores a common factor."""
    try:
        matrix = np.array(cov).astype(float, casting="same_kind" if np.iscomplexobj(cov) else "unsafe")
    except (TypeError, ValueError):
        raise InputError(f"cov is not an array of real numbers: give a {p} × {p} matrix or {p} variances.") from None
    if matrix.shape not in ((p,), (p, p)):
        raise InputError(f"cov has the shape {matrix.shape}, but p = {p}: give a {p} × {p} matrix or {p} variances.")
    variances = matrix if matrix.ndim == 1 else np.diagonal(matrix)
    if not (np.isfinite(matrix).all() and (variances > 0).all()):
        raise InputError("cov is not a covariance: its entries must be finite and its variances positive.")
    if np.count_nonzero(matrix) == p:
        return variances / variances.max()
    deviations = np.sqrt(variances)
    if (abs(matrix - matrix.T) > 1e-10 * np.outer(deviations, deviations)).any():
        raise InputError("cov is not symmetric: give a covariance matrix.")
    try:
        return np.linalg.cholesky(matrix / variances.max())
    except np.linalg.LinAlgError:
        raise InputError("cov is not positive definite: give a covariance matrix of full rank.") from None
