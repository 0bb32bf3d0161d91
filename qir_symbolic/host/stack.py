"""Runs deeply recursive work where it has room, and stops it when its caller is interrupted."""

from __future__ import annotations

import contextvars
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

from qir_symbolic import limits
from qir_symbolic.errors import LimitError

_T = TypeVar("_T")
_FRAMES = 60_000
_STACK_BYTES = 255 << 20
_FIRST_FRAME_WORDS = 1 << 18
_SECONDS_TO_STOP = 5.0
_inside = threading.local()


class _Room:
    """The recursion limit is the whole process's: it is raised only while some work needs it."""

    def __init__(self) -> None:
        self.lock, self.users, self.before = threading.Lock(), 0, 0

    def enter(self) -> None:
        with self.lock:
            if not self.users:
                self.before = sys.getrecursionlimit()
                sys.setrecursionlimit(max(self.before, _FRAMES))
            self.users += 1

    def leave(self) -> None:
        with self.lock:
            self.users -= 1
            if not self.users and sys.getrecursionlimit() == _FRAMES:
                sys.setrecursionlimit(self.before)

    def start(self, thread: threading.Thread) -> None:
        with self.lock:
            before = threading.stack_size(_STACK_BYTES)
            try:
                thread.start()
            finally:
                threading.stack_size(before)


_room = _Room()


def with_room(work: Callable[[], _T]) -> _T:
    """Calls nest as deep as the user's do, and that can be deeper than Python's defaults allow."""
    if getattr(_inside, "active", False):
        return work()
    results: list[_T] = []
    faults: list[BaseException] = []
    stop, done = threading.Event(), threading.Event()

    def run() -> None:
        _inside.active = True
        limits.stop_on(stop)
        _room.enter()
        try:
            results.append(work())
        except RecursionError:
            faults.append(
                LimitError(
                    "the program nests too deeply to follow", remedy="split its longest function"
                )
            )
        except BaseException as fault:
            faults.append(fault)
        finally:
            _room.leave()
            done.set()

    # CPython keeps frames in small blocks, and maps one anew each time that a call crosses its end.
    # A first frame of just over half a large block leaves the other half to the rest.
    run.__code__ = run.__code__.replace(co_stacksize=_FIRST_FRAME_WORDS)
    thread = threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True)
    try:
        _room.start(thread)
        while not done.wait(0.2):  # on Windows, Ctrl-C does not end a wait
            pass
    finally:
        stop.set()
        if thread.is_alive():
            thread.join(_SECONDS_TO_STOP)
    if faults:
        raise faults[0]
    return results[0]
