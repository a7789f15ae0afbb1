"""What every registered hypothesis must pass. A new one needs only its entry in examples.py.

One that is defined outside the library passes too, which proves that a hypothesis needs no change beyond its own file.
"""

import csv
import json
import pickle
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import sphexact as sx
from sphexact.distributions.approximations import METHODS
from sphexact.hypotheses import HYPOTHESES, find_test, make_hypothesis
from sphexact.hypotheses.base import Hypothesis, Traits
from sphexact.hypotheses.describe import sizes_text
from tests.data.analysis.simulated import assert_follows, csv_text, dropout_data
from tests.hypotheses.examples import EXAMPLES, GROUPS, N

OUTSIDER = "antedependence"
NAMES = [*HYPOTHESES, OUTSIDER]
DESIGNS = [(name, *design) for name, examples in EXAMPLES.items() for design in examples.designs]
NULL_DATA = [(name, case) for name, examples in EXAMPLES.items() for case in examples.null_data]
ON_DATA = [name for name, examples in EXAMPLES.items() if examples.null_data]


@pytest.fixture(scope="module", autouse=True)
def outsider():
    """It is registered while these tests run, after the library and its commands were loaded."""
    kind = import_module("tests.hypotheses.antedependence").Antedependence
    HYPOTHESES.setdefault(OUTSIDER, kind)  # Python runs the file once, and this fixture may run again
    yield
    del HYPOTHESES[OUTSIDER]


def test_defining_a_hypothesis_registers_it(monkeypatch):
    monkeypatch.setattr("sphexact.hypotheses.base.HYPOTHESES", registry := dict(HYPOTHESES))

    class Named(Hypothesis):
        hypothesis, _traits = "named", Traits(title="test")

    class Unnamed(sx.Independence):
        pass

    assert registry == {**HYPOTHESES, "named": Named}
    with pytest.raises(TypeError, match="'independence' is that of Independence"):

        class Namesake(Hypothesis):
            hypothesis = "independence"

    with pytest.raises(TypeError, match="must declare `_traits`"):

        class Bare(Hypothesis):
            hypothesis = "bare"


@pytest.mark.parametrize("name", NAMES)
def test_it_has_examples(name):
    assert EXAMPLES[name].designs and bool(EXAMPLES[name].null_data) == HYPOTHESES[name]._has_statistic()


@pytest.mark.parametrize(("name", "sizes", "f"), DESIGNS)
def test_f_counts_the_parameters_that_it_removes(name, sizes, f):
    design = make_hypothesis(name, **sizes)
    assert sx.LargeSample(design).f == f and set(design._usual_methods()) <= set(METHODS)


@pytest.mark.parametrize(("name", "sizes", "f"), DESIGNS)
def test_its_repr_its_sizes_and_its_pickle_give_it_back(name, sizes, f):
    design = make_hypothesis(name, **sizes)
    sx.Exact(design).mean()  # whatever that caches must not matter
    copies = [
        eval(repr(design), {type(design).__name__: type(design)}),
        make_hypothesis(name, **design._sizes()),
        pickle.loads(pickle.dumps(design)),
    ]
    others = [make_hypothesis(other, **given) for other, given, _ in DESIGNS]
    assert copies == [design] * 3 and len({*copies, *others}) == len(DESIGNS)
    with pytest.raises(AttributeError):
        design.rows = (1,)


@pytest.mark.parametrize(("name", "sizes", "f"), DESIGNS)
def test_eval_takes_its_sizes(run, name, sizes, f):
    design = make_hypothesis(name, **sizes)
    flags = [word for keyword, size in design._sizes().items() for word in (f"--{keyword}", sizes_text(size, ","))]
    done = run("eval", "exact.sf", "--hypothesis", name, *flags, "--scale", "lrt", "--x", f, "--digits", 8)
    assert str(sx.Exact(design, scale="lrt", digits=8).sf(f)) in done.stdout, done.stderr


@pytest.mark.parametrize("suite", ["typical", "hard"])
@pytest.mark.parametrize("name", NAMES)
def test_check_passes_its_vectors_and_fails_a_wrong_value(run, tmp_path, name, suite):
    path = tmp_path / "vectors.csv"
    done = run("vectors", "exact.mean", "--hypothesis", name, "--suite", suite, "--out", path)
    assert done.exit_code == 0, done.stderr
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert len(rows) >= 8 and {row.get("hypothesis", "sphericity") for row in rows} == {name}
    assert run("check", path).exit_code == 0
    rows[0]["value"] = 1.00123456789 * float(rows[0]["value"])
    assert run("check", "-", input=csv_text([rows[0], rows[0].values()])).exit_code == 1


@pytest.mark.parametrize(("name", "case"), NULL_DATA)
def test_its_statistic_is_the_textbooks_and_follows_its_law(name, case):
    options, simulate, statistic = EXAMPLES[name].null_data[case]
    draws = np.random.default_rng(3).normal(size=(800, N, 6))
    data = simulate(draws[0])
    result = sx.exact_test(data, name, digits=15, **options)
    assert float(result.statistic) == pytest.approx(statistic(data), rel=1e-9)
    assert float(result.pvalue) == pytest.approx(float(sx.Exact(result.design, scale="lrt").sf(statistic(data))), 1e-8)
    assert_follows(result.design, [statistic(simulate(z)) for z in draws])
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    assert all(str(result.pvalue) in shown for shown in (str(result), result._repr_html_()))
    assert result.to_records()[0]["pvalue"] == float(str(result.pvalue))


@pytest.mark.filterwarnings("ignore::sphexact.DataWarning")
@pytest.mark.parametrize("name", ON_DATA)
def test_a_perfect_fit_has_the_statistic_zero(name):
    data, options = EXAMPLES[name].perfect_fit
    result = sx.exact_test(data, name, **options)
    assert result.statistic.enclosure == (0, 0) and result.pvalue == result.W == 1
    assert all(test.statistic == 0 and test.pvalue == 1 for test in result.usual)


def plain_data(name, dropouts=0):
    traits = find_test(name)._traits
    p, dropouts = 30 if traits.transposed else 4, 3 if traits.tests_dropout else dropouts
    return dropout_data(1, [p - 1] * dropouts + [p] * (N - dropouts)).round(3)


NULL_VALUES = {"null_mean": 1, "null_cov": np.eye(4) + 1}


def plain_options(name):
    traits = find_test(name)._traits
    groups = {"groups": GROUPS} if traits.takes_groups else {}
    return groups | {option: value for option, value in NULL_VALUES.items() if option in traits.options}


def summaries(name):
    """The arguments that stand for the rows of `plain_data`: each group's matrix, size and means."""
    data = plain_data(name)
    parts = [data[GROUPS == k] for k in range(3)] if "groups" in plain_options(name) else [data]
    sizes, means = [len(part) for part in parts], [part.mean(axis=0) for part in parts]
    return {"data": [np.cov(part.T) for part in parts], "groups": None, "N": sizes, "means": means}


@pytest.mark.parametrize("contrasts", [False, True])
@pytest.mark.parametrize("name", ON_DATA)
def test_matrices_sizes_and_means_stand_for_the_rows(name, contrasts):
    traits = find_test(name)._traits
    options = {"hypothesis": name, "contrasts": contrasts and not traits.why_no_contrasts, **plain_options(name)}
    if not traits.takes_matrix:
        with pytest.raises(sx.InputError, match="give the rows"):
            sx.exact_test(np.diag([1, 2, 3, 4]), name, N=20)
        return
    of_rows = sx.exact_test(plain_data(name), digits=8, **options)
    of_matrices = sx.exact_test(digits=8, **options | summaries(name))
    assert str(of_matrices) == str(of_rows) and of_matrices.design == of_rows.design
    for estimate in ("mean", "covariance"):
        np.testing.assert_allclose(
            *(getattr(result, estimate).astype(float) for result in (of_matrices, of_rows)), 1e-7
        )


@pytest.mark.parametrize("name", ON_DATA)
def test_the_command_reports_it(run, tmp_path, name):
    options, data = plain_options(name), plain_data(name)
    header = ["arm", *(f"y{j}" for j in range(data.shape[1]))]
    table = csv_text([header, *([f"arm{k}", *row] for k, row in zip(GROUPS, data, strict=True))])
    arguments = ["test", "-", "--hypothesis", name, "--digits", 8]
    (tmp_path / "null.csv").write_text(csv_text(NULL_VALUES["null_cov"]))
    flags = {"groups": ["--group", "arm"], "null_mean": ["--null-mean", 1]}
    flags["null_cov"] = ["--null-cov", tmp_path / "null.csv"]
    arguments += [word for option in options for word in flags[option]]
    found = json.loads(run(*arguments, "--format", "json", input=table).stdout)
    assert found["pvalue"] == str(sx.exact_test(data, name, digits=8, **options).pvalue)
    text = " ".join(run(*arguments, input=table).stdout.split())
    assert all(part in text for part in (find_test(name)._traits.title, found["hypothesis"], found["pvalue"]))


def assert_traits_hold(name):
    traits = find_test(name)._traits
    trials = [
        ({"contrasts": True}, traits.why_no_contrasts is None, "contrasts="),
        ({"covariates": np.arange(N) % 7}, traits.why_no_covariates is None and traits.takes_groups, "covariates="),
        ({"groups": GROUPS}, traits.takes_groups, "groups="),
        ({"groups": None}, traits.least_groups == 1, "groups="),
        ({"data": plain_data(name, dropouts=1)}, traits.takes_dropout, "complete data"),
        *(({option: value}, option in traits.options, f"{option}= belongs") for option, value in NULL_VALUES.items()),
        *(({option: None}, option not in traits.options, f"needs {option}=") for option in NULL_VALUES),
        ({"sets": (2, 2)}, "sets" in traits.options, "sets="),
    ]
    for change, is_allowed, remedy in trials:
        arguments = {"data": plain_data(name), "hypothesis": name, "digits": 3, **plain_options(name), **change}
        if is_allowed:
            assert 0 < sx.exact_test(**arguments).pvalue <= 1
        else:
            with pytest.raises(sx.InputError, match=remedy):
                sx.exact_test(**arguments)


@pytest.mark.parametrize("name", ON_DATA)
def test_it_takes_what_it_declares_and_refuses_the_rest(name):
    assert_traits_hold(name)


def test_the_narrowest_traits_hold_too(monkeypatch):
    kind = HYPOTHESES[OUTSIDER]
    narrowest = replace(kind._traits, takes_groups=False, takes_dropout=False)
    monkeypatch.setattr(kind, "_traits", narrowest)
    assert_traits_hold(OUTSIDER)
    assert repr(make_hypothesis(OUTSIDER, sizes=[9], columns=3)) == "Antedependence(rows=9, columns=3)"
    with pytest.raises(sx.InputError, match="for one group"):
        make_hypothesis(OUTSIDER, sizes=[9, 9], columns=3)


def test_a_law_without_a_statistic_refuses_data(monkeypatch):
    monkeypatch.delattr(HYPOTHESES[OUTSIDER], "_ratios")
    with pytest.raises(sx.InputError, match="no statistic on data"):
        sx.exact_test(plain_data("sphericity"), OUTSIDER)


@pytest.mark.parametrize("name", [name for name in ON_DATA if name != OUTSIDER])
def test_the_manuals_table_says_what_it_allows(name):
    lines = (Path(__file__).parents[2] / "docs/reference/hypotheses.md").read_text(encoding="utf-8").splitlines()
    (row,) = [line for line in lines if line.startswith(f"| [`{name}`]")]
    traits = find_test(name)._traits
    takes_covariates = traits.takes_groups and not traits.why_no_covariates
    allowed = [not traits.why_no_contrasts, takes_covariates, traits.takes_dropout, traits.takes_matrix]
    assert [cell.strip() != "no" for cell in row.split("|")[-5:-1]] == allowed
