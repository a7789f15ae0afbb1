"""The one registry of quantities, from a name such as `exact.sf` to the library."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from difflib import get_close_matches
from typing import Any

from sphexact.common.limits import shown
from sphexact.distributions import L1, L2, L3, CornishFisher, Edgeworth, ErrorBounds, Exact, H, LargeSample
from sphexact.distributions.alternative import Alternative
from sphexact.distributions.named import Approximation
from sphexact.distributions.saddlepoint import Saddlepoint
from sphexact.distributions.sample_size import sample_size
from sphexact.errors import InputError
from sphexact.pickling import find_stored, stable_pickle, stored_name

# What a quantity can depend on besides the design, in the order of a file's columns.
DEFAULTS: dict[str, Any] = {"order": 2, "scale": "T", "as_printed": False, "modified": False, "continuous": False}
FLAGS = ("as_printed", "modified", "continuous")
ARGUMENTS = ("x", "q", "s", "k", "j", "l", "v", "c", "t", "h", "z")
INDICES = ("s", "k", "j", "l")
POWER_INPUTS = ("variances", "target", "dropout")
INPUTS = ("method", *DEFAULTS, *POWER_INPUTS, *ARGUMENTS)
# A sample size has no design, but may have these parts of one. They are None unless they are given.
OPTIONAL = ("columns", "groups", "dropout")


@stable_pickle
@dataclass(frozen=True)
class Quantity:
    """One real number: `owner(design, …).member(…).part`, or `owner(…)` for a special function."""

    name: str
    owner: Any
    member: str
    inputs: tuple[str, ...]
    meaning: str
    part: str | int | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"owner": stored_name(self.owner) or self.owner}

    def __setstate__(self, state: dict[str, Any]) -> None:
        owner = state["owner"]
        vars(self).update(state, owner=find_stored(owner) if isinstance(owner, str) else owner)

    @property
    def has_design(self) -> bool:
        return is_dataclass(self.owner)

    @property
    def keywords(self) -> tuple[str, ...]:
        """The inputs that the owner's constructor takes, whether or not this member depends on them."""
        taken = {field.name for field in fields(self.owner)} if self.has_design else set()
        return tuple(name for name in DEFAULTS if name in taken)

    @property
    def is_probability(self) -> bool:
        return self.member in ("cdf", "sf", "size", "power")

    @property
    def is_power(self) -> bool:
        """Whether it is about an alternative, which its `variances` give."""
        return "variances" in self.inputs


_OWNERS = {
    "exact": Exact,
    "edgeworth": Edgeworth,
    "cornish_fisher": CornishFisher,
    "large_sample": LargeSample,
    "saddlepoint": Saddlepoint,
    "approximation": Approximation,
    "bounds": ErrorBounds,
    "alternative": Alternative,
}
_CF = "order scale as_printed"
_LS = "order scale as_printed modified"
# name: (inputs, meaning). A third part of a name is an attribute of what the member returns.
_MEMBERS = {
    "exact.pdf": ("scale x", "density"),
    "exact.cdf": ("scale x", "Pr(statistic ≤ x)"),
    "exact.sf": ("scale x", "Pr(statistic > x), the p-value"),
    "exact.logcdf": ("scale x", "log Pr(statistic ≤ x)"),
    "exact.logsf": ("scale x", "log Pr(statistic > x)"),
    "exact.ppf": ("scale q", "the x with cdf(x) = q"),
    "exact.isf": ("scale q", "the x with sf(x) = q, the critical value"),
    "exact.cf.real": ("scale t", "characteristic function, real part"),
    "exact.cf.imag": ("scale t", "characteristic function, imaginary part"),
    "exact.cgf": ("scale s z", "s-th derivative of the cumulant generating function; s = 0 is the function"),
    "exact.cumulant": ("scale s", "s-th cumulant"),
    "exact.moment": ("scale s", "s-th moment about zero"),
    "exact.mean": ("scale", "expected value"),
    "exact.var": ("scale", "variance"),
    "exact.support.lower": ("scale", "lower end of the support"),
    "exact.support.upper": ("scale", "upper end of the support"),
    "exact.lambda_moment": ("h", "E[λ^h]"),
    "edgeworth.pdf": ("order scale x", "derivative of Q_s"),
    "edgeworth.cdf": ("order scale x", "Q_s(x)"),
    "edgeworth.sf": ("order scale x", "1 − Q_s(x)"),
    "edgeworth.cf.real": ("order scale t", "φ_{T,s}(t), real part"),
    "edgeworth.cf.imag": ("order scale t", "φ_{T,s}(t), imaginary part"),
    "edgeworth.gamma": ("k j", "γ_{k,j}"),
    "edgeworth.max_error": ("order", "sup |Pr(T ≤ x) − Q_s(x)|"),
    "edgeworth.max_error.at": ("order scale", "where the maximum error is reached"),
    "cornish_fisher.ppf": (f"{_CF} q", "approximate lower quantile"),
    "cornish_fisher.isf": (f"{_CF} q", "approximate critical value"),
    "cornish_fisher.size": ("order as_printed q", "true Type I error of that critical value"),
    "large_sample.cdf": (f"{_LS} x", "approximate Pr(statistic ≤ x)"),
    "large_sample.sf": (f"{_LS} x", "approximate Pr(statistic > x)"),
    "large_sample.ppf": (f"{_LS} q", "approximate lower quantile"),
    "large_sample.isf": (f"{_LS} q", "approximate critical value"),
    "large_sample.size": ("order as_printed modified q", "true Type I error of that critical value"),
    "large_sample.max_error": ("order as_printed modified", "sup |Pr(statistic ≤ x) − its approximation|"),
    "large_sample.max_error.at": (_LS, "where the maximum error is reached"),
    "large_sample.f": ("", "degrees of freedom of the χ² limit"),
    "large_sample.beta": ("", "β of Theorem 1"),
    "large_sample.gamma": ("", "γ of Theorem 1"),
    "large_sample.rho": ("", "ρ of Theorem 1"),
    "large_sample.gamma_star": ("", "γ* of Theorem 1"),
    "saddlepoint.pdf": ("order scale x", "saddlepoint density"),
    "saddlepoint.cdf": ("order scale x", "saddlepoint approximation to Pr(statistic ≤ x)"),
    "saddlepoint.sf": ("order scale x", "saddlepoint approximation to Pr(statistic > x)"),
    "saddlepoint.ppf": ("order scale q", "the x at which that cdf is q"),
    "saddlepoint.isf": ("order scale q", "the x at which that sf is q, the approximate critical value"),
    "saddlepoint.size": ("order q", "true Type I error of that critical value"),
    "approximation.cdf": ("method scale x", "Pr(statistic ≤ x) by a usual method, such as box-f"),
    "approximation.sf": ("method scale x", "the p-value by that method"),
    "approximation.ppf": ("method scale q", "the x at which that cdf is q"),
    "approximation.isf": ("method scale q", "the method's critical value"),
    "approximation.size": ("method q", "true Type I error of that critical value"),
    "approximation.statistic": ("method scale x", "the χ² or F that the method makes of x"),
    "approximation.df.first": ("method", "its degrees of freedom, or those of F's numerator"),
    "approximation.df.second": ("method", "those of F's denominator; inf for a χ²"),
    "bounds.m": ("", "m of Lemma 1"),
    "bounds.m0": ("", "(n1 − p − ½) / 2"),
    "bounds.b": ("s", "b_s of Lemma 1"),
    "bounds.B": ("v", "B(v) = Σ b_s v^s"),
    "bounds.R": ("k l v", "R_{k,l}(v)"),
    "bounds.c_v": ("v", "1 − 2v B(v)"),
    "bounds.F": ("t", "F(t), the decay of the characteristic function"),
    "bounds.U1": ("order v", "U₁, the bound on I₁"),
    "bounds.I2": ("order v", "the closed form of I₂"),
    "bounds.U2": ("order as_printed v c", "U₂, a bound on I₂"),
    "bounds.U2_simple": ("order as_printed v c", "Ũ₂, a simpler bound on I₂"),
    "bounds.U3": ("v", "U₃, the bound on I₃"),
    **{
        f"bounds.bound{k}{part}": ("order continuous" if k == 1 else "order as_printed continuous", f"{what}BOUND{k}")
        for k in (1, 2, 3, 4)
        for part, what in {"": "", ".v": "the v of ", ".c": "the c of ", ".c_v": "the c_v of "}.items()
        if (k, part) != (1, ".c")
    },
    "bounds.fourier": ("order", "the Fourier bound"),
    "alternative.cdf": ("scale variances x", "Pr(statistic ≤ x) if independent columns have these variances"),
    "alternative.sf": ("scale variances x", "Pr(statistic > x) if independent columns have these variances"),
    "alternative.power": ("variances q", "power of the exact sphericity test at the level q"),
}


def _quantities() -> Iterator[Quantity]:
    for name, (inputs, meaning) in _MEMBERS.items():
        family, member, *rest = name.split(".")
        part = {"lower": 0, "upper": 1, "first": 0, "second": 1}.get(rest[0], rest[0]) if rest else None
        yield Quantity(
            name, _OWNERS[family], "_df_pair" if member == "df" else member, tuple(inputs.split()), meaning, part
        )
    for family in ("exact", "cornish_fisher", "large_sample", "saddlepoint"):
        unscaled = tuple(name for name in _MEMBERS[f"{family}.isf"][0].split() if name != "scale")
        meaning = "the critical value as W or Λ, which is exp(−X): reject below it"
        yield Quantity(f"{family}.isf.W", _OWNERS[family], "_critical_W", unscaled, meaning)
    series = Quantity("", None, "", ("v",), "a series of Section 4")
    yield from (replace(series, name=function.__name__, owner=function) for function in (L1, L2, L3))
    yield Quantity("H", H, "", ("z",), "∫ arctan(u) / u² du from z to ∞")
    planning = ("columns", "groups", "variances", "target", "dropout", "q")
    yield Quantity("sample_size", sample_size, "", planning, "the least N whose power at the level q is the target")


QUANTITIES = {quantity.name: quantity for quantity in _quantities()}


def find_quantities(name: Any) -> list[Quantity]:
    """The quantity of this name, or the parts of a member that is no real number, such as `exact.cf`.

    Letter case is free, except that it tells `bounds.b` from `bounds.B`.
    """
    if not isinstance(name, str):
        raise InputError(f"quantity = {shown(name)} is not a name: give one such as 'exact.sf'.")
    if name in QUANTITIES:
        return [QUANTITIES[name]]
    folded = name.strip().casefold()
    same = [quantity for quantity in QUANTITIES.values() if quantity.name.casefold() == folded]
    if len(same) > 1 and (exact := [quantity for quantity in same if name.strip().endswith(quantity.member)]):
        same = exact
    parts = [q for q in QUANTITIES.values() if q.part is not None and q.name.casefold().rpartition(".")[0] == folded]
    if not (same or parts):
        raise InputError(f"The quantity {shown(name)} is unknown.{_suggestion(folded)}")
    return same or parts


def find_quantity(name: Any) -> Quantity:
    first, *others = find_quantities(name)
    if others:
        raise InputError(f"{shown(name)} is two numbers: name {first.name} or {others[0].name}.")
    return first


def _suggestion(folded: str) -> str:
    names = {name.casefold(): name for name in QUANTITIES}
    bare = [name for name in QUANTITIES if name.casefold().rpartition(".")[2] == folded.rpartition(".")[2]]
    close = [names[near] for near in get_close_matches(folded[:100], names, n=1, cutoff=0.5)]
    # A member without its class, or a special function with one, is better matched by its last word.
    nearest = bare[:3] if bare and ("." not in folded or "." not in bare[0]) else close
    guess = f" Did you mean {' or '.join(nearest)}?" if nearest else ""
    return f"{guess} `sphexact eval --list` shows every name."
