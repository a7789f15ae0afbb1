"""Public objects made in less usual ways, whose pickles hold classes that those of `surface.samples` do not."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import sphexact as sx

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
_ROWS = [[(i * j + i**2 * (j + 1) + j**3 + i**3 * j * j) % 17 for j in range(4)] for i in range(14)]
_ARMS = list("ab" * 7)


def _frame():
    frame = pd.DataFrame(_ROWS, columns=["t1", "t2", "t3", "t4"], index=[f"s{i}" for i in range(14)], dtype=float)
    frame.iloc[-1, -1] = np.nan
    return frame


def _long():
    cells = [(f"s{i}", j, value) for i, row in enumerate(_ROWS) for j, value in enumerate(row)]
    return pd.DataFrame(cells, columns=["id", "time", "y"])


def _refusal():
    try:
        sx.Design.complete(N=2, p=5)
    except sx.InputError as error:
        return error


def _off_by_a_factor():
    cases = sx.testing.vectors(["exact.cumulant"], design=sx.Design.complete(N=20, p=4), digits=12)
    return sx.testing.check([{**case, "value": 1.25 * float(case["value"])} for case in cases])


_DESIGN = {"N1": 12, "N2": 5, "p1": 2, "p2": 1}
_AGES = [20 + i * i % 11 for i in range(14)]
MAKERS = {
    "frame": lambda: sx.sphericity_test(_frame(), digits=8),
    "gaps": lambda: sx.sphericity_test([[None, 3, 4, 5], [1, None, 2, 2], *_ROWS], gaps="drop", digits=8),
    "doubted": lambda: sx.sphericity_test([*_ROWS, [-999, 3, 4, 5], [-999, 1, 7, 2], _ROWS[0]], digits=8),
    "refusal": _refusal,
    "expression": lambda: sx.symbolic.cumulant(3),
    "off_grid": lambda: sx.ErrorBounds(sx.Design(**_DESIGN), digits=4).bound1(continuous=True),
    "array": lambda: sx.Exact(sx.Design(**_DESIGN), digits=8).sf([1, 2, 3]),
    "fitted_report": _off_by_a_factor,
    "long": lambda: sx.exact_test(_long(), subject="id", within="time", value="y", digits=8),
    "covariates": lambda: sx.exact_test(_frame(), "equal-means", groups=_ARMS, covariates=_AGES, digits=8),
    "sets": lambda: sx.exact_test(_frame(), "independence", sets=[["t1", "t3"], ["t2", "t4"]], digits=8),
    "matrix": lambda: sx.exact_test([[4, 1, 1], [1, 2, 0], [1, 0, 3]], "compound-symmetry", N=20, digits=8),
    "null_values": lambda: sx.exact_test(_ROWS, "given-population", null_mean=3, null_cov=[4, 5, 6, 7], digits=8),
    "summaries": lambda: sx.exact_test([4, 7], "equal-populations", N=[9, 12], means=[1, 2], digits=8),
    "random_dropout": lambda: sx.exact_test([*_ROWS, [2, 6, None, None], [5, 1, 3, None]], "random-dropout", digits=8),
    "wide": lambda: sx.exact_test(_ROWS[:4], "wide-sphericity", digits=8),
    "own_contrasts": lambda: sx.exact_test(_ROWS, contrasts=[[1, -1, 0, 0], [1, 1, -2, 0]], digits=8),
    "box_m": lambda: sx.exact_test(_ROWS, "equal-covariances", groups=_ARMS, digits=8),
    "multisample": lambda: sx.exact_test(_ROWS, "multisample-sphericity", True, _ARMS, digits=8),
    "named_levels": lambda: sx.exact_test(_ROWS, groups=_ARMS, factors={"side": ["l", "r"], "day": 2}, digits=8),
    "anova": lambda: sx.exact_test(_frame(), "effects", True, _ARMS, covariates=_AGES, digits=8),
    "full_covariance": lambda: sx.Alternative(sx.Design.complete(N=20, p=2), [[2, 1], [1, 3]], digits=6),
    "dropout_study": lambda: sx.sample_size([9, 1], "0.8", columns=(1, 1), dropout="0.2", digits=6),
    "design_report": lambda: sx.report(sx.Design(**_DESIGN), digits=4),
    "orders": lambda: sx.orders(sx.Design(**_DESIGN), range(2)),
    "draws": lambda: sx.testing.check_draws(np.arange(1, 200) / 7, sx.Design(**_DESIGN)),
    "box_f": lambda: sx.Approximation(sx.Design(**_DESIGN), "box-f", digits=8),
    "saddlepoint": lambda: sx.Saddlepoint(sx.Design(**_DESIGN), 3, scale="lrt", digits=8),
    "betas": lambda: sx.GammaLaw.from_betas([(2, 3), ("3.5", "1/3", 2)]),
    "linear": lambda: sx.LinearHypothesis(rows=(36, 30), columns=(2, 1), groups=6, tested=2),
    "given_mean": lambda: sx.GivenMean(rows=(20, 14), columns=(2, 2)),
    "given_covariance": lambda: sx.GivenCovariance(rows=25, columns=3),
    "given_population": lambda: sx.GivenPopulation(rows=18, columns=2),
    "equal_populations": lambda: sx.EqualPopulations(sizes=(14, 20), columns=3),
    "wide_law": lambda: sx.WideSphericity(rows=8, columns=30),
    "dataset": lambda: sx.testing.datasets("given-population", p=2)[0],
    "routine": lambda: sx.testing.check_routine(lambda cov: {"df": 2, "pvalue": 0.5}, p=2),
    "scipy": lambda: sx.Exact(sx.Design(**_DESIGN), scale="lrt").to_scipy(),
}


def make(name):
    """The object after use, when it holds all that it computes on demand."""
    with warnings.catch_warnings(action="ignore"):
        made = MAKERS[name]()
        if type(made).__module__.startswith("sphexact") and name != "expression":
            for member in dir(made):
                if not member.startswith("_"):
                    getattr(made, member, None)
        str(made)
    return made


def freeze(path, names=MAKERS):
    """Each object is pickled apart, so that one that no longer opens is named."""
    with Path(path).open("xb") as file:
        pickle.dump({name: pickle.dumps(make(name)) for name in names}, file)
