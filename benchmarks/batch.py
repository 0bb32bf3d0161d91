"""Nanoseconds of CPU time for one evaluation of Shor's T and error, in a batch. Prints JSON."""

from __future__ import annotations

import ctypes
import json
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from timing import EXAMPLES

import qir_symbolic

SIZES = (8, 4096, 2**20, 2**30)
_ROWS = 20_000
_REPEATS = 200


def by_hand(scratch: str) -> Callable[[np.ndarray], np.ndarray]:
    source, library = Path(__file__).with_name("shor_by_hand.c"), f"{scratch}/shor.so"
    compiler = os.environ.get("CC", "cc")
    subprocess.run([compiler, "-O2", "-shared", "-fPIC", source, "-o", library, "-lm"], check=True)
    shor = ctypes.CDLL(library).shor
    shor.argtypes = [ctypes.c_long, ctypes.c_void_p, ctypes.c_void_p]

    def run(rows: np.ndarray) -> np.ndarray:
        results = np.empty((len(rows), 2))
        shor(len(rows), rows.ctypes.data, results.ctypes.data)
        return results

    return run


def seconds(action: Callable[[], object]) -> float:
    start = time.thread_time()
    action()
    return time.thread_time() - start


def main() -> None:
    estimate = qir_symbolic.extract(EXAMPLES / "shor.cpp")
    rotation, transform = 10 ** np.random.default_rng(0).uniform(-18, -3, (2, _ROWS))
    with tempfile.TemporaryDirectory() as scratch:
        baseline = by_hand(scratch)
    jobs = {}
    for n in SIZES:
        given = {"n": np.full(_ROWS, float(n)), "epsilon_R": rotation, "epsilon_QFT": transform}
        jobs["ours", n] = partial(estimate.evaluate, given)
        jobs["c", n] = partial(baseline, np.column_stack(list(given.values())))
        found = np.column_stack(list(jobs["ours", n]().values()))
        np.testing.assert_allclose(found, jobs["c", n](), rtol=1e-12)
    least = dict.fromkeys(jobs, math.inf)
    for _ in range(_REPEATS):
        least = {key: min(least[key], seconds(job)) for key, job in jobs.items()}
    times = {who: {n: least[who, n] / _ROWS * 1e9 for n in SIZES} for who in ("ours", "c")}
    print(json.dumps(times))


if __name__ == "__main__":
    main()
