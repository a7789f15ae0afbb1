"""Version 3 of the vectors file, which has a law of one's own and `tested`; and `--beta`, which names such a law."""

import csv
import json
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

import sphexact as sx
from sphexact.testing import assert_matches, check, vectors

FROZEN = Path(__file__).parent / "frozen"
SAMPLE = (FROZEN / "version-3.csv").read_text()
BETAS = ("--beta", "3.5,1.25", "--beta", "4, 1/2, 2")
ONE_BETA = "version,quantity,numerator,denominator,scale,value\n3,exact.mean,{},{},X,0.333333333333333\n"


@pytest.mark.parametrize("name", ["version-3.csv", "version-3.json"])
def test_files_of_version_3_open_for_ever(run, name):
    # These files are never rewritten. Their values are those of tests/references.
    report = json.loads(run("check", FROZEN / name, "--digits", 19, "--format", "json").stdout)
    assert report["passed"] and len(report["rows"]) == 6 and report["notes"] == []


@pytest.mark.parametrize("format", ["csv", "json"])
@pytest.mark.parametrize(
    "words", [BETAS, ("--beta", "7/3,0.2", "--N", "7/2"), ("--hypothesis", "linear")], ids=["betas", "one", "linear"]
)
def test_new_columns_are_written_as_version_3_and_read_back(run, words, format):
    written = run("vectors", "exact.mean", "H", *words, "--scale", "lrt", "--format", format).stdout
    rows = json.loads(written)["cases"] if format == "json" else list(csv.DictReader(written.splitlines()))
    assert {row["version"] for row in rows} == {"3"} and (format == "csv" or json.loads(written)["version"] == "3")
    assert run("check", "-", "--digits", 29, input=written).exit_code == 0


def test_a_data_frame_keeps_parameters_that_are_no_doubles(tmp_path):
    law = sx.GammaLaw([(1, 1), (5, 1)], [(2, 1), (Fraction(13, 3), 1)], N="7/3")
    frame = pd.DataFrame(vectors("exact.sf", design=[law, sx.GammaLaw.from_betas([(3, 0.1)])], scale="lrt"))
    frame.to_csv(tmp_path / "mine.csv")
    assert check(frame, 29).passed and check(tmp_path / "mine.csv", 29).passed


def test_a_lost_mark_is_inferred(tmp_path):
    pd.read_csv(FROZEN / "version-3.csv", dtype=str).drop(columns="version").to_csv(tmp_path / "a.csv", index=False)
    report = check(tmp_path / "a.csv", 19)
    assert report.passed and "read as version 3" in report.notes[0]


@pytest.mark.parametrize("version", [1, 2])
def test_in_earlier_versions_the_new_columns_are_the_users_own(version):
    row = {"version": version, "quantity": "large_sample.f", "N1": 9, "N2": 0, "p1": 2, "p2": 0, "value": 2}
    report = check([{**row, "numerator": "(1, 1)", "denominator": 7, "tested": "yes"}])
    assert report.passed and "numerator, denominator, tested" in report.notes[0]


REFUSED = {
    SAMPLE.replace("\n3,", "\n2,"): "needs the columns of version 3",
    SAMPLE.replace("gamma-law", "independence"): "also hypothesis",
    SAMPLE.replace("gamma-law,,", "gamma-law,5,"): "also N1",
    ONE_BETA.replace("version", "n").format('"(3, 1)"', '"(4, 1)"'): "n is not read as the law's N",
    ONE_BETA.format("3 1", "4 1"): "not a list of pairs",
    ONE_BETA.format('"(3, 1)"', ""): "needs denominator",
    ONE_BETA.format('"(4, 1)"', '"(3, 1)"'): "n(t) is negative at t = 3",
}


@pytest.mark.parametrize("content", REFUSED, ids=REFUSED.values())
def test_a_bad_file_gets_its_cause(run, content):
    result = run("check", "-", input=content)
    assert result.exit_code == 2 and REFUSED[content] in result.stderr


def test_a_cell_holds_thousands_of_pairs(run):
    # The Betas telescope into Beta(10⁹, 12000), whose f is 24000.
    above, below = (" ".join(f"({10**9 + j + shift}, 1)" for j in range(12000)) for shift in (0, 1))
    content = f'version,quantity,numerator,denominator,value\n3,large_sample.f,"{above}","{below}",24000\n'
    assert len(above) > csv.field_size_limit() and run("check", "-", input=content).exit_code == 0


def test_a_function_is_given_the_pairs_and_a_slip_is_named():
    def sf(numerator, denominator, x, tail=stats.beta.cdf):
        (a, _), (total, _) = *numerator, *denominator
        return tail(2.718281828459045**-x, a, total - a)

    law = sx.GammaLaw.from_betas([(2.5, 0.25)])
    assert_matches(sf, "exact.sf", design=law, scale="X")
    with pytest.raises(AssertionError, match="the other tail"):
        assert_matches(
            lambda **row: 1 - sf(row["numerator"], row["denominator"], row["x"]), "exact.sf", design=law, scale="X"
        )


def test_every_command_that_takes_a_design_takes_betas(run, tmp_path):
    assert "0.799494996946445935480059237944" in run("eval", "exact.sf", *BETAS, "--scale", "X", "--x", 0.22249).stdout
    for command in (("report", "--digits", 4), ("orders", "--orders", "0:1", "--digits", 3)):
        result = run(*command, *BETAS)
        assert result.exit_code == 0 and "f = 3.5" in result.stdout and "BOUND1" in result.stdout
    draws = tmp_path / "draws.txt"
    draws.write_text("\n".join(map(str, stats.expon.rvs(size=500, scale=1 / 3, random_state=1))))
    assert [run("check", "--draws", draws, "--beta", beta, "--scale", "X").exit_code for beta in ("3,1", "4,1")] == [
        0,
        1,
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--beta", "3"], "give A,B"),
        (["--beta", "3,0"], "B = '0' is not allowed"),
        (["--beta", "3,1", "--p", 2], "leave out --p"),
        (["--beta", "3,1", "--hypothesis", "independence"], "leave out --hypothesis"),
    ],
)
def test_bad_betas_get_their_cause(run, words, cause):
    result = run("eval", "exact.mean", *words)
    assert result.exit_code == 2 and cause in result.stderr
