"""The arguments of `Exact.rvs`."""

from __future__ import annotations

import math
import sys
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from sphexact.common.limits import MAX_DRAWS, is_sequence, shown, whole
from sphexact.distributions.covariance import covariance_factor
from sphexact.engine.sampler import sample, variables_drawn
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.factors import NullLaw

if TYPE_CHECKING:
    from sphexact.engine.doubles.arrays import DoubleLaw

# The most that numpy allows in every version.
_MAX_AXES = 32
_CHUNK = 2**18


def draw(design: Hypothesis, size: Any, rng: Any, cov: Any, shift: float, unit: float) -> Any:
    """Values of (X − shift) / unit: an array of shape `size`, or one float if `size` is None."""
    shape = _shape(size)
    count = whole("size", math.prod(shape), 0, MAX_DRAWS)
    if cov is not None and not design._traits.has_power:
        raise InputError(f"cov gives draws under an alternative to sphericity, and this is {design.hypothesis}.")
    if variables_drawn(design._law) < math.inf:
        values = sample(design._law, count, _generator(rng), None if cov is None else covariance_factor(cov, design.p))
    else:
        values = _inverted(design._law, count, _generator(rng))
    values -= shift
    values /= unit
    return values.reshape(shape) if shape else float(values[0])


def _inverted(law: NullLaw, count: int, rng: np.random.Generator) -> np.ndarray:
    from sphexact.engine.doubles.quantiles import draws_by_inversion  # loaded late, since few laws need it

    values = np.empty(count)
    for start in range(0, count, _CHUNK):
        values[start : start + _CHUNK] = draws_by_inversion(_in_doubles(law), min(_CHUNK, count - start), rng)
    return values


@lru_cache(maxsize=4)
def _in_doubles(law: NullLaw) -> DoubleLaw:
    """Its polynomials cost far more than a few draws."""
    from sphexact.engine.doubles.arrays import DoubleLaw

    return DoubleLaw(law, "X")


def _shape(size: Any) -> tuple[int, ...]:
    if size is None:
        return ()
    lengths = list(islice(size, _MAX_AXES + 1)) if is_sequence(size) else [size]
    if len(lengths) > _MAX_AXES:
        raise InputError(f"size is past the limit: it may have at most {_MAX_AXES} axes.")
    shape = tuple(whole("size", length, 0, MAX_DRAWS) for length in lengths)
    # numpy refuses an empty array too, if its other axes are vast.
    whole("size", math.prod(filter(None, shape)), 0, sys.maxsize // 8)
    return shape


def _generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"rng = {shown(rng)} is not allowed: give a seed ≥ 0 or a numpy Generator.") from None
