"""Every command reads a list in the same way."""

import json

import pytest

from sphexact.common.lists import choices, entries
from sphexact.errors import InputError


@pytest.mark.parametrize("text", ["2,1x2", "2 1 1", "2; 1; 1", "[2, 1, 1]", "('2', '1', '1',)", " 4 / 2, 1 x2 "])
def test_variances(run, text):
    options = ("--N", 20, "--p", 3, "--q", "0.05", "--digits", 6, "--format", "json", "--variances")
    (expected,) = json.loads(run("power", *options, "2,1,1").stdout)["powers"]
    assert json.loads(run("power", *options, text).stdout)["powers"] == [expected]
    assert json.loads(run("eval", "alternative.power", *options, text).stdout)["cases"][0]["value"] == expected["power"]


@pytest.mark.parametrize(
    ("short", "long"),
    [
        (
            "edgeworth.cdf --N 20 --p 3 --order 0:4:2 --x 0:1:0.5",
            "edgeworth.cdf --N 20 --p 3 --order 0,2,4 --x 0,0.5,1",
        ),
        ("exact.mean --rows 30,20x2 --columns 2x3", "exact.mean --rows 30,20,20 --columns 2,2,2"),
        ("exact.mean --N 10;20 --p 2..3", "exact.mean --N 10,20 --p 2,3"),
    ],
)
def test_ranges_and_repeats(run, short, long):
    result = run("eval", *short.split())
    assert result.exit_code == 0 and result.stdout == run("eval", *long.split()).stdout


def test_a_decimal_range_is_exact():
    assert choices("--q", "0.1:0.3:0.1") == ["0.1", "0.2", "0.3"]
    assert choices("--N", "25:300:25") == [str(25 * k) for k in range(1, 13)]


@pytest.mark.parametrize("text", ["1,5 2,5", "1,5; 2", "1x0", "1x60000,2x60000"])
def test_doubtful_lists_are_refused(text):
    with pytest.raises(InputError):
        entries(text)


@pytest.mark.parametrize("command", ["power", "eval alternative.power --q 0.05", "vectors alternative.power"])
def test_a_long_list_is_refused_before_it_is_read(run, command):
    result = run(*command.split(), "--N", 20, "--p", 3, "--variances", "no-number,1x9999999")
    assert result.exit_code == 2 and ("wrong size" in result.stderr or "limit of 100,000" in result.stderr)
