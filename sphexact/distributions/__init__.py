"""The public classes and functions. They check input, choose the scale and call down; import them from `sphexact`."""

from sphexact.distributions.cornish_fisher import CornishFisher
from sphexact.distributions.edgeworth import Edgeworth
from sphexact.distributions.error_bounds import ErrorBounds
from sphexact.distributions.exact import Exact
from sphexact.distributions.large_sample import LargeSample
from sphexact.distributions.named import Approximation
from sphexact.distributions.saddlepoint import Saddlepoint
from sphexact.distributions.special import L1, L2, L3, H

__all__ = [
    "L1",
    "L2",
    "L3",
    "Approximation",
    "CornishFisher",
    "Edgeworth",
    "ErrorBounds",
    "Exact",
    "H",
    "LargeSample",
    "Saddlepoint",
]
