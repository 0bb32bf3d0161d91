"""A pool of processes that never outlive us.

Python's own pool cannot stop work that has begun, and one process that dies breaks all of it.
"""

from __future__ import annotations

import gc
import multiprocessing
import os
import queue
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, NoReturn, TypeVar

from qir_symbolic.errors import Error

_T = TypeVar("_T")
_SPAWN = multiprocessing.get_context("spawn")  # a fork would copy the locks that threads hold


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _end_with_parent(folder: str) -> NoReturn:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _serve(pipe: Connection, folder: str, thresholds: tuple[int, int, int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C, and ends us
    threading.Thread(target=_end_with_parent, args=(folder,), daemon=True).start()
    tempfile.tempdir = folder  # a process that is killed cannot clear up after itself
    gc.set_threshold(*thresholds)
    try:
        while True:
            work = pipe.recv()
            try:
                answer: tuple[Any, Exception | None] = work(), None
            except Exception as fault:
                answer = None, fault
            pipe.send(answer)
    except (EOFError, OSError):
        _end_with_parent(folder)


class Workers(Executor):
    """`shutdown` ends the processes at once, whatever they are doing."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._folder = tempfile.mkdtemp(prefix="qir-symbolic-")
        self._queue = queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]()
        self._threads: list[threading.Thread] = []
        self._processes: set[BaseProcess] = set()
        self._lock = threading.Lock()
        self._is_open = True

    def submit(self, fn: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        future = Future[_T]()
        self._queue.put((future, partial(fn, *args, **kwargs)))
        if len(self._threads) < self._most:
            thread = threading.Thread(target=self._tend, daemon=True)
            thread.start()
            self._threads.append(thread)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            self._is_open = False
            for process in self._processes:
                process.kill()
        for _ in range(self._most):
            self._queue.put(None)
        for thread in self._threads:
            thread.join()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _start(self) -> tuple[BaseProcess, Connection]:
        with self._lock:
            if not self._is_open:
                raise Error("the sweep was stopped")
            if os.name == "posix":
                # The child inherits this mask, so Ctrl-C cannot catch it while it starts.
                resource_tracker.ensure_running()  # which would lift the mask
                signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            ours, theirs = _SPAWN.Pipe()
            with theirs:
                process = _SPAWN.Process(
                    target=_serve, args=(theirs, self._folder, gc.get_threshold())
                )
                process.start()
            self._processes.add(process)
            return process, ours

    def _end(self, process: BaseProcess, pipe: Connection) -> None:
        with self._lock:
            process.kill()
            process.join()
            pipe.close()
            self._processes.discard(process)

    def _tend(self) -> None:
        """Keeps one process busy, and starts another if it dies."""
        worker: tuple[BaseProcess, Connection] | None = None
        for future, work in iter(self._queue.get, None):
            if not future.set_running_or_notify_cancel():
                continue
            try:
                worker = worker or self._start()
                worker[1].send(work)
                result, fault = worker[1].recv()
            except Exception as trouble:
                fault = trouble
                if worker is not None and isinstance(trouble, EOFError | OSError):
                    self._end(*worker)
                    fault, worker = _died(worker[0].exitcode or 0), None
            if fault is None:
                future.set_result(result)
            else:
                future.set_exception(fault)
        if worker is not None:
            self._end(*worker)


def _died(status: int) -> Error:
    how = f"by signal {-status}" if status < 0 else f"with status {status}"
    return Error(f"its process ended {how}", remedy="if memory ran out, use fewer --jobs")
