"""statsmodels' ExpandedNormal, fed with our cumulants as doubles, against the Edgeworth expansion."""

import warnings
from functools import cache

import statsmodels
from statsmodels.distributions.edgeworth import ExpandedNormal

import sphexact as sx
from sphexact.common.tables import Table
from sphexact.testing import check, vectors

QUANTITIES = ["edgeworth.cdf", "edgeworth.sf", "edgeworth.pdf"]


@cache
def expansion(N1, N2, p1, p2, order):
    exact = sx.Exact(sx.Design(N1=N1, N2=N2, p1=p1, p2=p2))
    with warnings.catch_warnings(action="ignore"):  # it warns that the density has zeros, which is true
        return ExpandedNormal([float(exact.cumulant(s)) for s in range(1, order + 3)])


def answer(quantity, N1, N2, p1, p2, order, x, **_):
    return getattr(expansion(N1, N2, p1, p2, order), quantity.removeprefix("edgeworth."))(x)


def measured(suite):
    rows = [{**row, "value": answer(**row)} for row in vectors(QUANTITIES, suite, order=[1, 2, 3, 4], digits=5)]
    for name, found in check(rows, digits=12).quantities.items():
        yield [suite, name, found.rows, found.failed, f"{found.least:.1f}", f"{found.median:.1f}"]


if __name__ == "__main__":
    print("statsmodels", statsmodels.__version__)
    names = ["suite", "quantity", "rows", "below 12 digits", "least", "median"]
    print(Table(names, [*measured("typical"), *measured("hard")]).render())
    try:
        expansion(41, 20, 5, 5, 5)
    except NotImplementedError as error:
        print("Order 5:", error)
