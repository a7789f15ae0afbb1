"""A result shown with fewer digits is the true value rounded, or an error."""

import decimal
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sphexact as sx
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import _unpickle
from tests.release.surface import FROZEN

D = sx.Design(N1=41, N2=20, p1=5, p2=5)
TWO = sx.Design.complete(N=4, p=2)  # X is exponential with mean 1, so logsf(x) = −x
both_ways = pytest.mark.parametrize("certify", [False, True])


def computed(value, digits=6, certify=False):
    """A result whose true value is this rational, though the library does not know that."""
    return Evaluator(digits, certify).real(lambda ar: ar.num(Fraction(value)) * ar.pi / ar.pi)


@both_ways
@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("gap", [8, 20, 35])
@pytest.mark.parametrize(
    ("tie", "spec", "below", "above"),
    [
        ("0.125", ".2f", "0.12", "0.13"),
        ("0.135", ".1e", "1.3e-1", "1.4e-1"),
        ("-0.85", ".1g", "-0.9", "-0.8"),
        ("0.125", ".0%", "12%", "13%"),
        ("0.5", ".0f", "0", "1"),
        ("0.005", "+.2f", "+0.00", "+0.01"),
        ("9.95", ".2", "9.9", "10"),
        ("99.5", "*>8.1E", "**9.9E+1", "**1.0E+2"),
        ("1234.5", ",.0f", "1,234", "1,235"),
    ],
)
def test_beside_a_tie(tie, spec, below, above, gap, side, certify):
    value = computed(Fraction(tie) + Fraction(side, 10**gap), certify=certify)
    assert format(value, spec) == format(pickle.loads(pickle.dumps(value)), spec) == (above if side > 0 else below)


@both_ways
def test_public_values_beside_a_tie(certify):
    # ppf(q) = −log(1 − q) > q, and L1(v) > v/6.
    assert f"{sx.Exact(TWO, scale='X', digits=5, certify=certify).ppf('1.25e-30'):.1e}" == "1.3e-30"
    assert f"{sx.L1('15e-30', digits=5, certify=certify):.0e}" == "3e-30"
    assert f"{sx.L1('-9e-30', digits=5, certify=certify):.0e}" == "-1e-30"
    many = sx.Exact(TWO, scale="X", digits=5).logsf([f"0.125{'0' * 25}1", "0.13", "0.14"])
    assert f"{many[0]:.2f}" == "-0.13"


@both_ways
@pytest.mark.parametrize("offset", [0, Fraction(1, 10**200)])
def test_a_tie_that_cannot_be_told_from_its_neighbours_is_an_error(offset, certify):
    value = computed(Fraction("0.125") + offset, certify=certify)
    assert (f"{value:.3f}", f"{value:.1f}", str(value)) == ("0.125", "0.1", "0.125000")
    with pytest.raises(sx.PrecisionError, match="tie.*one digit more"):
        f"{value:.2f}"
    with pytest.raises(sx.PrecisionError, match="tie"):
        round(value, 2)


@both_ways
def test_exactly_known_ties_go_to_the_even_digit(certify):
    bounds = sx.ErrorBounds(D, digits=8, certify=certify)
    constant = Evaluator(8, certify).constant
    for value, spec, text in [
        (bounds.m0, ".1f", "14.8"),
        (bounds.bound2().v, ".1f", "1.0"),
        (constant(Fraction("0.85")), ".1f", "0.8"),
        (constant(Fraction("0.125")), ".1e", "1.2e-1"),
        (constant(Fraction("0.85") + Fraction(1, 10**500)), ".1f", "0.9"),
    ]:
        assert format(value, spec) == format(pickle.loads(pickle.dumps(value)), spec) == text


def test_a_released_pickle_without_an_enclosure_claims_no_more_than_its_digits():
    value = _unpickle([(0, 2**40 + 1, -43, 41)], 5)
    assert (str(value), f"{value:.3f}", value.enclosure) == ("0.12500", "0.125", None)
    with pytest.raises(sx.PrecisionError):
        f"{value:.2f}"
    assert [str(_unpickle([raw], 5)) for raw in [(0, 0, -456, -2), (1, 0, -789, -3), (0, 0, 0, 0)]] == [
        "inf",
        "-inf",
        "0",
    ]


def test_a_released_pickle_keeps_its_grid_point_exact():
    bound = pickle.loads((FROZEN / "0.1.0.pickle").read_bytes())["bound"]
    assert (str(bound.v), f"{bound.v:.1f}", bound.boundary) == ("0.95000000", "1.0", ())


@settings(max_examples=150)
@given(st.integers(-(10**12), 10**12).filter(bool), st.integers(-20, 0), st.integers(0, 8), st.sampled_from("eEfg%"))
def test_formats_are_those_of_the_exact_decimal(units, power, precision, kind):
    exact, spec = Decimal(f"{units}{'0' * 12}1e{power - 13}"), f"12.{precision}{kind}"
    value = computed(exact, digits=30)
    with decimal.localcontext(rounding=decimal.ROUND_FLOOR, prec=2):  # the user's context has no say
        found = format(value, spec)
    assert found == format(exact, spec)


def test_an_exponent_beyond_decimals():
    tail = sx.Exact(TWO, scale="X", digits=8).sf("1e20")
    with mpmath.workdps(60):
        figures, exponent = mpmath.nstr(mpmath.exp(-(10**20)), 3).split("e")
    assert f"{tail:>30.2e}" == f"{figures}e{exponent}".rjust(30)
    assert (f"{tail:.3f}", float(tail), round(tail), round(tail, 5)) == ("0.000", 0, 0, 0)


def test_round():
    tiny = Fraction(1, 10**25)
    assert [round(computed(Fraction("2.5") + gap)) for gap in (-tiny, tiny)] == [2, 3]
    assert [round(computed(Fraction("-2.675") + gap), 2) for gap in (-tiny, tiny)] == [-2.68, -2.67]
    assert round(computed(10**25 + Fraction(4, 3), digits=30)) == 10**25 + 1
    assert round(computed(1251), -2) == 1300
    with pytest.raises(sx.InputError, match="digits=9"):
        round(computed("1/3"), 9)


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        ("1/3", 50, "0.33333333333333333333"),
        ("-2/3", 17, "-0.66666666666666667"),
        ("0.99999999999999999991", 19, "0.9999999999999999999"),
        ("9007199254740993.2", 0, "9007199254740993"),
        ("1.2345678e-321", 326, "1.23457e-321"),
        ("1.2345678e-400", 403, "1.235e-400"),
        ("1.2345678e400", -398, "1.23e+400"),
    ],
)
def test_round_beyond_a_float(value, decimals, text):
    rounded = round(computed(value, digits=20), decimals)
    assert str(rounded) == repr(pickle.loads(pickle.dumps(rounded))) == text
    assert float(rounded) == float(text) and rounded + 0.0 == pytest.approx(mpmath.mpf(text), rel=1e-15, abs=0)


@settings(max_examples=150)
@given(st.integers(-(10**28), 10**28).filter(bool), st.integers(-400, 400), st.integers(-1, 28))
def test_round_shows_the_exact_decimal_rounded(units, power, kept):
    exact = Decimal(f"{units}1e{power}")
    decimals = kept - 1 - exact.adjusted()
    rounded, expected = round(computed(exact, digits=40), decimals), round(Fraction(exact), decimals)
    assert Fraction(str(rounded)) == expected
    assert type(rounded) is float or kept > 15 or abs(exact.adjusted()) > 300


@both_ways
def test_float_is_the_nearest_double(certify):
    for scale, tie in [(1, 1 + Fraction(1, 2**53)), (Fraction(1, 2**1074), Fraction(5, 2))]:
        for gap in (Fraction(1, 2**160), -Fraction(1, 2**160)):
            assert float(computed(scale * (tie + gap), 17, certify)) == float(scale * (tie + gap))
    assert float(computed(-(10**400))) == -float("inf")


@both_ways
def test_complex(certify):
    # cf(t) = (1 + it) / (1 + t²), which is 0.5 + 0.5i at t = 1.
    value = sx.Exact(TWO, scale="X", digits=6, certify=certify).cf(1 + Fraction(1, 10**12))
    for copy in (value, pickle.loads(pickle.dumps(value))):
        assert (f"{copy:.0f}", f"{copy:>13.2f}", f"{copy}") == ("0+0j", "   0.50+0.50j", "(0.500000 + 0.500000j)")
    with pytest.raises(sx.InputError, match="digits=9"):
        f"{value:.9f}"


def test_arithmetic_on_a_complex_result_gives_a_usable_number():
    total = mpmath.mpf(1) + sx.Exact(TWO, scale="X", digits=20).cf(1)
    assert complex(total) == pickle.loads(pickle.dumps(total)) == 1.5 + 0.5j and "1.5" in str(total)
