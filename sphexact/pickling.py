"""Pickles that outlive a move of the source.

An object is stored as a call of `sphexact.restore_pickled` with a name that never changes, and its plain fields. The
name of a public class is its own. Any other is a key of `_HOMES`, so moving a class changes one line there.
"""

import copyreg
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)

# What results are made of, by the name that is stored. Never change a key.
_HOMES = {
    "Untestable": "data.analysis.conditions.Untestable",
    "make_real": "arithmetic.result.make_real",
    "make_complex": "arithmetic.result.make_complex",
    "exact_mpc": "arithmetic.result._exact_mpc",
    "NullLaw": "hypotheses.factors.NullLaw",
    "Run": "hypotheses.factors.Run",
    "Pooled": "hypotheses.factors.Pooled",
    "Unpooled": "hypotheses.factors.Unpooled",
    "Trace": "hypotheses.factors.Trace",
    "Beta": "hypotheses.factors.Beta",
    "GammaRatio": "hypotheses.factors.GammaRatio",
    "ByColumn": "hypotheses.factors.ByColumn",
    "CriticalValue": "distributions.summaries.design_report.CriticalValue",
    "DesignReport": "distributions.summaries.design_report.DesignReport",
    "OrderComparison": "distributions.summaries.order_comparison.OrderComparison",
    "OrderRow": "distributions.summaries.order_comparison.OrderRow",
    "Powers": "distributions.sample_size._Powers",
    "Alternative.Covariance": "distributions.covariance.Covariance",
    "Bound": "distributions.bound.Bound",
    "MaxError": "distributions.edgeworth.MaxError",
    "SampleSize": "distributions.sample_size.SampleSize",
    "Family": "engine.power.family.Family",
    "Spectrum": "engine.power.spectrum.Spectrum",
    "DoubleLaw": "engine.doubles.arrays.DoubleLaw",
    "in_doubles": "distributions.exact.in_doubles",
    "ExactDistribution": "engine.doubles.scipy_law.ExactDistribution",
    "AnovaEffect": "data.analysis.anova_result.AnovaEffect",
    "AnovaResult": "data.analysis.anova_result.AnovaResult",
    "Univariate": "data.analysis.univariate.Univariate",
    "Effect": "data.analysis.result.Effect",
    "EffectsResult": "data.analysis.table.EffectsResult",
    "Epsilon": "data.analysis.epsilon.Epsilon",
    "ExactResult": "data.analysis.result.ExactResult",
    "Pattern": "data.analysis.pattern.Pattern",
    "SphericityResult": "data.analysis.result.SphericityResult",
    "Step": "data.analysis.pattern.Step",
    "UsualTest": "data.analysis.pvalues.UsualTest",
    "Covariance": "data.samples.sample.Covariance",
    "ExactMatrix": "data.samples.sample.ExactMatrix",
    "Factor": "data.samples.sample.Factor",
    "Measure": "data.samples.sample.Measure",
    "Sample": "data.samples.sample.Sample",
    "SubjectNamer": "data.samples.long._SubjectNamer",
    "PositionNamer": "data.samples.sample.PositionNamer",
    "name_rows": "data.samples.sample.by_position",
    "Case": "validation.quantities.cases.Case",
    "CheckedRow": "validation.judging.CheckedRow",
    "Claim": "validation.vectors.claims.Claim",
    "Diagnosis": "validation.diagnosis.slips.search.Diagnosis",
    "ErrorPattern": "validation.diagnosis.patterns.errors.Pattern",
    "NextStep": "validation.diagnosis.next_steps.NextStep",
    "Quantity": "validation.quantities.registry.Quantity",
    "Report": "validation.report.Report",
    "Dataset": "validation.routines.cases.Dataset",
    "RoutineReport": "validation.routines.report.RoutineReport",
    "Standard": "validation.judging.Standard",
    "Summary": "validation.report.Summary",
    "DrawsFinding": "validation.draws.criteria.Finding",
    "DrawsReport": "validation.draws.report.DrawsReport",
    "Sensitivity": "validation.draws.slips.Sensitivity",
    "TriedSlip": "validation.draws.report.TriedSlip",
}
_NAMES = {f"sphexact.{home}": name for name, home in _HOMES.items()}

# Releases 0.1.0 and 0.2.0 stored the paths of modules. These are the ones that are gone, with any names that differ.
_FORMER_MODULES: dict[str, dict[str, str]] = {
    "data.arrays": {"_name_rows": "name_rows"},
    "data.conditions": {},
    "data.effect": {},
    "data.epsilon": {},
    "data.pattern": {},
    "data.result": {},
    "data.sample": {},
    "data.table": {},
    "data.usual": {"Approximation": "UsualTest"},
    "design": {},
    "doubles": {},
    "doubles.law": {"DoubleLaw": "in_doubles"},
    "doubles.scipy_law": {},
    "hypotheses.by_group": {},
    "hypotheses.pooled": {},
    "intake": {},
    "intake.arrays": {"_name_rows": "name_rows"},
    "intake.long": {"_SubjectNamer": "SubjectNamer"},
    "intake.sample": {"listed": "name_rows"},
    "power": {},
    "power.family": {},
    "power.spectrum": {},
    "quantities": {},
    "quantities.cases": {},
    "quantities.registry": {},
    "testing.accuracy": {},
    "testing.cases": {},
    "testing.claims": {},
    "testing.quantities": {},
    "testing.report": {"Row": "CheckedRow", "Pattern": "ErrorPattern"},
    "vectors": {},
    "vectors.claims": {},
}


def stable_pickle(cls: Class) -> Class:
    """A class decorator: instances pickle by the stored name. A user's own subclass pickles in the usual way."""

    def reduce(instance: Any) -> tuple[Any, ...]:
        make, arguments, *state = instance.__reduce_ex__(2)
        if (name := stored_name(cls)) is None:
            return make, arguments, *state
        return restore_pickled, (name, *arguments[1:]), *state  # the first argument was the class

    copyreg.pickle(cls, reduce)
    return cls


def restore_pickled(name: str, *arguments: Any) -> Any:
    """For pickle alone: a new instance of the class that has this stored name, or the value of the function."""
    found = find_stored(name)
    return found.__new__(found, *arguments) if isinstance(found, type) else found(*arguments)


restore_pickled.__module__ = "sphexact"


def stored_name(member: Any) -> str | None:
    """The name under which one of our classes or functions is stored, if it has one."""
    path = f"{member.__module__}.{member.__qualname__}"
    is_public = path.startswith("sphexact.") and member.__qualname__ in import_module("sphexact").__all__
    return _NAMES.get(path, member.__qualname__ if is_public else None)


def find_stored(name: str) -> Any:
    """The class or function that has this stored name."""
    if name not in _HOMES:
        return getattr(import_module("sphexact"), name)
    module, _, member = _HOMES[name].rpartition(".")
    return getattr(import_module(f"sphexact.{module}"), member)


class _FormerModules:
    """A finder for the import system, which makes up a module that is gone when a pickle asks for it."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name.startswith("sphexact.") and name.removeprefix("sphexact.") in _FORMER_MODULES:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        renamed = _FORMER_MODULES[module.__name__.removeprefix("sphexact.")]

        def member(name: str) -> Any:
            if name.startswith("__"):
                raise AttributeError(name)
            return find_stored(renamed.get(name, name))

        vars(module)["__getattr__"] = member


def find_former_modules() -> None:
    """Lets the pickles of 0.1.0 and 0.2.0 open."""
    sys.meta_path.insert(0, _FormerModules())
