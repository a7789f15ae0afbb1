"""`sphexact power`."""

import json

import numpy as np
import pytest

import sphexact as sx

VISITS = np.array([[4, 3, 2, 1], [3, 5, 3, 2], [2, 3, 6, 3], [1, 2, 3, 9]])


def document(run, *arguments):
    result = run("power", *arguments, "--format", "json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.fixture
def visits(tmp_path):
    path = tmp_path / "visits.csv"
    path.write_text("a,b,c,d\n" + "".join(",".join(map(str, row[: i + 1])) + "\n" for i, row in enumerate(VISITS)))
    return path


def test_the_bias_is_shown_beside_the_complete_rows(run):
    lines = run("power", "--N1", 6, "--N2", 20, "--p1", 1, "--p2", 1, "--variances", "1,1.1").stdout.splitlines()
    alone = sx.Alternative(sx.Design.complete(N=6, p=2), [1, "1.1"], digits=6).power("0.05")
    assert [line.split()[0] for line in lines[4:7]] == ["0.10", "0.05", "0.01"]
    assert lines[5].split()[2:] == ["0.0481346", str(alone)]
    assert "biased" in lines[8] and "complete rows alone have more power" in lines[10]


@pytest.mark.parametrize("p", [3, 4])
def test_contrasts_take_the_covariance_of_the_measures(run, visits, p):
    basis = np.linalg.qr(np.array([[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1]]).T)[0]
    expected = sx.Alternative(sx.Design.complete(N=30, p=3), basis.T @ VISITS @ basis, digits=6).power("0.05")
    found = document(run, "--N", 30, "--p", p, "--cov", visits, "--contrasts", "--q", "0.05", "--certify")
    (row,) = found["powers"]
    assert (row["power"], found["design"]["p"], found["measures"]) == (str(expected), "3", list("abcd"))
    assert float(row["enclosures"]["power"][0]) == pytest.approx(float(expected))


def test_compound_symmetry_has_spherical_contrasts_even_with_dropout(run, tmp_path):
    np.savetxt(tmp_path / "cs.txt", np.eye(4) + 2, fmt="%d")
    result = run("power", "--rows", "30,20", "--columns", "2,2", "--cov", tmp_path / "cs.txt", "--contrasts")
    assert "0.0500000  0.0500000" in result.stdout and "hypothesis is true" in result.stdout


def test_subjects_without_a_contrast_count_in_N(run):
    options = ("--variances", "9,1,1", "--contrasts", "--target", "0.7")
    (alone,), (more,) = (
        document(run, *options, *dropout)["sample_sizes"] for dropout in ((), ("--columns", "1,2", "--dropout", "0.5"))
    )
    assert int(more["N"]) == 2 * int(alone["N"]) and more["design"] == alone["design"]


@pytest.mark.slow
def test_a_design_lends_its_shares_to_the_target_and_the_plot(run, tmp_path):
    options = ("--variances", "5,1x2", "--target", "0.7", "--digits", 3)
    found = document(run, "--rows", "12,9", "--columns", "2,1", *options, "--plot", tmp_path / "curve.svg")
    expected = sx.sample_size([5, 1, 1], "0.7", dropout="0.25", columns=(2, 1), digits=3)
    assert [(row["N"], row["power"]) for row in found["sample_sizes"]] == [(str(expected.N), str(expected.power))]
    assert f"least N = {expected.N}" in (tmp_path / "curve.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--N 9 --p 2", "--variances"),
        ("--variances 2,1", "design is missing"),
        ("--N 9 --p 3 --variances 2,1", "wrong size"),
        ("--N 9 --p 2 --variances 2,1,1", "add --contrasts"),
        ("--N 9 --p 2 --variances 2,-1", "--variances"),
        ("--N 9 --p 2 --variances 2,1 --contrasts", "3 measures"),
        ("--N 9 --p 2 --variances 2,1 --q 5", "--q"),
        ("--N 9 --p 2 --variances 2,1 --sheet a", "--sheet"),
        ("--N 9 --p 2 --variances 2,1 --plot curve.doc", ".png"),
        ("--N 9 --p 2 --variances 2,1 --dropout 0.2", "goes with --target"),
        ("--N 9 --p 2 --variances 2,1 --hypothesis independence", "sphericity only"),
        ("--variances 2,1 --target 0.8 --dropout 0.2", "--columns 1,1"),
        ("--variances 1,1 --target 0.8", "cannot be reached"),
        ("--rows 20,9 --columns 1,1 --groups 2,1 --variances 2,1 --target 0.8", "loses a group"),
        ("--rows 20,9 --columns 2,2 --variances 2,1,1,1 --contrasts", "not block diagonal"),
    ],
)
def test_refusals_name_their_cause(run, arguments, cause):
    result = run("power", *arguments.split())
    assert result.exit_code == 2 and cause in result.stderr and not result.stdout


@pytest.mark.parametrize("more", [(), ("--contrasts",), ("--groups", 2)])
def test_the_covariance_counts_the_columns_of_complete_data(run, more):
    options = ("--N", 30, "--variances", "2,1,1", "--q", "0.05", *more)
    assert document(run, *options) == document(run, *options, "--p", 3)


@pytest.mark.parametrize(("share", "shown"), [("1/3", "33.3%"), ("0.9999", "99.99%")])
def test_a_share_of_dropouts_is_never_shown_as_all(run, share, shown):
    result = run("power", "--variances", "9,1,1", "--target", "0.5", "--columns", "2,1", "--dropout", share)
    assert f"dropout of {shown}" in result.stdout
