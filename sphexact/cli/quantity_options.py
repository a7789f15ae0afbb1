"""The options of the commands that work on named quantities."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import wraps
from multiprocessing import get_context
from typing import Any

import click

from sphexact.cli.options import Command
from sphexact.cli.progress import progress
from sphexact.common.limits import MAX_JOBS, whole
from sphexact.common.lists import choices
from sphexact.distributions.approximations import METHODS
from sphexact.validation.quantities.evaluate import Runner
from sphexact.validation.quantities.registry import FLAGS

_MEANINGS = {
    "method": f"The method of an approximation: {', '.join(METHODS)}.",
    "order": "Order of the expansion.",
    "scale": "lrt (−2 log λ), X (lrt / N; lrt / n for equal covariances and multisample sphericity) or T "
    "(standardized).",
    "as_printed": "The formula as the paper prints it.",
    "modified": "Expand −2ρ log λ (large_sample).",
    "continuous": "Minimize a bound off the paper's grid.",
    "variances": "Variances of the columns under an alternative, as in 2,1,1; repeat the option for several.",
    "target": "Power that a sample size must reach.",
    "dropout": "For a sample size, the share of rows that lack each later block of --columns.",
    "x": "Value of the statistic.",
    "q": "Probability.",
    "s": "Index of a cumulant, a moment, a derivative or b_s.",
    "k": "First index of γ_{k,j} or R_{k,l}.",
    "j": "Second index of γ_{k,j}.",
    "l": "Second index of R_{k,l}.",
    "v": "Argument of the bounds' terms and of L1, L2, L3.",
    "c": "Second argument of U2.",
    "t": "Argument of a characteristic function or of F.",
    "h": "Power of λ.",
    "z": "Argument of H, or of a cumulant generating function.",
}

jobs_option = click.option("--jobs", metavar="N", default="1", show_default=True, help="Processes to use.")


def input_options(*names: str) -> Callable[[Command], Command]:
    """Adds an option for each input. The command receives `inputs`, with a list of values for each one given."""

    def decorate(function: Command) -> Command:
        @wraps(function)
        def with_inputs(**options: Any) -> Any:
            given = {name: value for name in names if (value := options.pop(name))}
            return function(inputs={name: _values(name, value) for name, value in given.items()}, **options)

        command: Command = with_inputs
        for name in reversed(names):
            kind: dict[str, Any] = {"is_flag": True} if name in FLAGS else {"multiple": True, "metavar": "LIST"}
            command = click.option(f"--{name.replace('_', '-')}", help=_MEANINGS[name], **kind)(command)
        return command

    return decorate


def _values(name: str, given: Any) -> Any:
    """A flag is itself, and some inputs are lists already."""
    if name in (*FLAGS, "variances", "dropout"):
        return given
    return [value for text in given for value in choices(f"--{name}", text)]


@contextmanager
def running(description: str, jobs: str) -> Iterator[Runner]:
    """Progress, and a pool of processes if there is to be more than one."""
    count = min(whole("--jobs", jobs, 1), 2 * (os.cpu_count() or 1), MAX_JOBS)
    with progress(description) as advance:
        if count == 1:
            yield Runner(None, advance)
            return
        # Spawned, because a fork would copy the progress bar's thread in mid-stride.
        with ProcessPoolExecutor(count, get_context("spawn")) as pool:
            yield Runner(pool, advance)
