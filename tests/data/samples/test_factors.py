"""Factors that are given, and those that names spell."""

import shlex
from itertools import product

import numpy as np
import pandas as pd
import pytest

from sphexact import InputError
from sphexact.data.samples.entry import from_data
from sphexact.data.samples.options import Options
from tests.data.samples.trial import sample_of, text


def table(names):
    return pd.DataFrame(np.random.default_rng(5).normal(50, 9, (15, len(names))).round(1), columns=names)


def crossed(form, *levels):
    return [form.format(*cell) for cell in product(*levels)]


@pytest.mark.parametrize(
    ("names", "offer"),
    [
        (crossed("{}.{}", ["pre", "post"], "123"), "--factor A=pre,post --factor B=1,2,3."),
        (crossed("rt_{}_{}_ms", ["links", "rechts"], ["kurz", "lang"]), "A=links,rechts --factor B=kurz,lang."),
        (crossed("{1}{0}", ["Low", "High"], ["day", "night"]), "--factor A=Low,High --factor B=day,night."),
        (crossed("a{}b{}c{}", "12", "12", "123"), "2 × 2 × 3 cells"),
        (crossed("x{}{}", "12", "123"), "--factor A=x1,x2 --factor B=1,2,3."),
        (
            ["teacold", "teawarm", "milkcold", "milkwarm", "watercold", "waterwar"],
            "tea,milk,water --factor B=cold,warm",
        ),
        (["a_1", "b_2", "a_2", "b_1"], "--measures a_1,b_1,a_2,b_2."),
    ],
)
def test_names_that_spell_a_crossing(names, offer):
    assert offer in sample_of(table(names)).doubts[0]


@pytest.mark.parametrize(
    "names",
    [
        [f"t{k}" for k in range(1, 25)],
        crossed("t{}{}", "01", "05"),
        crossed("h{}.{}", "12", "05"),
        ["pre1", "pre2", "post1", "post3"],
    ],
)
def test_names_that_do_not(names):
    assert not sample_of(table(names)).doubts


def test_the_options_offered_settle_the_doubt(report):
    content = text(table(["left hand_1", "right hand_2", "left hand_2", "right hand_1", "left hand_3", "right hand_3"]))
    (doubt,) = report(content)["doubts"]
    found = report(content, *shlex.split(doubt.split("give ")[1].removesuffix(".")))
    assert found["doubts"] == [] and len(found["effects"]) == 3


@pytest.mark.parametrize(
    ("factors", "is_doubted"),
    [
        ({"phase": 2, "hour": 3}, False),
        (["phase=before,after", "hour=1,2,3"], False),
        ({"hour": 3, "phase": 2}, True),
        ({"phase": ["post", "pre"], "hour": 3}, True),
    ],
)
def test_factors_are_held_against_the_names(factors, is_doubted):
    sample = from_data(table(crossed("{}.{}", ["pre", "post"], "123")), Options(factors=factors))
    assert bool(sample.doubts) == is_doubted and {factor.name for factor in sample.factors} == {"phase", "hour"}


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        (["a=2", "b=2"], "2 × 2 = 4 cells, and there are 6 measures"),
        (["a=2", "a=3"], "names a factor twice"),
        (["a"], "needs a name and its levels"),
        (["a=x,x,y", "b=2"], "two or more different names"),
        (["a=", "b=6"], "two or more different names"),
        ({"a": 1, "b": 6}, "at least 2"),
        ({"a": 10**12}, "past the limit"),
        ({"a:b": 6}, "a colon marks an interaction"),
    ],
)
def test_bad_factors(factors, message):
    with pytest.raises(InputError, match=message):
        from_data(table(list("uvwxyz")), Options(factors=factors))
