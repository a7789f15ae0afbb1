"""A law of one's own: any whose moments are a ratio of Γ functions, and for which our bounds are proved."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from sphexact.arithmetic.convert import finite_value
from sphexact.common.limits import MAX_PAIRS, MAX_PARAMETER_DIGITS, is_sequence, shown
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis, Traits
from sphexact.hypotheses.factors import Beta, Factor, GammaRatio, degrees_of_freedom
from sphexact.hypotheses.premise import Gammas, Unsettled, net, prove_premise, without_cancelled_poles
from sphexact.hypotheses.progressions import find_runs

if TYPE_CHECKING:
    import sympy

Rational: TypeAlias = int | float | str | Fraction | Decimal
Pair: TypeAlias = tuple[Fraction, Fraction]

_LARGEST = 10**MAX_PARAMETER_DIGITS
_ONE = Fraction(1)


class NoSizes(InputError, AttributeError):
    """Something that needs the sizes of a sample was asked of a law that has none."""


class GammaLaw(Hypothesis):
    """The law of X = −log U, where E U^h = c^h · Π Γ(a + wh)/Γ(a) ÷ Π Γ(A + Wh)/Γ(A).

    It goes wherever a `Design` does. The constant c = Π W^W / Π w^w makes 1 the largest value of U. A law is accepted
    only if it is proved that Σ w = Σ W, that f = 2 Σ (A − ½) − 2 Σ (a − ½) is positive, and that for no t the
    denominator has more poles (A + k)/W ≤ t than the numerator has.

    Parameters
    ----------
    numerator
        The pairs (a, w), of positive rationals. Text such as "0.1" or "7/3" is exact, and a float is its binary value.
    denominator
        The pairs (A, W).
    N
        The scale `lrt` is N X, which the large-sample expansions compare with χ². If U is λ itself, N is 2.

    Attributes
    ----------
    numerator, denominator
        The pairs, as Fractions.

    References
    ----------
    Box, G. E. P. (1949). A general distribution theory for a class of likelihood criteria. Biometrika 36, 317-346.

    Examples
    --------
    >>> from sphexact import Exact
    >>> law = GammaLaw([(1, 1), (5, 1)], [(2, 1), ("4.5", 1)])
    >>> Exact(law, scale="X", digits=12).sf("1.869")
    0.134993834069
    """

    hypothesis = "gamma-law"
    _traits = Traits(title="law of one's own", has_sizes=False, takes_groups=False, takes_dropout=False)

    numerator: tuple[Pair, ...]
    denominator: tuple[Pair, ...]
    _N: Fraction
    _ratio: GammaRatio

    def __init__(
        self, numerator: Iterable[Sequence[Rational]], denominator: Iterable[Sequence[Rational]], N: Rational = 2
    ) -> None:
        above = [(a, w) for a, w in _parameters("numerator", numerator, ("a", "w"))]
        below = [(A, W) for A, W in _parameters("denominator", denominator, ("A", "W"))]
        _check_weights(above, below)
        self._set_pairs(above, below, N, _as_betas(above, below))

    @classmethod
    def from_betas(cls, betas: Iterable[Sequence[Rational]], N: Rational = 2) -> GammaLaw:
        """The law for U = Π Beta(a, b)^w, with independent factors.

        Parameters
        ----------
        betas
            For each factor (a, b), or (a, b, w) if its power w is not 1. All are positive rationals.
        N
            The scale `lrt` is N X.

        Returns
        -------
        GammaLaw

        Examples
        --------
        >>> GammaLaw.from_betas([("3.5", "1.25"), (4, "1/3", 2)]).denominator[1]
        (Fraction(13, 3), Fraction(2, 1))
        """
        factors = [Beta(*given) for given in _parameters("betas", betas, ("a", "b", "w"), optional=1)]
        law = object.__new__(cls)
        law._set_pairs([(a, w) for a, _, w in factors], [(a + b, w) for a, b, w in factors], N, factors)
        return law

    @classmethod
    def from_moment(cls, expression: sympy.Expr, h: sympy.Symbol, N: Rational = 2) -> GammaLaw:
        """The law whose E[U^h] is this formula, as a paper prints it.

        The formula must be 1 at h = 0 and have the right constant c. If not, the error says by what factor it is off.

        Parameters
        ----------
        expression
            A sympy expression: products, `Product`s and powers of `gamma`, `factorial`, `rf`, `beta`, linear factors
            and constants. Every symbol but h must have its value. Text is refused, and never evaluated. A float is its
            binary value, so write `Rational(1, 3)` for a third.
        h
            The symbol of the power.
        N
            The scale `lrt` is N X.

        Returns
        -------
        GammaLaw

        Examples
        --------
        >>> from sympy import Product, gamma, symbols
        >>> h, j = symbols("h j")
        >>> factor = gamma(j + h) * gamma(j + 2) / (gamma(j) * gamma(j + 2 + h))
        >>> GammaLaw.from_moment(Product(factor, (j, 4, 5)), h)
        GammaLaw.from_betas([(4, 2), (5, 2)])
        """
        from sphexact.hypotheses.moment import Moment  # sympy takes long to import

        moment = Moment(expression, h)
        counts = Counter(moment.gammas)
        above, below = list((+counts).elements()), list((-counts).elements())
        _check_weights(above, below)
        moment.check_constants()
        return cls(above, below, N)

    def _set_pairs(self, above: list[Pair], below: list[Pair], N: Rational, betas: list[Beta] | None) -> None:
        """A product of Betas meets the premise, and its least a/w is a pole."""
        weight = positive("N", N)
        gammas = chain(((pair, 1) for pair in above), ((pair, -1) for pair in below))
        terms = find_runs(gammas if betas else _proved(net(gammas)).items(), weight)
        assert degrees_of_freedom(terms) > 0
        ratio = GammaRatio(tuple(terms), tuple(betas or ()))
        self._set(numerator=tuple(above), denominator=tuple(below), _N=weight, _ratio=ratio)

    def _factors(self) -> list[Factor]:
        return [self._ratio]

    @property
    def N(self) -> int | Fraction:  # type: ignore[override]
        """−2 log λ is N X."""
        return int(self._N) if self._N.denominator == 1 else self._N

    @property
    def rows(self) -> NoReturn:
        """A law of one's own has no rows, columns or groups: asking for them raises `InputError`."""
        raise NoSizes("A GammaLaw has no rows, columns or groups, and this needs them: give a Design or a hypothesis.")

    columns = groups = rows

    def _sizes(self) -> dict[str, Any]:
        return {"numerator": self.numerator, "denominator": self.denominator, "N": self.N}

    def __eq__(self, other: object) -> bool:
        """The order of the pairs does not matter, nor does a pair that is both above and below."""
        return isinstance(other, GammaLaw) and self._law == other._law

    def __hash__(self) -> int:
        return hash(self._law)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A GammaLaw is immutable: {name} cannot be set.")

    def __getstate__(self) -> dict[str, Any]:
        """Plain text, from which the runs are found again."""
        state = {side: [tuple(map(str, pair)) for pair in getattr(self, side)] for side in ("numerator", "denominator")}
        return {**state, "N": str(self._N)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        above, below = ([(Fraction(a), Fraction(w)) for a, w in state[side]] for side in ("numerator", "denominator"))
        self._set_pairs(above, below, state["N"], _as_betas(above, below))

    def __repr__(self) -> str:
        scale = "" if self.N == 2 else f", N={_literal(self._N)}"
        if betas := self._ratio.betas:
            return f"GammaLaw.from_betas({_literals([beta[:2] if beta.w == 1 else beta for beta in betas])}{scale})"
        return f"GammaLaw({_literals(self.numerator)}, {_literals(self.denominator)}{scale})"


def _parameters(name: str, given: Any, letters: tuple[str, ...], optional: int = 0) -> list[list[Fraction]]:
    """A user's pairs or triples. An optional entry that is left out is 1."""
    lengths = range(len(letters) - optional, len(letters) + 1)
    form = " or ".join(f"({', '.join(letters[:length])})" for length in lengths)
    entries = list(islice(given, MAX_PAIRS + 1)) if is_sequence(given) and not isinstance(given, dict) else []
    if not entries:
        raise InputError(f"{name} = {shown(given)} is not allowed: give a list with at least one {form}.")
    if len(entries) > MAX_PAIRS:
        raise InputError(f"{name} is past the limit: it may have at most {MAX_PAIRS:,} entries.")
    parameters = []
    for i, entry in enumerate(entries):
        is_ordered = type(entry) is tuple or (is_sequence(entry) and not isinstance(entry, set | frozenset | dict))
        values = list(islice(entry, len(letters) + 1)) if is_ordered else []
        if len(values) not in lengths:
            raise InputError(f"{name}[{i}] = {shown(entry)} is not allowed: each entry of the list is {form}.")
        numbers = [positive(f"{letter} of {name}[{i}]", x) for letter, x in zip(letters, values, strict=False)]
        parameters.append(numbers + [_ONE] * (len(letters) - len(numbers)))
    return parameters


def positive(name: str, value: Any) -> Fraction:
    """The exact value of a parameter, which must be within the limits."""
    number = value if type(value) is Fraction else finite_value(name, value)
    above, below = number.as_integer_ratio()
    if above <= 0:
        raise InputError(f"{name} = {shown(value)} is not allowed: it must be positive.")
    if above > below * _LARGEST or below > above * _LARGEST:
        limit = MAX_PARAMETER_DIGITS
        raise InputError(f"{name} = {shown(value)} is past the limit: it must lie between 1e-{limit} and 1e{limit}.")
    return number


def _check_weights(above: Sequence[Pair], below: Sequence[Pair]) -> None:
    w, W = (sum((weight for _, weight in pairs), Fraction(0)) for pairs in (above, below))
    if w != W:
        is_rounding = abs(w - W) * 10**12 < W
        hint = f" They differ by {float(abs(w - W)):.1e}: a float is its binary value, so write '0.1' for 0.1."
        raise InputError(
            f"The weights do not add up: Σ w = {shown(w)} in the numerator, and Σ W = {shown(W)} in the denominator. "
            f"They must be equal.{hint if is_rounding else ''}"
        )


def _as_betas(above: Sequence[Pair], below: Sequence[Pair]) -> list[Beta] | None:
    """The law as a product of Betas, if each (a, w) has an (A, w) with A ≥ a. The order as given is tried first."""
    if len(above) != len(below):
        return None
    if not all(a < A and w == W for (a, w), (A, W) in zip(above, below, strict=True)):
        above, below = _in_order(above), _in_order(below)
        if not all(a <= A and w == W for (a, w), (A, W) in zip(above, below, strict=True)):
            return None
    return [Beta(a, A - a, w) for (a, w), (A, _) in zip(above, below, strict=True) if a != A]


def _in_order(pairs: Sequence[Pair]) -> list[Pair]:
    by_weight = defaultdict(list)
    for pair in pairs:
        by_weight[pair[1].as_integer_ratio()].append(pair)
    return [pair for w in sorted(by_weight) for pair in sorted(by_weight[w], key=lambda pair: pair[0])]


def _proved(gammas: Gammas) -> Gammas:
    """The Γ functions as the engine needs them. For a negative f there is a t with n(t) < 0, which says more."""
    f = sum(times * (1 - 2 * a) for (a, _), times in gammas.items())
    try:
        if f != 0:
            gammas = without_cancelled_poles(gammas)
        prove_premise(gammas)
    except Unsettled:
        if f > 0:
            raise
    except InputError as negative:
        raise InputError(f"{negative} Also f = {shown(f)} is not positive." if f <= 0 else str(negative)) from None
    if f <= 0:
        raise InputError(
            f"This law is refused: f = 2 Σ (A − ½) − 2 Σ (a − ½) is {shown(f)}, and must be positive. "
            "Otherwise U is 1 with a positive probability, or there is no such law."
        )
    return gammas


def exact_text(number: int | Fraction) -> str:
    """A decimal if a short one is exact, and else a fraction.

    >>> exact_text(Fraction(5, 4)), exact_text(Fraction(7, 3))
    ('1.25', '7/3')
    """
    whole, part = divmod(number * 10**12, 10**12)
    return f"{whole}.{int(part):012d}".rstrip("0").rstrip(".") if part.denominator == 1 else str(number)


def _literal(number: Fraction) -> str:
    return str(number) if number.denominator == 1 else repr(exact_text(number))


def _literals(entries: Sequence[Sequence[Fraction]]) -> str:
    return f"[{', '.join('(' + ', '.join(map(_literal, entry)) + ')' for entry in entries)}]"
