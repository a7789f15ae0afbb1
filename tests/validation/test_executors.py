import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import pytest

from sphexact.testing import assert_matches, check, vectors
from tests.validation.author import Author


@contextmanager
def dask_executor():
    from distributed import Client, LocalCluster

    where = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=2, **where) as cluster, Client(cluster) as client:
        yield client.get_executor()


EXECUTORS = {
    "threads": lambda: ThreadPoolExecutor(3),
    "processes": lambda: ProcessPoolExecutor(2, get_context("spawn")),
    "dask": dask_executor,
}


class Counting:
    def __init__(self, executor):
        self.executor, self.tasks = executor, 0

    def submit(self, *task):
        self.tasks += 1
        return self.executor.submit(*task)


@pytest.mark.parametrize(
    "kind", ["threads", *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("processes", "dask"))]
)
def test_an_executor_does_the_work_and_changes_no_result(kind):
    wanted = {"quantities": ["edgeworth.cdf", "bounds.m"], "suite": "hard", "digits": 20}
    with EXECUTORS[kind]() as real:
        filters, executor = list(warnings.filters), Counting(real)
        rows = vectors(**wanted, executor=executor)
        assert executor.tasks > 8 and list(map(str, rows)) == list(map(str, vectors(**wanted)))
        assert rows[0]["value"].enclosure is not None
        assert check(rows, 20, executor=real).passed
        with pytest.raises(AssertionError, match="τ1 = n1/n"):
            assert_matches(Author("tau").edgeworth_cdf, "edgeworth.cdf", executor=real)
        assert warnings.filters == filters


def test_jobs_change_no_output(run):
    assert run("vectors", "bounds.B", "--jobs", 2).stdout == run("vectors", "bounds.B").stdout != ""
