"""The text that `sphexact derive` prints: it picks the derivation, and the writer of the format."""

from typing import Any

from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis
from sphexact.symbolic import box, code, cumulant_code, cumulants, documents, high_dimension, saddlepoint_code, tilted
from sphexact.symbolic.declared import SymbolicLaw
from sphexact.symbolic.languages import LANGUAGES, Language
from sphexact.symbolic.limits import checked_order
from sphexact.symbolic.named import NamedLaw
from sphexact.symbolic.terms import Derivation


def export(expansion: str, order: Any, format: str, modified: bool = False, like: Hypothesis | None = None) -> str:
    if modified and expansion != "large-sample":
        raise InputError(f"--modified does not apply to {expansion}: only large-sample has a modified form.")
    order = checked_order(expansion, order, least=1 if expansion == "gamma" else 0)
    law = NamedLaw(SymbolicLaw(like))
    if format in LANGUAGES:
        return _as_code(expansion, law, order, modified, LANGUAGES[format])
    derivation = _derive(expansion, law, order, modified, for_code=False)
    if format != "json":
        return (documents.as_latex if format == "latex" else documents.as_text)(derivation)
    request = {"expansion": expansion, "order": order, "modified": modified}
    if like is not None:
        request |= {"hypothesis": like.hypothesis, "sizes": {str(size): n for size, n in law.law.values.items()}}
    return documents.as_json(derivation, request)


def _as_code(expansion: str, law: NamedLaw, order: int, modified: bool, language: Language) -> str:
    if expansion == "saddlepoint":
        return saddlepoint_code.as_functions(law, order, language)
    derivation = _derive(expansion, law, order, modified, for_code=True)
    if expansion == "cumulants":
        return cumulant_code.as_functions(law, derivation, language)
    return (code.as_table if expansion == "gamma" else code.as_functions)(derivation, language)


def _derive(expansion: str, law: NamedLaw, order: int, modified: bool, for_code: bool) -> Derivation:
    if expansion == "edgeworth":
        return high_dimension.derive_edgeworth(order, by_recurrence=for_code)
    if expansion == "cornish-fisher":
        return high_dimension.derive_cornish_fisher(order)
    if expansion == "gamma":
        return high_dimension.derive_gamma(order)
    if expansion == "saddlepoint":
        return tilted.derive_saddlepoint(order)
    if expansion == "cumulants":
        return cumulants.derive_cumulants(law, order)
    return box.derive_large_sample(law, order, modified)
