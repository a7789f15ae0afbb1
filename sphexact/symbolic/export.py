"""The text that `sphexact derive` prints: it picks the derivation, and the writer of the format."""

from typing import Any

from sphexact.errors import InputError
from sphexact.symbolic import box, code, cumulant_code, cumulants, documents, high_dimension
from sphexact.symbolic.languages import LANGUAGES
from sphexact.symbolic.limits import checked_order
from sphexact.symbolic.terms import Derivation


def export(expansion: str, order: Any, format: str, modified: bool = False) -> str:
    if modified and expansion != "large-sample":
        raise InputError(f"--modified does not apply to {expansion}: only large-sample has a modified form.")
    order = checked_order(expansion, order, least=1 if expansion == "gamma" else 0)
    derivation = _derive(expansion, order, modified, for_code=format in LANGUAGES)
    if format in LANGUAGES and expansion == "cumulants":
        return cumulant_code.as_functions(derivation, LANGUAGES[format])
    if format in LANGUAGES:
        return (code.as_table if expansion == "gamma" else code.as_functions)(derivation, LANGUAGES[format])
    if format == "json":
        return documents.as_json(derivation, {"expansion": expansion, "order": order, "modified": modified})
    return (documents.as_latex if format == "latex" else documents.as_text)(derivation)


def _derive(expansion: str, order: int, modified: bool, for_code: bool) -> Derivation:
    if expansion == "edgeworth":
        return high_dimension.derive_edgeworth(order, by_recurrence=for_code)
    if expansion == "cornish-fisher":
        return high_dimension.derive_cornish_fisher(order)
    if expansion == "gamma":
        return high_dimension.derive_gamma(order)
    if expansion == "cumulants":
        return cumulants.derive_cumulants(order)
    return box.derive_large_sample(order, modified)
