"""The sizes that the linear hypothesis and wide sphericity take, and those that they refuse."""

import pytest

import sphexact as sx

BLOCKS = {"rows": (30, 20), "columns": (2, 1), "groups": (4, 2)}


def test_blocks_with_equal_rows_merge():
    split = sx.LinearHypothesis(rows=(30, 30, 20), columns=(1, 1, 1), groups=(4, 4, 2), tested=(3, 3, 1))
    assert split == sx.LinearHypothesis(**BLOCKS, tested=(3, 1)) != sx.LinearHypothesis(**BLOCKS, tested=(3, 2))
    assert sx.WideSphericity(rows=(8, 8), columns=(2, 28)) == sx.WideSphericity(rows=8, columns=30)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({}, "needs tested"),
        ({"tested": 0}, "nothing to test"),
        ({"tested": -1}, "at least 0"),
        ({"tested": 1.5}, "whole number"),
        ({"tested": 3}, "block 2, tested = 3 is more than groups = 2"),
        ({"tested": (1, 1, 1)}, "2 block"),
        ({"tested": (2, 1), "rows": (30, 30), "groups": 4}, "the same 30 rows"),
        ({"tested": 1, "rows": (30, 4)}, "too few"),
    ],
)
def test_bad_sizes_of_the_linear_hypothesis(change, message):
    with pytest.raises(sx.InputError, match=message):
        sx.LinearHypothesis(**BLOCKS | change)


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({"rows": 12, "columns": 10}, "Use the hypothesis sphericity"),
        ({"rows": (12, 5), "columns": (10, 30)}, "Leave out the shortest rows"),
        ({"rows": 4, "columns": 10, "groups": 3}, "rows ≥ groups [+] 2"),
        ({"rows": (9, 2), "columns": (10, 5), "groups": 3}, "too few for its 3 groups"),
    ],
)
def test_bad_sizes_of_wide_sphericity(sizes, message):
    with pytest.raises(sx.InputError, match=message):
        sx.WideSphericity(**sizes)


def test_too_few_rows_for_sphericity_point_to_the_wide_test(run):
    with pytest.raises(sx.InputError, match="WideSphericity"):
        sx.Design.complete(N=8, p=30)
    assert "wide-sphericity" in run("eval", "exact.mean", "--N", 8, "--p", 30).stderr
    assert "wide" not in run("eval", "exact.mean", "--N", 8, "--p", 30, "--hypothesis", "independence").stderr


def test_a_list_of_tested_is_a_table_on_complete_data(run):
    done = run(
        "eval", "large_sample.f", "--hypothesis", "linear", "--N", 20, "--p", 3, "--groups", 6, "--tested", "1,4"
    )
    assert [float(f) for f in done.stdout.split()[-2:]] == [3, 12]


def test_the_report_on_wide_sphericity_divides_by_p():
    assert "X = −(2/p) log λ" in str(sx.report(sx.WideSphericity(rows=4, columns=9), order=0))


def test_a_law_alone_and_a_test_alone_say_what_to_use(run):
    assert "that of linear" in run("eval", "exact.mean", "--N", 8, "--p", 3, "--hypothesis", "random-dropout").stderr
    assert "'equal-means'" in run("test", "-", "--hypothesis", "linear", input="a,b\n1,2\n").stderr
