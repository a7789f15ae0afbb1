"""`report`: the cumulants, error bounds, true error and critical values of one design at one order."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from sphexact.arithmetic.result import Real
from sphexact.common.failures import attempt
from sphexact.common.limits import MAX_THEOREM_ORDER, flag, whole
from sphexact.distributions import CornishFisher, Edgeworth, ErrorBounds, Exact, LargeSample
from sphexact.distributions.bound import Bound
from sphexact.distributions.summaries.design_report import LEVELS, CriticalValue, DesignReport
from sphexact.errors import PrecisionError
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.sphericity import why_not_covered

# The Fourier bound costs far more for each digit than the rest.
_FOURIER_DIGITS = 30
# An expansion of order s has s(s + 1)/2 of the γ_{k,j}: too many to read at a high order.
_GAMMA_ORDERS = 20


def report(
    design: Hypothesis,
    order: int = 2,
    *,
    scale: str = "T",
    digits: int = 15,
    certify: bool = False,
    as_printed: bool = False,
) -> DesignReport:
    """The cumulants of a design, the true error of its Edgeworth expansion beside the bounds, and critical values.

    Parameters
    ----------
    design
        A `Design`, or any other hypothesis.
    order
        The order of the expansions.
    scale
        "T", "X" or "lrt": the scale of the critical values, and of the place of the maximum error.
    digits
        Significant digits. Every value has a proved enclosure.
    certify
        Add the enclosures to the records, the JSON and the CSV.
    as_printed
        Use the paper's formulas as printed, errors included.

    Returns
    -------
    DesignReport
        It prints as `sphexact report` does. A value whose digits are not reached is None, and `failures` says why.

    References
    ----------
    Theorems 1 to 3 of Sato and Nakagawa's paper (a later version of arXiv:2603.29120).

    Examples
    --------
    >>> from sphexact import Design
    >>> found = report(Design(N1=41, N2=20, p1=5, p2=5), digits=4)
    >>> found.max_error.value, found.bounds["bound1"].value, found.critical_values["exact"]["0.05"].value
    (0.0004971, 0.02870, 1.747)
    """
    precision: dict[str, Any] = {"digits": digits, "certify": True}
    edgeworth = Edgeworth(design, whole("order", order, 0, MAX_THEOREM_ORDER), scale=scale, **precision)
    order, certify, as_printed = edgeworth.order, flag("certify", certify), flag("as_printed", as_printed)
    theorem = ErrorBounds(design, order, as_printed, **precision)
    raw, standardized = Exact(design, scale="X", **precision), Exact(design, **precision)
    indices = [(k, r - k) for r in range(1, min(order, _GAMMA_ORDERS) + 1) for k in range(1, r + 1)]
    failures: dict[str, str] = {}
    cumulants = {
        s: attempt(failures, f"cumulants.{s}", (raw if s < 3 else standardized).cumulant, s)
        for s in range(1, max(order, 2) + 3)
    }
    bounds = _bounds(theorem, failures)
    critical_values = _critical_values(design, order, as_printed, {"scale": scale, **precision}, failures)
    notes = list(_notes_on_bounds(theorem, bounds))
    if order > _GAMMA_ORDERS:
        notes.append(f"The γ(k,j) are shown for k + j ≤ {_GAMMA_ORDERS}.")
    if "modified_large_sample" not in critical_values:
        notes.append("The modified large-sample expansion does not exist: ρ ≤ 0.")
    return DesignReport(
        design=design,
        order=order,
        scale=scale,
        digits=edgeworth.digits,
        certify=certify,
        as_printed=as_printed,
        cumulants=cumulants,
        m=None if why_not_covered(design) else attempt(failures, "m", lambda: theorem.m),
        gamma={(k, j): attempt(failures, f"gamma.{k},{j}", edgeworth.gamma, k, j) for k, j in indices},
        max_error=attempt(failures, "max_error", edgeworth.max_error),
        bounds=bounds,
        critical_values=critical_values,
        notes=notes,
        failures=failures,
    )


def _bounds(theorem: ErrorBounds, failures: dict[str, str]) -> dict[str, Bound | None]:
    def fourier() -> Bound:
        return Bound(replace(theorem, digits=min(theorem.digits, _FOURIER_DIGITS)).fourier(), None, None, None)

    methods: dict[str, Callable[[], Bound]] = {"fourier": fourier}
    if not why_not_covered(theorem.design):
        methods |= {f"bound{kind}": getattr(theorem, f"bound{kind}") for kind in range(1, 5)}
    return {name: attempt(failures, f"bounds.{name}", method) for name, method in methods.items()}


def _critical_values(
    design: Hypothesis, order: int, as_printed: bool, options: dict[str, Any], failures: dict[str, str]
) -> dict[str, dict[str, CriticalValue]]:
    def at_levels(function: Callable[[Any], Any], method: str, field: str) -> list[Real | None]:
        try:
            return list(function(LEVELS))  # together, they share the work
        except PrecisionError:
            return [attempt(failures, f"critical_values.{method}.{q}.{field}", function, q) for q in LEVELS]

    expansions = {
        "cornish_fisher": CornishFisher(design, order, as_printed and not why_not_covered(design), **options),
        "chi_square": LargeSample(design, 0, **options),
        "large_sample": LargeSample(design, order, as_printed=as_printed, **options),
    }
    if LargeSample(design).rho > 0:
        expansions["modified_large_sample"] = LargeSample(design, order, True, as_printed, **options)
    found = {"exact": [CriticalValue(x, None) for x in at_levels(Exact(design, **options).isf, "exact", "value")]}
    for method, expansion in expansions.items():
        values, sizes = at_levels(expansion.isf, method, "value"), at_levels(expansion.size, method, "size")
        found[method] = list(map(CriticalValue, values, sizes))
    return {method: dict(zip(LEVELS, entries, strict=True)) for method, entries in found.items()}


def _notes_on_bounds(theorem: ErrorBounds, bounds: dict[str, Bound | None]) -> Iterator[str]:
    if reason := why_not_covered(theorem.design):
        yield f"m and BOUND1-4 do not exist: {reason}."
        if theorem.as_printed:
            yield "Theorem 3 as printed needs m, so the corrected Cornish-Fisher expansion is shown."
    elif theorem.design.p < 3:
        yield "BOUND1-4 are infinite: the integral U3 diverges for p < 3."
    else:
        for name, condition in (("bound3", "c > 2π/(mv)²"), ("bound4", "mv ≥ √2")):
            if (bound := bounds[name]) is not None and bound.v is None:
                yield f"{name.upper()} is infinite: m is too small for any grid point to have {condition}."
