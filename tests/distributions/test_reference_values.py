"""The stored values of the oracle (tests/references), and the paper's own Tables 1-5."""

import csv
from decimal import Decimal
from importlib.resources import files
from pathlib import Path

import pytest

import sphexact as sx

CLASSES = {
    "exact": sx.Exact,
    "edgeworth": sx.Edgeworth,
    "cornish_fisher": sx.CornishFisher,
    "large_sample": sx.LargeSample,
    "bounds": sx.ErrorBounds,
}


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def design_of(row):
    return sx.Design(**{name: row[name] for name in ("N1", "N2", "p1", "p2")})


def label(row):
    return "-".join(cell for cell in list(row.values())[:7] if cell)


def to_printed_digits(value, printed):
    return Decimal(str(value)).quantize(Decimal(printed)) == Decimal(printed)


DATA = Path(__file__).parents[1] / "references"


@pytest.mark.parametrize("certify", [False, True])
@pytest.mark.parametrize("row", rows_of(DATA / "reference-values.csv"), ids=label)
@pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")
def test_reference_value_to_38_digits(row, certify):
    family, member = row["quantity"].split(".")
    options = {name: row[name] for name in ("order", "scale") if row[name]}
    value = getattr(CLASSES[family](design_of(row), digits=40, certify=certify, **options), member)
    if callable(value):
        value = value(**{name: row[name] for name in "xqskjlvc" if row[name]})
    value = getattr(value, "value", value)
    assert abs(Decimal(str(value)) - Decimal(row["value"])) < abs(Decimal(row["value"])) * Decimal("1e-38")


@pytest.mark.parametrize("row", rows_of(DATA / "max-errors.csv"), ids=label)
def test_maximum_error(row):
    found = sx.Edgeworth(design_of(row), row["order"], digits=20).max_error()
    assert to_printed_digits(found.value, row["max_error"])
    assert to_printed_digits(found.at, row["at"])


@pytest.mark.parametrize("row", rows_of(files("sphexact") / "paper" / "printed" / "bounds.csv"), ids=label)
def test_tables_1_to_5_as_printed(row):
    design = sx.Design.from_dof(**{name: row[name] for name in ("n", "n1", "p1", "p2")})
    bounds = sx.ErrorBounds(design, as_printed=True, digits=10)
    ours = {"m": bounds.m, "kappa2": sx.Exact(design, scale="X").var()}
    for k in "1234":
        bound = getattr(bounds, f"bound{k}")()
        ours |= {f"bound{k}": bound.value, f"v{k}": bound.v, f"c{k}": bound.c, f"cv{k}": bound.c_v}
    assert ours.pop("c1") is None
    assert [name for name, value in ours.items() if not to_printed_digits(value, row[name])] == []
