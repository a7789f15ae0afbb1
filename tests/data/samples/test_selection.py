"""The options that choose rows and columns. Each must give what the table gives once it is edited by hand."""

import random
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest

import sphexact as sx
from sphexact.data.formats.packed import GAP, Packed
from sphexact.data.samples.plain_numbers import plain_measure
from tests.data.samples.trial import ARM, BY_ARM, CLEAN, LONG, POOLED, ROLES, VALUES, WEEKS, figures, melted, text

OTHERS = CLEAN[:3].assign(id=["X1", "X2", "X3"], week0=[40.1, 3.2, 17.7], week4=["oops", 5.5, 6.1], site=3)
MORE = pd.concat([OTHERS, CLEAN.assign(site=[1, 2] * 6)], ignore_index=True)


@pytest.mark.parametrize(
    "conditions", [["site=1,2"], ["site!=3.0"], ["site=2.00,01"], ["id!=X1", "id!=x2,X3", "site!="]]
)
def test_rows_by_condition(report, conditions):
    options = [word for condition in conditions for word in ("--where", condition)]
    wide, long = report(text(MORE), *options, *ARM), report(text(melted(MORE)), *LONG, *options, *ARM)
    python = sx.sphericity_test(MORE, True, "arm", exclude="id", where=conditions, digits=10)
    assert figures(wide) == figures(long) == figures(python) == BY_ARM and wide["doubts"] + long["doubts"] == []
    assert sum(wide["rows_left_out"].values(), []) == ["1", "2", "3"] and sum(python.left_out.values(), []) == [0, 1, 2]


def test_each_choice_says_how_many_rows_it_removed(report):
    found = report(text(MORE), "--where", "site=1,2", "--where", "id!=P01", "--complete-rows")
    assert [note.split(" removed ")[1] for note in found["notes"]] == [
        "3 of 15 rows.",
        "1 of 12 rows.",
        "2 of 11 rows.",
    ]
    assert figures(found) == figures(report(text(CLEAN[1:].dropna())))


def test_conditions_as_a_dict():
    found = sx.sphericity_test(melted(MORE), True, **ROLES, where={"site": [1, 2]}, digits=10)
    assert figures(found) == POOLED


def test_a_summary_of_all_rows_is_still_found(report):
    table = pd.concat([CLEAN, CLEAN[WEEKS].agg(["mean"]).round(2).assign(id="Ø")])
    assert figures(report(text(table), "--where", "arm!=control")) == figures(report(text(CLEAN[6:])))


def test_a_measure_in_a_condition_stays_a_measure(report):
    assert figures(report(text(CLEAN), "--where", "week0!=21.40")) == figures(report(text(CLEAN[1:])))


def test_a_value_that_no_row_has(report):
    assert "no row has 'drgu' in arm" in report(text(CLEAN), "--where", "arm!=drgu")["doubts"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--where", "week0>20"], "is not a condition"),
        (["--where", "arm=__import__('os')"], "No row is left"),
        (["--where", "place=1"], "no column 'place'"),
        (["--measures", "week*", "--exclude", "w*"], "No measure is left"),
        (["--measures", "week0:week9"], "no column 'week0:week9'"),
        (["--measures", "week0,week4,week0"], "given twice"),
    ],
)
def test_refusals(refusal, options, message):
    assert message in refusal(text(CLEAN), *options)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--measures", "week4:week12"], WEEKS[1:]),
        (["--measures", "week12:week4"], WEEKS[:0:-1]),
        (["--measures", "week8,WEEK*"], ["week8", "week0", "week4", "week12"]),
        (["--measures", "week*", "--exclude", "*2"], WEEKS[:3]),
        (["--exclude", "week0"], WEEKS[1:]),
    ],
)
def test_ranges_patterns_and_exclusions(report, options, expected):
    complete = CLEAN.dropna()
    wide, long = report(text(complete), *options), report(text(melted(complete)), *LONG, *options)
    matrix = report(complete[WEEKS].cov().round(12).to_csv(), "--covariance", 10, *options)
    assert wide["columns"] == matrix["columns"] == [name[6:] for name in long["columns"]] == expected
    assert wide["W"] == long["W"] == matrix["W"] == report(text(complete[expected]))["W"]


def test_sets_take_ranges_and_patterns():
    table = CLEAN[WEEKS].set_axis(["q1", "q2", "q3", "age"], axis=1).dropna()
    found = [
        sx.exact_test(table, "independence", sets=sets, digits=9) for sets in (["q*", "age"], ["q1:q3", "age"], [3, 1])
    ]
    assert found[0].W == found[1].W == found[2].W


def test_a_name_with_a_colon_or_a_star_means_itself(report):
    table = CLEAN[WEEKS].set_axis(["a", "a:b", "b", "a*"], axis=1)
    assert report(text(table), "--measures", "a:b,a*", contrasts=False)["columns"] == ["a:b", "a*"]
    assert sx.sphericity_test(table, measures="a:b:a*", digits=3).columns == ["a:b", "b", "a*"]


def test_subjects_in_columns(report):
    turned = CLEAN.set_index("id").T
    assert figures(report("A title\n" + turned.to_csv(), "--transpose", *ARM)) == BY_ARM
    assert figures(report("a,b\n" + turned.to_csv(), "--transpose", "--header", 2, *ARM)) == BY_ARM
    assert figures(sx.sphericity_test(turned, True, "arm", transpose=True, digits=10)) == BY_ARM
    named = CLEAN.set_index("id")[WEEKS].T.reset_index()
    for data in (VALUES.T, VALUES.T.tolist(), named, pl.DataFrame(named.to_dict("list"))):
        assert figures(sx.sphericity_test(data, True, transpose=True, digits=10)) == POOLED


@pytest.mark.parametrize("letters", ["0123456789" * 3 + ".-", "019.-+eNA "])
def test_the_quick_reading_of_numbers_is_exact(letters):
    rng, read = random.Random(letters), 0
    for _ in range(3000):
        cells = ["".join(rng.choices(letters, k=rng.choice([0, 1, 2, 3, 5, 18, 20]))) for _ in range(rng.randint(1, 3))]
        if measure := plain_measure("x", GAP.join(cells)):
            values = [
                n * measure.unit if seen else None for n, seen in zip(measure.integers, measure.observed, strict=True)
            ]
            assert values == [None if cell in ("", "NA", "NAN") else Decimal(cell) for cell in cells]
            read += 1
    assert read > 100


def test_packed_cells_are_the_cells():
    cells = [str(k) * (k % 4) for k in range(3000)]
    packed = Packed.of(cells)
    assert list(packed) == [packed[k] for k in range(3000)] == cells and packed[-2:] == cells[-2:]
