"""Evidence from the tables' own entries."""

from __future__ import annotations

from collections.abc import Iterator

from sphexact.paper.comparison import STANDARD_ERRORS, ComparedCell
from sphexact.paper.enclosure import Enclosure
from sphexact.paper.errata.erratum import Evidence
from sphexact.paper.printed_tables import BIAS_TABLES, BOUND_TABLES
from sphexact.paper.recompute import recomputed_rows


def missing_factorial() -> Iterator[Evidence]:
    rows = recomputed_rows(*BOUND_TABLES)
    for name in ("bound2", "bound3", "bound4"):
        cell = rows[0].cells[name]
        assert cell.corrected is not None
        yield Evidence(
            f"First row of Table 1: {name.upper()} is {cell.recomputed.fixed(4)} without the 1/2! (the table has "
            f"{cell.printed}) and {cell.corrected.fixed(4)} with it.",
            "certified",
            cell.agrees and cell.corrected.below(cell.recomputed),
        )
    as_printed = sum(all(cell.agrees for cell in row.cells.values()) for row in rows)
    corrected = sum(all(cell.agrees_if_corrected for cell in row.cells.values()) for row in rows)
    yield Evidence(
        f"Of the {len(rows)} rows of Tables 1-5, {as_printed} agree in every cell without the 1/2! and {corrected} "
        "with it.",
        "certified",
        corrected < as_printed == len(rows),
    )


def noise_in_the_mae() -> Iterator[Evidence]:
    rows = recomputed_rows("1")
    for row in (rows[0], rows[-1]):
        cell, design = row.cells["mae"], row.source.design
        yield Evidence(
            f"p1 = p2 = {design.p1}: the true maximum error is {cell.recomputed.significant(3)}; the table has "
            f"{cell.printed}.",
            "certified",
            _is_overstated(cell),
        )
    overstated = sum(_is_overstated(row.cells["mae"]) for row in rows)
    bounded = sum(row.cells["mae"].recomputed.below(row.cells["bound1"].recomputed) for row in rows)
    yield Evidence(
        f"The true error is less than half the printed one in {overstated} of {len(rows)} rows, and less than BOUND1 "
        f"in {bounded}.",
        "certified",
        overstated == bounded == len(rows),
    )


def _is_overstated(cell: ComparedCell) -> bool:
    return (cell.recomputed * 2).below(Enclosure.of(cell.printed))


def misprinted_bias() -> Iterator[Evidence]:
    rows = recomputed_rows(*BIAS_TABLES)
    agreeing = [row for row in rows if all(cell.agrees for cell in row.cells.values())]
    for row in (row for row in rows if row not in agreeing):
        cell = row.cells["b_sys"]
        yield Evidence(
            f"{row.source.place}: B_SYS is {cell.recomputed.fixed(4)}; the table has {cell.printed}.",
            "certified",
            cell.differs,
        )
    worst = max(_standard_errors(cell) for row in agreeing for cell in row.cells.values())
    yield Evidence(
        f"The other {len(agreeing)} rows of Appendix D agree within rounding and {worst:.2f} standard errors.",
        "numerical",
        len(agreeing) == len(rows) - 1,
    )


def _standard_errors(cell: ComparedCell) -> float:
    excess = cell.distance.upper - cell.rounding
    return STANDARD_ERRORS * float(excess) / cell.noise if excess > 0 else 0


def inconsistent_biases() -> Iterator[Evidence]:
    """α₁, and with it all the simulation's noise, cancels in B_SYS − B_prop. Only two roundings are left."""
    rows = [row for row in recomputed_rows(*BIAS_TABLES) if all(cell.agrees for cell in row.cells.values())]
    fitting = 0
    for row in rows:
        first, second = row.cells["b_sys"], row.cells["b_prop"]
        printed, true = Enclosure.of(first.printed) - Enclosure.of(second.printed), first.recomputed - second.recomputed
        if abs(printed - true).upper <= first.rounding + second.rounding:
            fitting += 1
            continue
        yield Evidence(
            f"{row.source.place}: B_SYS − B_prop is {true.fixed(4)} whatever α₁ is; the table has "
            f"{first.printed} − ({second.printed}) = {printed.fixed(3)}.",
            "certified",
            abs(printed - true).lower > first.rounding + second.rounding,
        )
    yield Evidence(
        f"Apart from it and erratum 6, all {fitting} differences agree within rounding.",
        "certified",
        fitting == len(rows) - 1,
    )
