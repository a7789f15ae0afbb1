"""What the hypotheses accept and refuse."""

import numpy as np
import pytest

import sphexact as sx

INDEPENDENCE = sx.Independence(rows=25, columns=3)


def test_one_hypothesis_in_two_spellings():
    assert sx.Independence(rows=9, columns=3, sets=(1, 1, 1)) == sx.Independence(rows=(9, 9), columns=(1, 2))
    assert sx.EqualCovariances(sizes=((8, 8), (9, 9)), columns=(1, 2)) == sx.EqualCovariances(
        sizes=np.array([8, 9]), columns=3
    )
    assert sx.EqualCovariances(sizes=(8, 9), columns=3) != sx.MultisampleSphericity(sizes=(8, 9), columns=3)
    assert sx.EqualCovariances(sizes=(8, 9), columns=3) != sx.EqualCovariances(sizes=(7, 10), columns=3)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sx.EqualMeans(rows=20, columns=2, groups=1), "at least 2 groups"),
        (lambda: sx.EqualMeans(rows=6, columns=4, groups=3), "at least 7 rows"),
        (lambda: sx.EqualMeans.from_dof(p=4, hypothesis=1, error=3), "error ≥ 4"),
        (lambda: sx.EqualCovariances(sizes=(20,), columns=2), "at least 2 groups"),
        (lambda: sx.EqualCovariances(sizes=((9, 8), (9, 4)), columns=(2, 2)), "Group 2 .* has 4.* at least 5"),
        (lambda: sx.EqualCovariances(sizes=((9, 8), 9), columns=(2, 2)), "every block"),
        (lambda: sx.EqualCovariances(sizes=(9, 9), columns=(2, 2)), "every block"),
        (lambda: sx.EqualCovariances(sizes=((9, 10), (9, 7)), columns=(2, 2)), "not monotone"),
        (lambda: sx.MultisampleSphericity(sizes=9, columns=1), "p ≥ 2, or at least 2 groups"),
        (lambda: sx.Independence(rows=20, columns=5, sets=(2, 2)), "add up to 4 .* p = 5"),
        (lambda: sx.Independence(rows=20, columns=5, sets=(5,)), "at least 2 sets"),
        (lambda: sx.Independence(rows=(20, 9), columns=(2, 2), sets=((2, 1), (1, 0))), r"\(3, 1\)"),
        (lambda: sx.Independence(rows=20, columns=1), "p ≥ 2"),
        (lambda: sx.CompoundSymmetry(rows=(20, 15), columns=(2, 2)), "complete data.* 15 complete rows"),
        (lambda: sx.ErrorBounds(INDEPENDENCE).bound1(), "sphericity alone"),
        (lambda: sx.ErrorBounds(sx.MultisampleSphericity(sizes=(12,), columns=4)).m, "sphericity alone"),
        (lambda: sx.CornishFisher(INDEPENDENCE, as_printed=True), "sphericity alone"),
    ],
)
def test_refusals_give_the_numbers_that_are_needed(make, words):
    with pytest.raises(sx.InputError, match=words):
        make()
