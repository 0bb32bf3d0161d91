"""One job at many points, here or on an executor, with the answers in order."""

from __future__ import annotations

import io
import pickle
import threading
import zlib
from collections import deque
from collections.abc import Container, Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from functools import lru_cache
from typing import Any, NamedTuple

from qir_symbolic.errors import Error, UsageError
from qir_symbolic.evaluate.failures import attempt
from qir_symbolic.host.stack import with_room

Estimate = Any  # its module imports this one
# Threads cannot speed this work up, and would use up each other's share of the processor's time.
_one_at_a_time = threading.Lock()


class Task(NamedTuple):
    job: str  # the method
    values: Mapping[str, Any]
    keywords: Mapping[str, Any]
    seconds: float | None = None

    def answer(self, estimate: Estimate, **more: Any) -> Any:
        """What the method returns, or the `Error` that it raises."""
        method = getattr(estimate, self.job)
        return attempt(lambda: method(self.values, **self.keywords, **more), self.seconds)


def _pickled(thing: object) -> bytes:
    try:
        return with_room(lambda: pickle.dumps(thing))
    except (pickle.PicklingError, TypeError, AttributeError) as fault:
        raise UsageError(
            f"this sweep cannot be sent to an executor: {fault}",
            remedy="give only numbers, strings, lists and dicts, and no `progress`",
        ) from None


@lru_cache(maxsize=2)
def _opened(parcel: bytes) -> Estimate:
    make, parts = pickle.loads(zlib.decompress(parcel))
    return make(*parts)


def _work(parcel: bytes, task: bytes) -> bytes:
    """Runs on the executor. All is bytes, so that none of its own threads builds a formula."""
    with _one_at_a_time:
        estimate = _opened(parcel)

        class Pickler(pickle.Pickler):
            def persistent_id(self, part: Any) -> str | None:
                is_known = type(part) is type(estimate) and part._record is estimate._record
                return "the estimate" if is_known else None

        Pickler(file := io.BytesIO()).dump(pickle.loads(task).answer(estimate))
        return file.getvalue()


def _submitted(executor: Executor, parcel: bytes, task: Task) -> Future[bytes]:
    content = _pickled(task)
    try:
        return executor.submit(_work, parcel, content)
    except RuntimeError as fault:  # it is broken, or shut down
        refused = Future[bytes]()
        refused.set_exception(fault)
        return refused


def _received(estimate: Estimate, future: Future[bytes]) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, _: Any) -> Estimate:
            return estimate

    try:
        content = future.result()
    except Error as error:
        return error
    except Exception as fault:
        lost = Error(f"the executor gave no answer ({type(fault).__name__}: {fault})")
        lost.__cause__ = fault
        return lost
    return Unpickler(io.BytesIO(content)).load()


def on_executor(
    estimate: Estimate, tasks: Iterable[Task], executor: Executor, in_flight: int
) -> Generator[Any]:
    parcel = zlib.compress(_pickled(estimate._with_program()), 1)
    pending = deque[Future[bytes]]()
    try:
        for task in tasks:
            pending.append(_submitted(executor, parcel, task))
            if len(pending) >= in_flight:
                yield _received(estimate, pending[0])
                pending.popleft()
        while pending:
            yield _received(estimate, pending[0])
            pending.popleft()
    finally:
        for future in pending:
            future.cancel()


def tasks_for(
    method: Any, points: Iterable[Any], shared: Mapping[str, Any], names: Container[str]
) -> Iterator[Task]:
    """In a point, the program's own `names` outrank the method's keywords."""
    job, keywords = method.__name__, method.__kwdefaults__ or {}
    common = _settled(job, shared)
    misshapen = UsageError(
        "the points of a sweep are dicts of names and values", remedy="write [{'n': 8}, {'n': 16}]"
    )
    if isinstance(points, Mapping | str) or not isinstance(points, Iterable):
        raise misshapen

    def task(point: object) -> Task:
        if not isinstance(point, Mapping) or not all(isinstance(name, str) for name in point):
            raise misshapen
        own = {k: v for k, v in point.items() if k in keywords and k not in names}
        values = {k: v for k, v in common.items() if k not in keywords}
        values |= {k: v for k, v in point.items() if k not in own}
        return Task(
            job, values, {k: common[k] for k in keywords if k in common} | _settled(job, own)
        )

    return map(task, points)


def _settled(job: str, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """As they can be used many times, and on another machine."""
    found: dict[str, Any] = {
        k: list(v) if isinstance(v, Iterator) else v for k, v in keywords.items()
    }
    if job == "physical" and "hardware" in found:
        from qir_symbolic.physical.hardware import hardware_for

        found["hardware"] = hardware_for(found["hardware"])
    return found
