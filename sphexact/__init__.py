"""Certified reference values for the sphericity test and its family of likelihood-ratio tests, with dropout.

>>> import sphexact as sx
>>> print(sx.Exact(sx.Design(N1=41, N2=20, p1=5, p2=5), digits=20).sf("1.5"))
0.075151056143593368662
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sphexact.errors import ApproximationWarning, DataWarning, InputError, PrecisionError, SphexactError
from sphexact.pickling import find_former_modules
from sphexact.pickling import restore_pickled as restore_pickled

if TYPE_CHECKING:
    from sphexact.data.api import exact_test, sphericity_test
    from sphexact.distributions import L1, L2, L3, CornishFisher, Edgeworth, ErrorBounds, Exact, H, LargeSample
    from sphexact.distributions.alternative import Alternative
    from sphexact.distributions.named import Approximation
    from sphexact.distributions.saddlepoint import Saddlepoint
    from sphexact.distributions.sample_size import sample_size
    from sphexact.distributions.summaries.orders import orders
    from sphexact.distributions.summaries.report import report
    from sphexact.hypotheses import (
        CompoundSymmetry,
        EqualCovariances,
        EqualMeans,
        EqualPopulations,
        GammaLaw,
        GivenCovariance,
        GivenMean,
        GivenPopulation,
        Independence,
        LinearHypothesis,
        MultisampleSphericity,
        WideSphericity,
    )
    from sphexact.hypotheses.sphericity import Design

__version__ = "0.3.0"

__all__ = [
    "Alternative",
    "Approximation",
    "ApproximationWarning",
    "CompoundSymmetry",
    "CornishFisher",
    "DataWarning",
    "Design",
    "Edgeworth",
    "EqualCovariances",
    "EqualMeans",
    "EqualPopulations",
    "ErrorBounds",
    "Exact",
    "GammaLaw",
    "GivenCovariance",
    "GivenMean",
    "GivenPopulation",
    "H",
    "Independence",
    "InputError",
    "L1",
    "L2",
    "L3",
    "LargeSample",
    "LinearHypothesis",
    "MultisampleSphericity",
    "PrecisionError",
    "Saddlepoint",
    "SphexactError",
    "WideSphericity",
    "exact_test",
    "orders",
    "report",
    "sample_size",
    "sphericity_test",
]

_HOMES = {
    "Design": "hypotheses",
    "GammaLaw": "hypotheses.gamma_law",
    "Alternative": "distributions.alternative",
    "orders": "distributions.summaries.orders",
    "report": "distributions.summaries.report",
    "sample_size": "distributions.sample_size",
    **dict.fromkeys(("exact_test", "sphericity_test"), "data.api"),
    **dict.fromkeys(
        (
            "CompoundSymmetry",
            "EqualCovariances",
            "EqualMeans",
            "EqualPopulations",
            "GivenCovariance",
            "GivenMean",
            "GivenPopulation",
            "Independence",
            "LinearHypothesis",
            "MultisampleSphericity",
            "WideSphericity",
        ),
        "hypotheses",
    ),
}

find_former_modules()


def __getattr__(name: str) -> Any:
    # Everything loads on first use, so that `sphexact --help` does not wait for numpy, mpmath and flint.
    if name in ("symbolic", "testing"):
        return import_module(f"sphexact.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'sphexact' has no attribute {name!r}")
    return getattr(import_module(f"sphexact.{_HOMES.get(name, 'distributions')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "symbolic", "testing", "__version__"]
