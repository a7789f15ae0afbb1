"""Whatever is given as an argument, a public function or a command works or raises an error of our own.

The functions, their methods and the options are found by inspection, so a new one is tried without being listed. A
required parameter with a new name needs an ordinary value in ORDINARY.
"""

import datetime
import inspect
import random
import shutil
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import click
import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from flint import acb, arb

import sphexact as sx
from sphexact.cli import cli

pytestmark = pytest.mark.filterwarnings("ignore")

EXAMPLES = Path(__file__).parents[1] / "docs" / "examples"
DESIGN = sx.Design(N1=21, N2=9, p1=2, p2=1)
H = sympy.Symbol("h")
SINGLE = [
    *(None, pd.NA, pd.NaT, np.nan, np.inf, -np.inf, np.ma.masked, ..., True, np.True_, 0, -1, 2.5, 1j, 10**5000),
    *(Fraction(1, 3), Decimal("sNaN"), Decimal("1e999999999"), np.float32(2), np.int8(3), np.timedelta64(3, "D")),
    *("", " ", "\0", "²", "٣", "1/0", "1e", "\ud800", b"3", Path("x" * 300), object(), int, len, slice(2)),
    *(datetime.date(2024, 1, 2), np.array(3), np.array("x"), np.array(None), mpmath.pi, mpmath.nan, mpmath.mpc(1, 1)),
    *(sympy.Symbol("x"), sympy.sqrt(2), sympy.Integer(3), sympy.zoo, arb("nan"), arb(3, 1), acb(1), sx.Design, DESIGN),
]
SEVERAL = [
    *([], {}, set(), {1, 2}, {"a": 1}, range(2), [[1], [1, 2]], np.empty((0, 0)), np.array([3]), np.ones((2, 2, 2))),
    *(pd.Series([2, 1]), pd.DataFrame(), np.zeros(2, "i4,f8"), np.ma.masked_all(2), sympy.eye(2), memoryview(b"12")),
]
NESTINGS = [
    lambda x: [x],
    lambda x: (x, x),
    lambda x: [[x, 1], [1, x]],
    lambda x: [{"quantity": x}],
    lambda x: iter([x]),
]


def _two_columns(cov, N):
    return (4 * np.linalg.det(cov) / np.trace(cov) ** 2) ** (N / 2 - 1)


ORDINARY = {
    **{"design": DESIGN, "digits": 3, "order": 1, "orders": [0], "cov": [9, 1, 1], "size": 2, "rng": 1},
    **{"N": 20, "p": 3, "N1": 21, "N2": 9, "p1": 2, "p2": 1, "n": 29, "n1": 20, "error": 9},
    **{"rows": (20, 15), "columns": (2, 1), "sizes": ((9, 8), (12, 10))},
    **{"x": 1, "q": "0.3", "t": 1, "h": 1, "z": 1, "v": "0.5", "c": "0.5", "s": 3, "r": 2, "k": 1, "j": 0, "l": 1},
    **{"quantities": "exact.mean", "quantity": "exact.mean", "fn": lambda **_: 1.0, "draws": np.arange(1, 201) / 100},
    **{"numerator": [(1, 1), (5, 1)], "denominator": [(2, 1), ("4.5", 1)], "betas": [(3, 1)]},
    "source": [{"quantity": "exact.mean", "N": 20, "p": 3, "value": 0}],
}
SPECIAL = {
    "Approximation": {"method": "box-f"},
    "CompoundSymmetry": {"rows": 20, "columns": 3},
    "EqualMeans": {"groups": 2},
    "EqualMeans.from_dof": {"hypothesis": 2},
    "GammaLaw.from_moment": {"expression": 3 * sympy.gamma(3 + H) / sympy.gamma(4 + H), "h": H},
    "LinearHypothesis": {"groups": 3, "tested": 2},
    "WideSphericity": {"columns": (30, 10)},
    "check_draws": {"scale": "X"},
    "check_routine": {"fn": _two_columns, "p": 2},
    "assert_routine": {"fn": _two_columns, "p": 2},
}
ON_DATA = ("exact_test", "sphericity_test")  # tried with the intake of data, which has odd tables too


def ordinary_arguments(name, function):
    parameters = inspect.signature(function).parameters
    named = {key: one for key, one in parameters.items() if one.kind is not one.VAR_KEYWORD and key[0] != "_"}
    known = ORDINARY | SPECIAL.get(name, {})
    needed = [key for key, one in named.items() if one.default is one.empty or key in known]
    assert known.keys() >= set(needed), f"{name} needs ordinary values in ORDINARY or SPECIAL."
    return list(named), {key: known[key] for key in needed}


def public_functions():
    """Each public function and class, and each method of an ordinary instance, by name."""
    for module in (sx, sx.testing, sx.symbolic):
        for name in module.__all__:
            found = getattr(module, name)
            is_result = inspect.isclass(found) and (module is not sx or issubclass(found, Exception))
            if name in ON_DATA or is_result or not callable(found):
                continue
            yield name, lambda found=found: found
            if inspect.isclass(found):
                for member, _ in inspect.getmembers(found, inspect.isroutine):
                    if not member.startswith("_"):
                        yield f"{name}.{member}", lambda of=(name, found, member): method(*of)


def method(name, kind, member):
    return getattr(kind(**ordinary_arguments(name, kind)[1]), member)


FUNCTIONS = dict(public_functions()) | {
    "report.render": lambda: sx.report(DESIGN, 0, digits=3).render,
    "orders.render": lambda: sx.orders(DESIGN, [0], digits=3).render,
}


def odd_values(rng, share):
    values = [*SINGLE, *SEVERAL, *(rng.choice(NESTINGS)(value) for value in SINGLE)]
    return [(index, value) for index, value in enumerate(values) if rng.random() < share]


def raw_error(function, arguments):
    try:
        repr(function(**arguments))
    except sx.SphexactError:
        return None
    except AssertionError as error:
        return None if function in (sx.testing.assert_matches, sx.testing.assert_routine) else error
    except Exception as error:
        return error
    return None


@pytest.mark.parametrize("share", [0.1, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions(name, share):
    function, rng = FUNCTIONS[name](), random.Random(name)
    parameters, ordinary = ordinary_arguments(name, function)
    if function is not sx.testing.assert_matches:
        function(**ordinary)
    errors = {
        (parameter, index): raw_error(function, ordinary | {parameter: value})
        for parameter in parameters
        for index, value in odd_values(rng, share)
        if not (parameter == "on_progress" and callable(value))  # what a callback raises is its own
    }
    assert {place: error for place, error in errors.items() if error} == {}


WORDS = ["", " ", "0", "-1", "2.5", "nan", "inf", "1/0", "²", "٣", "1e999999999", "9" * 5000, "x" * 200_000, "\udcff"]
WORDS += [",", "1,,2", "[]", "((", "3:1", "2x0", "1x9999999", "1/", "=", "a=", '"', "\n", ".", "/", "-"]
LINES = [
    "eval exact.sf --N 20 --p 3 --x 1 --digits 3",
    "eval exact.mean --N 20:21 --p 3",
    "eval exact.mean --hypothesis equal-covariances --sizes 9/8,12/10 --columns 2,1",
    "eval exact.mean --hypothesis independence --rows 20,15 --columns 2,1 --sets 1,2",
    "eval sample_size --variances 9,1,1 --target 0.5 --q 0.05 --columns 2,1 --dropout 0.2",
    "report --N1 21 --N2 9 --p1 2 --p2 1 --digits 3 --order 0",
    "orders --n 29 --n1 20 --p1 2 --p2 1 --digits 3 --orders 0",
    "derive edgeworth --order 1",
    "vectors exact.mean --N 20 --p 3",
    "check mine.csv",
    "test simulated_trial.csv --group arm --contrasts",
    "power --N 20 --cov visits_covariance.csv --q 0.05 --digits 3",
    "power --variances 9,1,1 --target 0.5 --columns 2,1 --dropout 0.2 --digits 3",
]


@pytest.mark.parametrize("share", [0.03, pytest.param(0.3, marks=pytest.mark.slow)])
@pytest.mark.parametrize("line", LINES)
def test_commands(run, line, share, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    words, rng = line.split(), random.Random(line)
    assert run(*words).exit_code in (0, 1)
    command = cli.get_command(click.Context(cli), words[0])
    options = [one.opts[0] for one in command.params if isinstance(one, click.Option) and not one.is_flag]
    options = [option for option in options if option not in ("--out", "--jobs")]  # these would make files and workers
    errors = {}
    for option in [*options, words[0]]:  # the command's own name stands before its argument
        at = words.index(option) if option in words else len(words)
        for index, word in enumerate(WORDS):
            if rng.random() < share:
                arguments = [*words[:at], option, word, *words[at + 2 :]]
                errors[option, index] = raw_error(lambda arguments=arguments: run(*arguments), {})
    assert {place: error for place, error in errors.items() if error} == {}
