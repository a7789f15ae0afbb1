"""`sphexact test` with the other hypotheses, factors and covariates. The files hold made-up numbers."""

import json
from pathlib import Path

import numpy as np
import pytest

from sphexact.hypotheses import tests_on_data as served
from tests.cli.test_test import ARMS, DATA, ROLES, long, wide
from tests.data.analysis import textbook

FILES = Path(__file__).parent / "files"


def test_every_hypothesis_is_offered(run):
    offered = "".join(run("test", "--help").stdout.split())
    assert ",".join(served()) in offered


@pytest.mark.parametrize("name", ["INDEPENDENCE", "Compound symmetry", "multisample_sphericity"])
def test_the_spelling_of_a_name_is_free(run, name):
    done = run("test", "-", "--hypothesis", name, "--gaps", "drop", "--format", "json", input=wide())
    assert json.loads(done.stdout)["hypothesis_name"] == name.lower().replace(" ", "-").replace("_", "-")


@pytest.mark.parametrize(
    ("options", "W", "pvalue"),
    [
        (("--measures", "week0,week4,week8,week12"), "0.4391879539", "0.3590250503"),
        (("--covariate", "age"), "0.7362843029", "0.8839280908"),
    ],
)
def test_a_covariate_against_r(run, options, W, pvalue):
    text = run("test", FILES / "covariate-age.csv", "--contrasts", "--group", "arm", *options).stdout
    assert f"W {W} exact" in " ".join(text.split()) and f"R's mauchly.test p ≈ {pvalue}" in " ".join(text.split())


def test_two_within_factors_against_r(run):
    options = ["--subject", "id", "--within", "A", "--within", "B", "--value", "y", "--format", "json", "--digits", 10]
    found = json.loads(run("test", FILES / "two-within-long.csv", *options).stdout)
    assert [(row["effect"], row["W"], row["pvalue"], row["df"]) for row in found["effects"]] == [
        ("A", "1.000000000", None, "0"),
        ("B", "0.7477949993", "0.2338367590", "2"),
        ("A:B", "0.9861565832", "0.9326729717", "2"),
    ]
    assert list(found["cells"].values())[3] == {"A": "a2", "B": "b1"} and found["doubts"] == []


@pytest.mark.parametrize(
    ("options", "words", "statistic"),
    [
        ("independence", "|R|", textbook.independence(DATA, textbook.indicators(ARMS), [[0], [1], [2]])),
        (
            "independence --set C,a --set b",
            "The sets (c, a) and (b) are independent of one another within groups",
            textbook.independence(DATA, textbook.indicators(ARMS), [[0, 2], [1]]),
        ),
        ("equal-means", "Wilks' Λ", textbook.equal_means(DATA, ARMS, np.zeros((12, 0)))),
        ("equal-means --measures a", "Rao's F", textbook.equal_means(DATA[:, :1], ARMS, np.zeros((12, 0)))),
        ("equal-covariances", "Box's M", textbook.equal_covariances(DATA, ARMS)),
        ("equal-covariances --measures b", "Bartlett's K²", textbook.equal_covariances(DATA[:, 1:2], ARMS)),
        ("multisample-sphericity", "one σ² for the 2 groups", textbook.multisample_sphericity(DATA, ARMS)),
        (
            "compound-symmetry --gaps drop",
            "Rows used 9 of 12",
            textbook.compound_symmetry(DATA[:9], textbook.indicators(ARMS[:9])),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_hypothesis(run, options, words, statistic):
    arguments = "test", "-", "--group", "arm", "--digits", 12, "--hypothesis", *options.split()
    found = json.loads(run(*arguments, "--format", "json", input=wide(arm=ARMS)).stdout)
    assert float(found["statistic"]) == pytest.approx(statistic, rel=1e-9)
    text = " ".join(run(*arguments, input=wide(arm=ARMS)).stdout.split())
    assert words in text and f"exact p-value {found['pvalue']}" in text


def test_sets_of_a_long_table_are_its_levels(run):
    options = "--hypothesis", "independence", "--set", "2,10", "--set", "4", "--format", "json"
    found = json.loads(run("test", "-", *ROLES, *options, input=long()).stdout)
    assert found["sets"] == [["week=2", "week=10"], ["week=4"]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--hypothesis equal-means", "name the column of labels with --group"),
        ("--hypothesis independence --contrasts", "Leave out --contrasts"),
        ("--hypothesis independence --set a --set b", "lack c: put each in a set with --set, or choose the measures"),
        ("--set a --set b,c", "give --hypothesis independence"),
        ("--hypothesis compound-symmetry", "Use --gaps drop"),
    ],
)
def test_refusals_name_flags(run, options, message):
    done = run("test", "-", *options.split(), input=wide())
    assert (done.exit_code, done.stdout) == (2, "") and message in done.stderr


def test_a_group_of_one_row_is_a_doubt_about_equal_means(run):
    options = "--hypothesis", "equal-means", "--group", "arm", "--format", "json"
    found = json.loads(run("test", "-", *options, input=wide(arm=["odl", *ARMS[1:]])).stdout)
    assert any("'odl'. If the label is misspelt" in doubt for doubt in found["doubts"])
