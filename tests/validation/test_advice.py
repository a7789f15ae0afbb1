"""An error names what exists where the user is."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sphexact as sx
from sphexact.testing import check, vectors


def test_python_has_no_decimal_option(tmp_path):
    (path := tmp_path / "mine.csv").write_text("quantity;N;p;scale;x;value\nexact.sf;12;2;X;1,250;0.001\n")
    with pytest.raises(sx.InputError, match="--decimal comma. That is for the command .* a data frame"):
        check(path)


def test_whoever_asks_for_a_quantity_is_not_sent_to_a_method():
    with pytest.raises(sx.InputError, match="The Fourier bound exists") as refusal:
        vectors("bounds.m", hypothesis="independence")
    assert "()" not in str(refusal.value)


def test_a_design_for_a_sample_size_is_not_ignored():
    with pytest.raises(sx.InputError, match="does not depend on a design"):
        vectors("sample_size", design=sx.Design.complete(N=20, p=3))


@pytest.mark.parametrize("source", [pd.Series([1, 2]), np.array(3), xr.DataArray([1, 2]), xr.DataArray(3), 5, None])
def test_what_has_no_rows_to_check_is_refused(source):
    with pytest.raises(sx.InputError, match="cannot be checked|does not map columns"):
        check(source)
