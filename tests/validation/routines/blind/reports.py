"""Makes each bug in its routine, and gets the library's report on it."""

import inspect
from functools import cache

from sphexact import testing
from tests.validation.routines.blind import textbook
from tests.validation.routines.blind.bugs import ON_VECTORS

# Each routine's hypothesis, its method, and the columns that it is for.
ROUTINES = {
    "mauchly": ("sphericity", "box-chi2", None),
    "mauchly_r": ("sphericity", "mauchly-r", None),
    "bartlett_correlation": ("independence", "box-chi2", None),
    "box_m": ("equal-covariances", "box-chi2", None),
    "box_m_f": ("equal-covariances", "box-f", None),
    "bartlett_variances": ("equal-covariances", "bartlett-k2", 1),
    "wilks": ("equal-means", "box-chi2", None),
    "wilks_rao": ("equal-means", "rao-f", None),
    "hotelling": ("given-mean", "exact", None),
    "given_covariance": ("given-covariance", "box-chi2", None),
    "compound_symmetry": ("compound-symmetry", "box-chi2", None),
}


def edited(name, bug):
    """The textbook function of this name, with the bug's edit in its source."""
    source = inspect.getsource(getattr(textbook, name))
    if source.count(bug.old) != 1:
        raise ValueError(f"The edit of {bug.name} must match one place in {name}.")
    namespace = dict(vars(textbook))
    exec(source.replace(bug.old, bug.new), namespace)
    return namespace[name]


def pvalue_only(routine):
    def bare(**arguments):
        return routine(**arguments)["pvalue"]

    bare.__signature__ = inspect.signature(routine)
    return bare


def on_data(name, routine, suite="typical"):
    hypothesis, _, p = ROUTINES[name]
    return testing.check_routine(routine, hypothesis, suite=suite, p=p)


@cache
def vector_cases(name):
    hypothesis, method, _ = ROUTINES[name]
    scale = "lrt" if hypothesis == "equal-covariances" else "X"
    return testing.vectors("approximation.sf", hypothesis=hypothesis, complete=True, method=method, scale=scale)


def on_vectors(name, tail):
    cases = vector_cases(name)
    inputs = inspect.signature(tail).parameters
    return testing.check([{**case, "value": float(tail(*(case[key] for key in inputs)))} for case in cases], digits=10)


def right_reports():
    for name in ROUTINES:
        yield name, on_data(name, getattr(textbook, name))
        if tail := getattr(textbook, f"{name}_tail", None):
            yield f"{name} (vectors)", on_vectors(name, tail)


def bug_reports(bug):
    routine = edited(bug.routine, bug)
    yield bug.name, on_data(bug.routine, pvalue_only(routine) if bug.bare else routine, bug.suite)
    if bug.name in ON_VECTORS:
        yield f"{bug.name} (vectors)", on_vectors(bug.routine, edited(f"{bug.routine}_tail", bug))
