"""Values reach the sample exactly, by the quick ways as by the general one."""

from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from sphexact import InputError
from sphexact.data.samples.options import Options
from sphexact.data.samples.sample import make_measure
from tests.data.samples.trial import read


@given(st.lists(st.none() | st.floats(allow_nan=False, allow_infinity=False), min_size=1))
@example([5e-324, -1.7976931348623157e308, 0.0, -0.0, None, 0.1])
@example([2.0**80, 3.0 * 2**70])
def test_floats_are_exact(values):
    measure = make_measure("x", values)
    assert [n * measure.unit for n in measure.integers] == [Fraction(x or 0) for x in values]
    assert measure.observed == [x is not None for x in values]


def column(*texts):
    lines = [["id", "a", "b"], *([f"s{i}", text, f"{i * i}.5"] for i, text in enumerate(texts))]
    sample = read(lines, Options(measures=["a", "b"]))
    return [
        n * sample.unit if seen else None for n, seen in zip(sample.integers[:, 0], sample.observed[:, 0], strict=True)
    ]


def test_plain_cells_are_exact():
    long = "1234567890123456789012345678901234567890.1"
    assert column("+1.", "-.25", "NA", "", long) == [1, Fraction(-1, 4), None, None, Fraction(long)]
    assert column("1.5", ".", "2.5") == [1.5, None, 2.5]


@pytest.mark.parametrize("text", ["1-2", "1.2.3", "-", "1NA"])
def test_cells_that_only_look_plain(text):
    with pytest.raises(InputError, match="line 4"):
        column("1.5", "2.5", text, "4.25", "3.5")
