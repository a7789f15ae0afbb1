"""Where the paper is in error, with evidence computed afresh. docs/theory/errata.md follows the same numbers."""

from __future__ import annotations

from collections.abc import Sequence

from sphexact.common.tables import Table
from sphexact.errors import PrecisionError
from sphexact.hypotheses.describe import json_text
from sphexact.paper.errata import entries, expansions, inequalities
from sphexact.paper.errata.erratum import Erratum, Evidence
from sphexact.paper.printed_tables import BIAS_TABLES, BOUND_TABLES, printed_rows
from sphexact.paper.recompute import row_tasks
from sphexact.paper.tasks import Task, result

ERRATA = {
    1: Erratum(
        "Theorem 3",
        "h_α divides by m and m² terms that are already of order 1/m and 1/m².",
        expansions.second_division_by_m,
        ("6",),
    ),
    2: Erratum(
        "Section 5.2",
        "U₂ and Ũ₂ lack the 1/2! of Theorem 2 on γ_{2,0}. The bounds stay valid, but looser.",
        entries.missing_factorial,
        BOUND_TABLES,
    ),
    3: Erratum(
        "Theorem 1",
        "The expansion of −2 log λ and its quantile ℓ₁ lack a term in β²/N². The modified expansion is right.",
        expansions.missing_beta_squared,
    ),
    4: Erratum(
        "Appendix A",
        "(A.1) and (A.2) take the slope at c₂, and hold with the slope at c₃. Lemma 1 stands.",
        inequalities.slope_at_the_wrong_point,
    ),
    5: Erratum("Table 1", "The MAE column is mostly the noise of 10^6 draws.", entries.noise_in_the_mae, ("1",)),
    6: Erratum("Table D.4", "One B_SYS is misprinted.", entries.misprinted_bias, BIAS_TABLES),
    7: Erratum(
        "Section 4",
        "The closed form of I₂(v) is an upper bound on its defining integral, not equal to it. Theorem 2 stands.",
        inequalities.closed_form_of_I2,
    ),
    8: Erratum(
        "Section 3 and Appendix C",
        "A line of φ_T lacks 1/k!, and a line of ε₂ a sign and a square. The lines after them are right.",
        expansions.typos_in_derivations,
    ),
    9: Erratum(
        "Section 4",
        "U₃(v) falls with m, but more slowly than the stated m^(−(p² − p − 4)/4). Theorem 2 does not use the rate.",
        inequalities.rate_of_U3,
    ),
    10: Erratum(
        "Table D.2",
        "The two biases of one row cannot come from the same α₁; one is off in its last digit.",
        entries.inconsistent_biases,
        BIAS_TABLES,
    ),
}


def errata_tasks(numbers: Sequence[int]) -> list[Task]:
    return row_tasks(printed_rows(*(table for number in numbers for table in ERRATA[number].tables)))


def evidence(number: int) -> list[Evidence]:
    return result((_gather, number))


def _gather(number: int) -> list[Evidence]:
    found = []
    try:
        for item in ERRATA[number].evidence():
            found.append(item)
    except PrecisionError as error:
        found.append(Evidence(str(error), None, None))
    return found


def is_confirmed(number: int) -> bool | None:
    """None if some evidence could not be computed, and the rest does not contradict the claim."""
    verdicts = {item.holds for item in evidence(number)}
    if False in verdicts:
        return False
    return None if None in verdicts else True


def errata_failures(numbers: Sequence[int]) -> dict[str, str]:
    return {f"evidence for erratum {n}": item.statement for n in numbers for item in evidence(n) if item.holds is None}


def errata_text(numbers: Sequence[int], format: str) -> str:
    if format == "text":
        return "\n".join(map(_paragraph, numbers))
    if format == "json":
        return json_text({"errata": list(map(_record, numbers))})
    lines = [[number, ERRATA[number].place, *vars(item).values()] for number in numbers for item in evidence(number)]
    return Table(["number", "place", "statement", "basis", "holds"], lines).render(format)


def _paragraph(number: int) -> str:
    erratum = ERRATA[number]
    marks = {False: "NOT CONFIRMED", None: "NOT COMPUTED"}
    lines = (f"   {item.statement} [{marks.get(item.holds, item.basis)}]\n" for item in evidence(number))
    return f"{number}. {erratum.place}: {erratum.claim}\n{''.join(lines)}"


def _record(number: int) -> dict[str, object]:
    return {
        "number": number,
        "place": ERRATA[number].place,
        "claim": ERRATA[number].claim,
        "confirmed": is_confirmed(number),
        "evidence": list(map(vars, evidence(number))),
    }
