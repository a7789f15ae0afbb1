"""Evidence on Theorems 1 and 3, and on two lines of algebra."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sphexact.distributions import Exact, LargeSample
from sphexact.hypotheses.sphericity import Design
from sphexact.paper.enclosure import Enclosure
from sphexact.paper.errata.erratum import Evidence
from sphexact.paper.recompute import chi_square_quantile, recomputed_rows


def second_division_by_m() -> Iterator[Evidence]:
    rows = recomputed_rows("6")
    examples = [row for row in rows if row.source.design.p1 == 10 and row.source.alpha != "0.10"]
    for name, title in (("alpha_prop", "α_prop"), ("alpha_w", "α_W")):
        for row in examples:
            cell, level = row.cells[name], Enclosure.of(row.source.alpha)
            assert cell.corrected is not None
            yield Evidence(
                f"Table 6, p1 = p2 = 10, α = {row.source.alpha}: {title} is {cell.recomputed.fixed(6)} as printed "
                f"(the table has {cell.printed}) and {cell.corrected.fixed(6)} corrected.",
                "certified",
                cell.agrees and abs(cell.corrected - level).below(abs(cell.recomputed - level)),
            )
    cells = [row.cells[name] for row in rows for name in ("alpha_prop", "alpha_w")]
    as_printed = sum(cell.agrees for cell in cells)
    corrected = sum(cell.agrees_if_corrected for cell in cells)
    yield Evidence(
        f"Of the {len(cells)} cells of α_prop and α_W, {as_printed} agree with the formula as printed and "
        f"{corrected} with the corrected one.",
        "certified",
        corrected < as_printed == len(cells),
    )


def missing_beta_squared() -> Iterator[Evidence]:
    forms: list[tuple[str, int, dict[str, Any]]] = [
        ("as printed, N²", 2, {"as_printed": True}),
        ("with the term, N³", 3, {}),
        ("modified, N³", 3, {"modified": True}),
    ]
    for title, power, options in forms:
        near, far = (_scaled_error(N, power, options) for N in (10**6, 10**8))
        yield Evidence(
            f"p1 = p2 = 2, N1 = N2, x = 12: {title} × (exact − expansion) is {near.significant(4)} at N = 10^6 and "
            f"{far.significant(4)} at N = 10^8.",
            "certified",
            (abs(near - far) * 1000).below(abs(far)),
        )
    yield _quantile_term()


def _scaled_error(N: int, power: int, options: dict[str, Any]) -> Enclosure:
    design = Design(N1=N // 2, N2=N // 2, p1=2, p2=2)
    exact = Exact(design, scale="lrt", digits=35).cdf(12)
    expansion = LargeSample(design, scale="lrt", digits=35, certify=True, **options).cdf(12)
    return (Enclosure.of(exact) - Enclosure.of(expansion)) * N**power


def _quantile_term() -> Evidence:
    design = Design(N1=10**8, N2=10**8, p1=2, p2=2)
    printed = LargeSample(design, scale="lrt", as_printed=True, certify=True)
    gap = (Enclosure.of(Exact(design, scale="lrt").isf("0.05")) - Enclosure.of(printed.isf("0.05"))) * design.N**2
    x, beta, f = float(chi_square_quantile(design.p, "0.05")), float(printed.beta), printed.f
    term = 2 * beta**2 * x * (f + 2 - x) / (f**2 * (f + 2))
    return Evidence(
        f"At N = 2·10^8 and α = 0.05, N² × (exact quantile − ℓ₁) is {gap.significant(5)}, and "
        f"2β²χ²(f + 2 − χ²) / (f²(f + 2)) is {term:.5g}.",
        "numerical",
        abs(float(gap) / term - 1) < 1e-5,
    )


def typos_in_derivations() -> Iterator[Evidence]:
    import sympy  # imported late: nothing else here needs it

    from sphexact.symbolic import cornish_fisher, kappa, z

    k3, k4, it = kappa(3), kappa(4), sympy.Symbol("it")
    exponent = k3 * it**3 / 6
    printed, right = (series.diff(it, 6).subs(it, 0) / 720 for series in (1 / (1 - exponent), sympy.exp(exponent)))
    yield Evidence(
        f"The term k = 2 of φ_T starts with {right} · (it)^6; without 1/k! it would start with {printed} · (it)^6.",
        "exact",
        printed != right == k3**2 / 72,
    )
    L1 = k3 * (z**2 - 1) / 6
    L2 = k4 * (z**3 - 3 * z) / 24 + k3**2 * (z**5 - 10 * z**3 + 15 * z) / 72
    slope = -z  # φ′/φ
    rest = L2 + L1.diff(z) * L1 - (cornish_fisher(2) - cornish_fisher(1))
    as_printed, corrected = sympy.factor(rest - slope * L1 / 2), sympy.factor(rest + slope * L1**2 / 2)
    yield Evidence(
        f"The first line of ε₂ less the true ε₂ is {as_printed}; with +½ (φ′/φ) L₁² it is {corrected}.",
        "exact",
        as_printed != corrected == 0,
    )
