"""The upper tail of F, which is I_y(a, b) with a = df₂/2, b = df₁/2 and y/(1 − y) = z = df₂/(df₁ F).

Arb's incomplete beta function takes minutes in the far tail when df₂ is in the millions, as Box's is. `bits` only
chooses where a series is cut: its remainder is always added.
"""

from __future__ import annotations

from itertools import count

from flint import arb

from sphexact.arithmetic.ball import plus_minus


def f_tail(df1: int | arb, df2: arb, F: arb, bits: int) -> arb:
    if F.is_zero():
        return arb(1)
    a, b, z = df2 / 2, arb(df1) / 2, df2 / (df1 * F)
    if not z > 0:
        return arb.nan()
    # y^a (1 − y)^b / B(a, b)
    front = ((a + b).lgamma() - a.lgamma() - b.lgamma() - a * (1 / z).log1p() - b * z.log1p()).exp()
    if (F > 1 or z < 0.5) and (series := upper_series(a, b, z, bits)) is not None:
        return front * (1 + z) / a * series
    return 1 - front / b * lower_series(a, b, 1 / (1 + z), bits)


def upper_series(a: arb, b: arb, z: arb, bits: int) -> arb | None:
    """Integration by parts; None where its terms stop falling too soon, and then the tail is not small.

    After n terms there is left a multiple of ∫₀ʸ t^(a+n−1) (1 − t)^m dt, m = b − 1 − n, and the next term is that with
    y for t in (1 − t)^m. For m ≤ 0 this is an upper bound. For m > 0, (1 − t)^m ≤ (1 − y)^m (y/t)^(mz) gives the next
    term over 1 − mz/(a + n).
    """
    total, term, enough = arb(0), arb(1), arb(2) ** -bits
    for n in count():
        m = b - 1 - n
        room = arb(1) if m <= 0 else 1 - m.abs_upper() * z / (a + n)
        if room > 0 and term.abs_lower() <= enough * room * total.abs_upper():
            return total + plus_minus(term / room)
        ratio = m * z / (a + 1 + n)
        if ratio.mid() < -0.75 or not ratio.is_finite():
            break
        total, term = total + term, term * ratio
    return None


def lower_series(a: arb, b: arb, x: arb, bits: int) -> arb:
    """Σ (a + b)ₙ xⁿ / (b + 1)ₙ. Its terms' ratio tends monotonically to x, so a geometric series bounds the rest."""
    total, term, enough, n = arb(0), arb(1), arb(2) ** -bits, 0
    while x < 1 and term.is_finite():
        ratio = (a + b + n) * x / (b + 1 + n)
        room = 1 - ratio.max(x)
        if room > 0 and term.abs_lower() <= enough * room * total.abs_upper():
            return total + plus_minus(term / room)
        total, term, n = total + term, term * ratio, n + 1
    return arb.nan()
