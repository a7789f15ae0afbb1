"""The names by which public signatures say what they take and return."""

import numbers
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sphexact.arithmetic.result import Complex, Real

# A float counts at its binary value, and text is the decimal that it spells. mpmath's and sympy's are `numbers.Real`.
Number: TypeAlias = int | float | str | Fraction | Decimal | np.integer | np.floating | numbers.Real
# A number, or a sequence or array of them, of any shape.
Numbers: TypeAlias = Number | Sequence["Numbers"] | ArrayLike
# One result for a number; for several, an array of results in their shape.
Reals: TypeAlias = Real | np.ndarray
Complexes: TypeAlias = Complex | np.ndarray
# A row of a table, by the names of its columns. The type of a cell depends on its column.
Record: TypeAlias = dict[str, Any]
