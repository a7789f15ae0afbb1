"""Every public name has a docstring in numpy's form, and a signature that says what it takes and returns."""

import dataclasses
import inspect
import re
from functools import cached_property

import pytest

import sphexact as sx
from sphexact.arithmetic.result import Complex, Real
from sphexact.data.analysis.anova_result import AnovaEffect, AnovaResult
from sphexact.data.analysis.epsilon import Epsilon
from sphexact.data.analysis.pvalues import UsualTest
from sphexact.data.analysis.result import Effect, ExactResult
from sphexact.data.analysis.table import EffectsResult
from sphexact.data.analysis.univariate import Univariate
from sphexact.distributions.bound import Bound
from sphexact.distributions.edgeworth import MaxError
from sphexact.distributions.sample_size import SampleSize
from sphexact.distributions.summaries.design_report import CriticalValue, DesignReport
from sphexact.distributions.summaries.order_comparison import OrderComparison, OrderRow

EXPORTED = [
    member
    for module in (sx, sx.symbolic, sx.testing, sx.testing.strategies)
    for name in module.__all__
    if inspect.isclass(member := getattr(module, name)) or inspect.isfunction(member)
]
ERRORS = [member for member in EXPORTED if inspect.isclass(member) and issubclass(member, Exception)]
RESULTS = [
    *(Real, Complex, Bound, MaxError, SampleSize, DesignReport, CriticalValue, OrderComparison, OrderRow),
    *(ExactResult, EffectsResult, Effect, AnovaResult, AnovaEffect, Epsilon, UsualTest, Univariate),
    *(sx.testing.Dataset, sx.testing.Report, sx.testing.DrawsReport, sx.testing.RoutineReport),
]
CALLED = [member for member in EXPORTED if member not in ERRORS + RESULTS]
MEMBERS = {
    f"{owner.__module__}.{owner.__name__}.{name}": member
    for kind in filter(inspect.isclass, CALLED + RESULTS)
    for owner in kind.__mro__
    if owner.__module__.startswith("sphexact.")
    for name, member in vars(owner).items()
    if not name.startswith("_")
}
PROPERTIES = {name: member for name, member in MEMBERS.items() if isinstance(member, property | cached_property)}
METHODS = [
    inspect.unwrap(member) for member in MEMBERS.values() if inspect.isfunction(member) or type(member) is classmethod
]


def each(members):
    return pytest.mark.parametrize("member", members, ids=lambda member: member.__qualname__)


def sections(member):
    _, *parts = re.split(r"^([A-Z][a-z]+)\n-+\n", inspect.cleandoc(member.__doc__ or ""), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(member, section):
    """The names in a section that have an indented description below them."""
    headings = re.findall(r"^(\S.*?)(?: : .*)?\n +\S", sections(member).get(section, ""), flags=re.MULTILINE)
    return [name.lstrip("*") for heading in headings for name in heading.split(", ")]


def parameters(member):
    """A design takes `**others` only to refuse them with a clear message."""
    return [one for one in inspect.signature(member).parameters.values() if one.name not in ("self", "cls", "others")]


def is_typed(annotation):
    return annotation is not inspect.Parameter.empty and not re.search(r"\bAny\b", str(annotation))


@each(CALLED)
def test_classes_and_functions_have_a_source_and_an_example(member):
    assert sections(member).get("References")
    assert ">>> " in sections(member).get("Examples", "")


@each(CALLED + METHODS)
def test_each_parameter_is_described_and_typed(member):
    assert sorted(described(member, "Parameters")) == sorted(one.name for one in parameters(member))
    assert [one.name for one in parameters(member) if not is_typed(one.annotation)] == []


@each([*filter(inspect.isfunction, CALLED), *METHODS])
def test_what_is_returned_is_described_and_typed(member):
    assert sections(member).get("Returns")
    assert is_typed(inspect.signature(member).return_annotation)


@pytest.mark.parametrize("name", PROPERTIES)
def test_properties_are_described_and_typed(name):
    getter = getattr(PROPERTIES[name], "fget", None) or PROPERTIES[name].func
    assert getter.__doc__
    assert is_typed(inspect.signature(getter).return_annotation)


@each([result for result in RESULTS if result not in (Real, Complex)])
def test_each_field_of_a_result_is_described(member):
    fields = (
        [field.name for field in dataclasses.fields(member)] if dataclasses.is_dataclass(member) else member._fields
    )
    attributes = {name for owner in member.__mro__ for name in described(owner, "Attributes")}
    assert attributes == {name for name in fields if not name.startswith("_")}


@each(ERRORS)
def test_errors_and_warnings_are_described(member):
    assert member.__doc__
