"""Sweeps in the API: here, on a process pool and on a cluster."""

import itertools
import multiprocessing
import os
from concurrent.futures import Executor, Future, ProcessPoolExecutor

import pytest

import qir_symbolic
from qir_symbolic import Error
from qir_symbolic.host.workers import Workers
from tests.runs import EXAMPLES, HEADER

POINTS = [{"n": 8}, {"n": 38}, {"n": 0}, {"n": 5, "max_error": 0.1}, {"n": 8, "limit": "CNOT<=1"}]
CLASSICAL = f"""{HEADER}#include <set>
void Q_FUNC kernel(int q[], int n) {{
  std::set<int> squares;
  for (int i = 0; i < n; i++) squares.insert(i * i % n);
  for (int s : squares) Rz(q[s], 0.3), CNOT(q[0], q[1]);
}}"""


class Inline(Executor):
    def __init__(self):
        self.submitted = 0

    def submit(self, work, *args):
        self.submitted += 1
        future = Future()
        future.set_result(work(*args))
        return future


@pytest.fixture(scope="module")
def aqft():
    return qir_symbolic.extract(EXAMPLES / "aqft.cpp")


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        yield executor


def shown(answers):
    return [
        str(each) if isinstance(each, Error) else each.export() + each.export("csv")
        for each in answers
    ]


def test_a_process_pool_gives_what_the_method_gives(aqft, pool):
    found = list(aqft.sweep("optimize", POINTS, executor=pool, max_error=1e-2))
    assert shown(found) == shown(aqft.sweep("optimize", POINTS, max_error=1e-2))
    assert [isinstance(each, Error) for each in found] == [False, False, True, False, True]
    assert found[3].export("json") == aqft.optimize(n=5, max_error=0.1).export("json")
    # CNOT was not extracted, so the other process had to analyse the program again.
    assert "the limits cannot be met" in str(found[4])


@pytest.mark.slow
def test_classical_code_is_run_on_the_executor(pool):
    estimate = qir_symbolic.extract(source=CLASSICAL)
    assert estimate._record.is_put_off
    points, goal = [{"n": 7}, {"n": 12}], {"max_error": 1e-3, "minimize": "T + CNOT"}
    found = list(estimate.sweep("optimize", points, executor=pool, **goal))
    assert shown(found) == shown(estimate.optimize(point, **goal) for point in points)
    assert [each.results["CNOT"] for each in found] == [4, 4]


@pytest.mark.slow
def test_a_search_does_not_depend_on_what_its_process_did_before(pool):
    estimate = qir_symbolic.extract(EXAMPLES / "qpe_aqft.cpp", granularity="context")
    points = [{"n": 8}, {"n": 38}]
    backwards = estimate.sweep("optimize", points[::-1], executor=pool, max_error=1e-2)
    assert shown(backwards)[::-1] == shown(estimate.sweep("optimize", points, max_error=1e-2))


@pytest.mark.slow
def test_a_dask_cluster(aqft, tmp_path):
    from dask.distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    # Even with no dashboard, the scheduler has a status page, by default on every interface.
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    machines = {"max_error": 1e-2, "logical_qubits": "n"}
    with LocalCluster(2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        executor = client.get_executor()
        found = shown(aqft.sweep("optimize", POINTS, executor=executor, max_error=1e-2))
        built = shown(aqft.sweep("physical", POINTS[:1], executor=executor, **machines))
    assert found == shown(aqft.sweep("optimize", POINTS, max_error=1e-2))
    assert built == shown([aqft.physical(n=8, **machines)])


def test_work_in_flight_is_bounded(aqft):
    executor, points = Inline(), ({"n": n} for n in itertools.count(1))
    at = {"epsilon_R": 1e-9, "epsilon_QFT": 1e-3}
    answers = aqft.sweep("evaluate", points, executor=executor, in_flight=3, **at)
    assert list(itertools.islice(answers, 2)) == [aqft.evaluate(at, n=n) for n in (1, 2)]
    assert executor.submitted == 4


def test_a_parameter_may_have_a_keywords_name():
    body = "void Q_FUNC f(int q[], int executor, int seed) { Q_COST(T, 10 * executor + seed); }"
    estimate = qir_symbolic.extract(source=HEADER + body)
    (found,) = estimate.sweep("optimize", [{"executor": 2, "seed": 3}], max_error=1, seed=9)
    assert found.results["T"] == 23
    assert estimate.optimize({"seed": 3}, executor=4, max_error=1).results["T"] == 43


@pytest.mark.parametrize(
    ("job", "points", "more", "words"),
    [
        ("optimise", [], {}, "job"),
        ("optimize", {"n": [1, 2]}, {}, "dicts of names and values"),
        ("optimize", [8], {}, "dicts of names and values"),
        ("optimize", [], {"in_flight": 0}, "at least 1"),
        ("optimize", [], {"executor": 4}, "submit"),
        ("optimize", [{}], {"executor": Inline(), "progress": lambda _: None}, "cannot be sent"),
    ],
)
def test_a_wrong_sweep(aqft, job, points, more, words):
    with pytest.raises(Error, match=words):
        list(aqft.sweep(job, points, **more))


def test_an_executor_that_takes_no_work_fails_each_point(aqft):
    executor = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    executor.shutdown()
    found = shown(aqft.sweep("optimize", POINTS[:2], executor=executor))
    assert len(found) == 2 and all("the executor gave no answer" in text for text in found)


def test_a_worker_that_dies_loses_one_point():
    with Workers(1) as workers:
        lost, kept = workers.submit(os._exit, 3), workers.submit(abs, -2)
        assert "ended with status 3" in str(lost.exception()) and kept.result() == 2
