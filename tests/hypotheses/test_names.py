"""An unknown name of a hypothesis leads to the right one."""

import pytest

import sphexact as sx
from sphexact.hypotheses import find_hypothesis, find_test


@pytest.mark.parametrize(
    ("find", "name", "meant"),
    [
        (find_test, "Bartlett", ["sphericity", "independence", "equal-covariances"]),
        (find_test, "equal-variances", ["equal-covariances"]),
        (find_test, "Mauchly's test", ["sphericity"]),
        (find_test, "box_m", ["equal-covariances"]),
        (find_test, "mcar", ["random-dropout"]),
        (find_hypothesis, "wilks", ["linear", "equal-means"]),
    ],
)
def test_a_usual_name_is_told_the_hypotheses_that_it_may_mean(find, name, meant):
    with pytest.raises(sx.InputError) as error:
        find(name)
    assert all(f"'{each}' for " in str(error.value) for each in meant)
    assert str(error.value).count("' for ") == len(meant)


@pytest.mark.parametrize("name", ["", "test", "levene", None])
def test_any_other_name_is_told_them_all(name):
    with pytest.raises(sx.InputError, match="use one of 'sphericity', "):
        find_test(name)
