"""`rvs`, `Alternative` and `sample_size` read a covariance alike, and answer odd arguments with our own error."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from mpmath import mp

import sphexact as sx

pd = pytest.importorskip("pandas")

DESIGN = sx.Design.complete(N=12, p=2)
EXACT = sx.Exact(DESIGN, digits=3)
SPELLINGS = [
    ["1/2", 1],
    [Fraction(1, 2), Decimal(1)],
    ["1e400", "2e400"],
    [10**400, 2 * 10**400],
    [mp.mpf(1), sympy.Integer(2)],
    np.float32([1, 2]),
    np.diag([1, 2]),
    np.ma.array([1, 2]),
    pd.DataFrame([[1, 0.0], [0, 2.0]]),
    sympy.Matrix([[1, 0], [0, 2]]),
    sx.Alternative(DESIGN, [1, 2]).cov,
]


@pytest.mark.parametrize("cov", SPELLINGS, ids=lambda cov: type(cov).__name__)
def test_every_spelling_of_a_covariance_serves_both(cov):
    assert (EXACT.rvs(3, 1, cov) == EXACT.rvs(3, 1, [1.0, 2.0])).all()
    assert str(sx.Alternative(DESIGN, cov, digits=3).power()) == str(sx.Alternative(DESIGN, [1, 2], digits=3).power())


@pytest.mark.parametrize(
    ("cov", "doubles"), [([sympy.sqrt(2), 1], [2**0.5, 1]), (np.eye(2, dtype=bool), [1, 1]), ([np.array(2), 1], [2, 1])]
)
def test_draws_take_whatever_has_a_float(cov, doubles):
    assert (EXACT.rvs(3, 1, cov) == EXACT.rvs(3, 1, doubles)).all()


def test_integers_beyond_doubles_stay_exact():
    assert sx.Alternative(DESIGN, [2**53 + 1, 1.0]).cov.entries == (2**53 + 1, 1)


@pytest.mark.parametrize(
    "cov",
    [[1, 0], [1, 2, 3], [[1, 1], [0, 1]], [[1, 2], [2, 1]], [1, np.nan], [1, 1j], np.ma.array([1, 2], mask=[0, 1])],
)
def test_both_refuse_in_the_same_words(cov):
    with pytest.raises(sx.InputError) as exact:
        sx.Alternative(DESIGN, cov)
    with pytest.raises(sx.InputError) as drawn:
        EXACT.rvs(cov=cov)
    assert str(exact.value) == str(drawn.value)


@pytest.mark.parametrize("size", [np.array(3), np.array([3]), pd.Series([3]), "3", 3.0, range(3, 4)], ids=repr)
def test_sizes_of_any_kind(size):
    assert (EXACT.rvs(size, 1) == EXACT.rvs(3, 1)).all()


NONSENSE = [
    *(object(), Path("x"), int, ..., "", "x", b"x", -1j, np.complex128(1j), np.nan, Decimal("sNaN"), "1/0"),
    *(pd.NA, pd.NaT, np.ma.masked, np.datetime64("2020"), np.array("x"), np.array(None), sympy.Symbol("x")),
    *([None], [pd.NA, 1], ["x", "y"], [[1, [2, [0.5]]], 1], [0.5, [2]], {"a": 1}, np.full((2, 2, 2), np.nan)),
    *([np.ones((2, 2)), np.ones((2, 3))], pd.DataFrame({"a": ["x"]}), np.ma.array([1, 1], mask=True).astype(complex)),
]
CALLS = {
    "rvs size": lambda x: EXACT.rvs(x),
    "rvs rng": lambda x: EXACT.rvs(2, x),
    "rvs cov": lambda x: EXACT.rvs(2, 1, x),
    "design": lambda x: sx.Alternative(x, [1, 2]),
    "cov": lambda x: sx.Alternative(DESIGN, x),
    "q": lambda x: sx.Alternative(DESIGN, [1, 2], digits=2).power(x),
    "critical": lambda x: sx.Alternative(DESIGN, [1, 2], digits=2).power(critical=x),
    "x": lambda x: sx.Alternative(DESIGN, [1, 2], digits=2).cdf(x),
    **{
        name: lambda x, name=name: sx.Alternative(DESIGN, [1, 2], **{name: x})
        for name in ("digits", "certify", "scale")
    },
    **{
        f"sample_size {name}": lambda x, name=name: sx.sample_size(**{"cov": [9, 1], "columns": (1, 1), name: x})
        for name in ("cov", "power", "q", "groups", "dropout", "columns", "digits")
    },
}


@pytest.mark.parametrize("name", CALLS)
def test_nonsense_gets_our_own_error(name):
    unrefused = []
    for value in NONSENSE:
        try:
            unrefused.append((value, CALLS[name](value)))
        except sx.InputError:
            pass
        except Exception as error:
            unrefused.append((value, error))
    assert not unrefused


@pytest.mark.parametrize("size", [(1,) * 99, (0, 10**30), (0, *[10**9] * 3), range(1, 10**12)], ids=range(4))
def test_shapes_that_numpy_cannot_hold(size):
    with pytest.raises(sx.InputError, match="past the limit"):
        EXACT.rvs(size)
