"""A covariance matrix as papers and programs print it."""

from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import sphexact as sx
from sphexact.data.samples.entry import from_data, matrix_in_file
from sphexact.data.samples.options import Options

S = [[28.5, 17.25, -2.5], [17.25, 21, 6.125], [-2.5, 6.125, 13.5]]
WHOLE = "28.5,17.25,-2.5\n17.25,21,6.125\n-2.5,6.125,13.5\n"
LOWER, UPPER = "28.5\n17.25,21\n-2.5,6.125,13.5\n", "28.5,17.25,-2.5\n21,6.125\n13.5\n"
BODIES, PLAIN, NAMED = (WHOLE, LOWER, UPPER), ["V1", "V2", "V3"], ["a", "b", "c"]


def labelled(body, labels=NAMED):
    return "".join(f"{label},{line}\n" for label, line in zip(labels, body.splitlines(), strict=True))


FORMS = [
    *((body.replace(",", mark), PLAIN) for body in BODIES for mark in (",", ", ", " ", "\t", ";")),
    *((body.replace(",", ";").replace(".", ","), PLAIN) for body in BODIES),
    *(("a,b,c\n" + body, NAMED) for body in BODIES),
    *((corner + labelled(body), NAMED) for body in BODIES for corner in ("", ",a,b,c\n", "Variable,a,b,c\n")),
    *((("a,b,c\n" + labelled(body)).replace(",", "   "), NAMED) for body in BODIES),
    (",a,b,c\na,28.5,17.25,-2.5\nb,,21,6.125\nc,NA,.,13.5\n", NAMED),
    ("28.5,,\n17.25,21,\n-2.5,6.125,13.5\n", PLAIN),
    ("a,b,c,name\n28.5,,,a\n17.25,21,,b\n-2.5,6.125,13.5,c\n", NAMED),
    ("week,0,4,8\n" + labelled(LOWER, "048"), ["0", "4", "8"]),
    (",a,b,c\n" + labelled(WHOLE, "123"), NAMED),
    (",a,b,c\nc,-2.5,6.125,13.5\na,28.5,17.25,-2.5\nb,17.25,21,6.125\n", NAMED),
    (",0,1,2\n" + labelled(WHOLE, "012"), ["0", "1", "2"]),
    ("Table 2\nItem,1,2,3\n1 a,28.5\n2 b,17.25**,21\n3 c,−2.5,6.125*,13.5\nNote. N = 25.\n", ["1 a", "2 b", "3 c"]),
    ("(obs=25)\n\n   |  a  b  c\n---+------\n a | 28.5\n b | 17.25  21\n c | -2.5  6.125  13.5\n", NAMED),
    ("      [,1]  [,2] [,3]\n[1,] 28.5 17.25 -2.5\n[2,] 17.25 21 6.125\n[3,] -2.5 6.125 13.5\n", PLAIN),
    (str(np.array(S)), PLAIN),
    ("| |a|b|c|\n|---|---|---|---|\n|a|28.5| | |\n|b|17.25|21| |\n|c|-2.5|6.125|13.5|\n", NAMED),
]


@pytest.mark.parametrize(("content", "names"), FORMS)
def test_printed_forms(tmp_path, content, names):
    (tmp_path / "s.txt").write_text(content, encoding="utf-8")
    assert matrix_in_file(tmp_path / "s.txt") == (names, S, [])


@pytest.mark.parametrize(
    "data",
    [
        S,
        np.where(np.tri(3), S, np.nan),
        [row[: i + 1] for i, row in enumerate(S)],
        [row[i:] for i, row in enumerate(S)],
        pd.DataFrame(S, index=NAMED, columns=NAMED),
        pl.DataFrame({"": NAMED} | dict(zip(NAMED, np.array(S), strict=True))),
    ],
)
def test_python_forms(data):
    covariance = from_data(data, Options(covariance=25)).covariance
    assert (covariance.integers * covariance.unit).tolist() == S and covariance.N == 25


def test_floats_that_differ_in_their_last_bit():
    covariance = from_data([[2, 0.3], [0.1 + 0.2, 1]], Options(covariance=9)).covariance
    assert covariance.integers[0, 1] * covariance.unit == (Fraction(0.3) + Fraction(0.1 + 0.2)) / 2


def test_against_stata(report):
    """Its mvtest prints χ² 21.532755, which is −(N − 1 − (2p² + p + 2)/6p) log W."""
    triangle = "28.965925 17.2153583333 2.6945666667\n21.4528526667 6.0445278333\n13.5990423333\n"
    found = report(triangle, "--covariance", 25, contrasts=False)
    assert -(24 - 23 / 18) * np.log(float(found["W"])) == pytest.approx(21.532755, abs=1e-5)


def test_some_measures_of_a_matrix():
    sample = from_data(pd.DataFrame(S, columns=NAMED), Options(covariance=25, measures=["c", "a"]))
    assert (sample.covariance.integers * sample.covariance.unit).tolist() == [[13.5, -2.5], [-2.5, 28.5]]


def test_a_correlation_matrix_is_doubted_where_variances_matter():
    R = [[1], [0.5, 1], [0.2, 0.3, 1]]
    with pytest.warns(sx.DataWarning, match="correlation matrix"):
        sx.exact_test(R, "sphericity", N=25, digits=3)
    assert sx.exact_test(R, "independence", N=25, digits=3).doubts == []


@pytest.mark.parametrize("diagonal", [(5.3, 4.6, 3.7), (28.5, 21, 13.5)])
def test_correlations_around_another_diagonal(diagonal):
    a, b, c = diagonal
    with pytest.warns(sx.DataWarning, match="If they are correlations"):
        sx.exact_test([[a], [0.7, b], [0.4, 0.36, c]], N=25, digits=3)


def test_covariances_of_ratings_are_not_taken_for_correlations():
    assert sx.exact_test([[1.3], [0.7, 1.6], [0.4, 0.36, 1.2]], N=250, digits=3).doubts == []


def test_a_note_that_gives_another_N(report):
    assert "give --covariance 52" in report(LOWER + "Note. N = 52.\n", "--covariance", 25)["doubts"][0]
    assert report(LOWER + "Note. N = 25.\n", "--covariance", 25)["doubts"] == []


def test_python_is_advised_only_what_goes_with_N():
    with pytest.raises(sx.InputError, match="'x' is text, not a number. Mend it: a covariance matrix"):
        sx.exact_test([[2, 1], [1, "x"]], N=9)
    with pytest.raises(sx.InputError, match="leave out N="):
        sx.exact_test([["P1", 2, 1]] * 9, N=9)


@pytest.mark.parametrize("body", [WHOLE, "28.5,,\n17.25,21,\n-2.5,6.125,13.5\n"])
def test_a_matrix_given_as_data(run, body):
    assert "--covariance N" in " ".join(run("test", "-", "--contrasts", input="a,b,c\n" + body).output.split())


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (WHOLE.replace("-2.5,6", "2.5,6"), (), "not symmetric: row V1 has -2.5 under V3, and row V3 has 2.5 under V1"),
        (WHOLE + "1,2,3\n", (), "has 4 rows of 3 numbers each"),
        (WHOLE * 3, (), "If the rows are subjects, leave out --covariance."),
        (labelled(WHOLE.replace("17.25,21", "21")), (), "the row b has 2 numbers where 3 would fit"),
        (",a,b,c\n" + labelled(LOWER) + "M,4,5,6\n", (), "has a row but no column for M"),
        (",a,b,c,M\na,28.5,,,4\nb,17.25,21,,5\nc,-2.5,6.125,13.5,6\n", (), "has a column but no row for M"),
        (WHOLE, ("--measures", "V1,V1"), "'V1' is given twice"),
        (",a,b,c\n" + labelled(LOWER, "acb"), (), "not in the order of the columns"),
        (",a,b,c\n" + labelled(WHOLE, "acb"), (), "not symmetric"),
        ("a,b,c\n" + WHOLE.replace("28.5", "#DIV/0!"), (), "the row number 1 has 2 numbers"),
        ("a,b,c\n" + WHOLE.replace("28.5", "NA"), (), "has 2 numbers where 3 would fit"),
        (",a,b,c\na,—\nb,.5,—\nc,.2,.3,—\n", (), "diagonal"),
        (",a,b,c\na,,.5,.2\nb,,,.3\nc,,,\n", (), "diagonal"),
        (",a,b\nb,.5\nc,.2,.3\n", (), "diagonal"),
        (",a,b,c\n" + labelled(WHOLE.replace("21", "x")), (), "line 3: 'x' is text"),
        (LOWER.replace("13.5", "(13.5)"), (), "line 3: '(13.5)' is text"),
        (labelled(WHOLE.replace("28.5", "#DIV/0!")), (), "line 1: '#DIV/0!' is text"),
        (WHOLE.replace("21", "0"), (), "The variance of V2 is not positive"),
        (WHOLE.replace("21", "1e99999999"), (), "past the limit"),
        ("a,b\nc,d\n", (), "no rows of numbers"),
        (WHOLE, ("--group", "V1"), "--group needs the rows of the data"),
        (WHOLE, ("--measures", "V1,V9"), "the matrix has V1, V2 and V3"),
    ],
)
def test_refusals(refusal, content, options, message):
    assert message in refusal(content, "--covariance", 25, *options)
