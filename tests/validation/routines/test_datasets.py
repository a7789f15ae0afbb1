"""The reference data sets: frozen, exact in doubles, and within the reach of plain numpy."""

import hashlib
import json
import pickle
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import sphexact as sx
from sphexact.hypotheses import tests_on_data as data_tests
from sphexact.testing import check_routine, datasets
from sphexact.validation.routines.cases import OPTIONS, _optional, find_dataset
from sphexact.validation.routines.stages import staged_pvalue
from tests.validation.routines import plain

# Never edit an entry: the data sets are released for good. A new hypothesis adds its own.
FROZEN = json.loads(Path(__file__).with_name("frozen.json").read_text())
OURS = [name for name, kind in data_tests().items() if kind.__module__.startswith("sphexact")]


def options_of(case):
    return {name: getattr(case, name) for name in OPTIONS if getattr(case, name) is not None}


def digest(cases):
    parts = [(case.id, case.data, case.groups, *options_of(case).values()) for case in cases]
    text = json.dumps([[np.asarray(part).tolist() for part in one] for one in parts])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def cases_of(hypothesis, part):
    """`part` is a suite; or "variants", which is the typical suite with all that the hypothesis allows, at one p."""
    if part != "variants":
        return datasets(hypothesis, part)
    allowed = dict.fromkeys(_optional(data_tests()[hypothesis]._traits), True)
    return datasets(hypothesis, p=None if "wide" in hypothesis else 4, **allowed)


def check_cases(hypothesis, cases):
    for case in cases:
        numbers = np.concatenate([np.ravel(part) for part in (case.data, *options_of(case).values())])
        exact = [Decimal(x).normalize() for x in np.unique(numbers[~np.isnan(numbers)])]
        assert max(len(x.as_tuple().digits) for x in exact) <= 15 and case.data.size <= 10**5, case.id
        assert case.digits >= 6, case.id
        if "wide" not in hypothesis or not case.design.N2:
            found = plain.statistic(hypothesis, case.data, case.groups, case.contrasts, **options_of(case))
            # An absolute error of the statistic is a relative one of the p-value.
            assert abs(found - float(case.statistic)) <= 10.0**-case.digits * min(found, 1), case.id


@pytest.mark.parametrize(
    ("hypothesis", "part"),
    [
        pytest.param(name, part, marks=() if (name, part) == ("equal-covariances", "typical") else pytest.mark.slow)
        for name in OURS
        for part in ("typical", "hard", "variants")
    ],
)
def test_frozen_exact_and_reachable(hypothesis, part):
    cases = cases_of(hypothesis, part)
    check_cases(hypothesis, cases)
    assert digest(cases) == FROZEN[f"{hypothesis} {part}"]
    if part == "hard":
        assert {"offset", "huge", "tiny", "collinear", "p-near-n", "far-tail"} <= {case.flag for case in cases}
        assert min(case.pvalue for case in cases if case.flag == "far-tail") < 1e-20


def test_a_hypothesis_of_ones_own(monkeypatch):
    monkeypatch.setattr("sphexact.hypotheses.base.HYPOTHESES", {})  # so that importing it registers nothing
    from tests.hypotheses.antedependence import Antedependence

    monkeypatch.setitem(sx.hypotheses.HYPOTHESES, "antedependence", Antedependence)
    report = check_routine(
        lambda data, groups: {"statistic": plain.antedependence(data, groups)}, "antedependence", p=4
    )
    assert report.passed and len(report.to_records()) == 8


def test_ids_find_their_cases_and_copies_are_ones_own():
    first, *_, last = datasets("independence", p=4, sets=True, dropout=True)
    assert (last.id, last.sets, last.design.N2) == ("independence.ordinary-14.sets.dropout", (1, 3), 10)
    assert find_dataset(last.id).pvalue == last.pvalue == pickle.loads(pickle.dumps(last)).pvalue
    first.data[:] = 0
    assert datasets("independence", p=4)[0].data.any()
    for name in (
        "independence.small-0",
        "independence.small-99",
        "independence.small-5.contrasts",
        "linear.small-1",
        3,
    ):
        with pytest.raises(sx.InputError, match="is not the id"):
            find_dataset(name)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"p": 7}, "use 2, 3, 4, 5, 6 or 8"),
        ({"hypothesis": "independence", "contrasts": True}, "takes no contrasts"),
        ({"hypothesis": "compound-symmetry", "dropout": True}, "takes no dropout"),
        ({"hypothesis": "linear"}, "no statistic on data"),
    ],
)
def test_refusals(choice, message):
    with pytest.raises(sx.InputError, match=message):
        datasets(**choice)


@pytest.mark.parametrize("hypothesis", ["equal-covariances", "equal-means", "sphericity"])
def test_the_stages_are_those_of_the_certified_methods(hypothesis):
    for case in datasets(hypothesis, p=2) + datasets(hypothesis, p=4):
        for name, test in case.approximations.items():
            assert staged_pvalue(case, name) == pytest.approx(float(test.pvalue), rel=1e-11), (case.id, name)
