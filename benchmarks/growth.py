"""How time and memory grow when one size is multiplied by ten. Each function prepares the work for a size."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from click.testing import CliRunner

import sphexact as sx
from benchmarks.measure import Work, design, in_new_process
from sphexact.cli import cli

COLUMNS = ("work", "sizes", "seconds", "time grows", "more MiB")


def sf_by_digits(digits: int) -> Work:
    return lambda: sx.Exact(design(30), digits=digits).sf("1.5")


def bound_by_digits(digits: int) -> Work:
    return lambda: sx.ErrorBounds(design(30), digits=digits).bound1()


def max_error_by_digits(digits: int) -> Work:
    return lambda: sx.Edgeworth(design(30), digits=digits).max_error()


def fourier_by_digits(digits: int) -> Work:
    return lambda: sx.ErrorBounds(design(30), digits=digits).fourier()


def edgeworth_by_order(order: int) -> Work:
    return lambda: sx.Edgeworth(design(30), order).cdf("1.5")


def cornish_fisher_by_order(order: int) -> Work:
    return lambda: sx.CornishFisher(design(30), order).isf("0.05")


def sf_by_p(p: int) -> Work:
    return lambda: sx.Exact(design(p)).sf("1.5")


def bound_by_p(p: int) -> Work:
    return lambda: sx.ErrorBounds(design(p)).bound1()


def rvs_by_count(count: int) -> Work:
    return lambda: sx.Exact(design(40)).rvs(count, rng=1)


def file_by_rows(rows: int) -> Work:
    folder = tempfile.TemporaryDirectory()
    data = np.random.default_rng(1).normal(size=(rows, 200))
    data[rows // 2 :, 100:] = np.nan
    header = ",".join(f"y{k}" for k in range(200))
    np.savetxt(Path(folder.name) / "data.csv", data, fmt="%.6f", delimiter=",", header=header, comments="")

    def work() -> None:
        result = CliRunner().invoke(cli, ["test", str(Path(folder.name) / "data.csv")], catch_exceptions=False)
        if result.exit_code:
            raise SystemExit(result.output)

    return work


CASES: list[tuple[str, Callable[[int], Work], int]] = [
    ("Exact.sf, by digits", sf_by_digits, 30),
    ("BOUND1, by digits", bound_by_digits, 30),
    ("max_error(), by digits", max_error_by_digits, 15),
    ("fourier(), by digits", fourier_by_digits, 10),
    ("Edgeworth.cdf, by order", edgeworth_by_order, 10),
    ("CornishFisher.isf, by order", cornish_fisher_by_order, 10),
    ("Exact.sf, by p", sf_by_p, 100),
    ("Exact.sf, by p", sf_by_p, 100_000),
    ("BOUND1, by p", bound_by_p, 1000),
    ("rvs, by draws", rvs_by_count, 200_000),
    ("sphexact test, 200 columns, by rows", file_by_rows, 1000),
]


def rows() -> Iterator[tuple[str, ...]]:
    for name, prepare, size in CASES:
        (small, memory), (large, more_memory) = in_new_process(prepare, size), in_new_process(prepare, 10 * size)
        sizes, seconds = f"{size:,} → {10 * size:,}", f"{small:.2g} → {large:.2g}"
        yield name, sizes, seconds, f"{large / small:.1f}×", f"{memory:.0f} → {more_memory:.0f}"
