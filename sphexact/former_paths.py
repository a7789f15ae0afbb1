"""Modules that have moved, under the paths that released pickles name."""

import sys
from importlib import import_module

_MOVED = {
    "data.arrays": "intake.arrays",
    "data.effect": "data.result",
    "data.usual": "data.pvalues",
    "data.sample": "intake.sample",
    "doubles.law": "distributions.exact",
    "hypotheses.by_group": "hypotheses",
    "hypotheses.pooled": "hypotheses",
    "testing.cases": "quantities.cases",
    "testing.claims": "vectors.claims",
    "testing.quantities": "quantities.registry",
}
# Classes that have another name, by the module in which pickles look for them.
_RENAMED = {
    "doubles.law": {"DoubleLaw": "in_doubles"},
    "data.usual": {"Approximation": "UsualTest"},
    "testing.report": {"Row": "CheckedRow"},
}


def keep_former_paths(package: str) -> None:
    """Called by a package as it loads, which is before pickle looks for a module inside it."""
    for former, present in _MOVED.items():
        if f"sphexact.{former}".startswith(f"{package}."):
            sys.modules[f"sphexact.{former}"] = import_module(f"sphexact.{present}")
    for path, names in _RENAMED.items():
        if f"sphexact.{path}".startswith(f"{package}."):
            module = import_module(f"sphexact.{path}")
            vars(module).update({former: getattr(module, present) for former, present in names.items()})
