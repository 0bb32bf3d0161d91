"""Every work limit, by name. docs/coverage.md says what happens past each."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from threading import Event

from qir_symbolic.errors import LimitError

SOURCE_BYTES = 8_000_000
SAVED_BYTES = 100_000_000
DATA_BYTES = 50_000_000
DATA_ELEMENTS = 2_000_000
LOOP_DEPTH = 32
CALL_DEPTH = 2_000
SECONDS = 120.0
SWEEP_POINTS = 1_000_000
POINTS_IN_FLIGHT = 256
CIRCUIT_GATES = 50_000_000
LOGICAL_QUBITS = 10_000_000  # qdk keeps a record of each

# Past these, the answer is weaker but still true.
PRODUCT_TERMS = 400
ARM_TERMS = 48
SUM_CASES = 400
SUM_TERMS = 3_000
SUM_WORK = 12_000
RESIDUES = 12
PHASES = 8
PROOF_CASES = 12
PROOF_ROWS = 120
JOINT_OUTCOMES = 8
UNROLLED_TRIPS = 64
UNROLLED_STEPS = 200_000
WATCHED_TRIPS = 4_096
WORD_ROUNDS = 8
CALLEES = 4
LIBRARY_STEPS = 30_000
UNDECIDED_STEPS = 20_000
FORMULA_NODES = 200_000
CONTEXTS = 40
VISIBLE_CELLS = 4_096
BRIEFLY_INTERPRETED_STEPS = 10_000
CALL_INTERPRETED_STEPS = 100_000
STEPS_IN_A_LOAN = 100
PATIENT_WORK = 20_000
RESCUE_WORK = 10_000
LATE_RESCUE_WORK = 200_000
HINT_WORK = 1_000
SECOND_TRY_SECONDS = 20.0
ENUMERATED_POINTS = 1_000_000
RESIDUAL_SEARCH_SECONDS = 15.0
PARETO_POINTS = 24  # or ten times that, where there is no real variable
SPLITS = 10  # of the error with the hardware, besides the fixed ones

EVALUATION_STEPS = 20_000_000
EVALUATION_BYTES = 1_000_000_000
INTERPRETED_STEPS = 100_000_000
INTERPRETED_CELLS = 5_000_000
REPEATED_ROUNDINGS = 5_000_000
CAVEAT_POINTS = 5_000
CAVEAT_STEPS = 400_000
SEARCH_STEPS = 20_000
NUMBER_BITS = 1 << 22
NUMBER_DIGITS = 4_000_000  # in a saved file; a product of the longest numbers fits
VALUE_BITS = 1 << 16  # of a given number: one division of longer ones can outlast a time limit

_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    token = _deadline.set((time.monotonic() + seconds, seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def at_most(seconds: float) -> Iterator[None]:
    """A shorter limit, for a try whose failure is no error."""
    outer = _deadline.get()
    own = time.monotonic() + seconds, seconds
    token = _deadline.set(min(outer or own, own))
    try:
        yield
    finally:
        _deadline.reset(token)


@dataclass(slots=True)
class _Alarm:
    work: int
    action: Callable[[], None]


_alarm: ContextVar[_Alarm | None] = ContextVar("alarm", default=None)


@contextmanager
def after(work: int, action: Callable[[], None]) -> Iterator[None]:
    """Act once, after so much work. Unlike seconds, that is alike on every machine."""
    token = _alarm.set(_Alarm(work, action))
    try:
        yield
    finally:
        _alarm.reset(token)


def again(work: int) -> None:
    """From within an action: act once more, after so much work."""
    if (alarm := _alarm.get()) is not None:
        alarm.work = work


def give_up() -> None:
    raise LimitError("this takes too long")


_stop: ContextVar[Event | None] = ContextVar("stop", default=None)


def stop_on(event: Event) -> None:
    """From now on, this context's work ends soon after the event."""
    _stop.set(event)


@contextmanager
def renewed() -> Iterator[None]:
    """The whole time limit again, for one of many answers."""
    deadline = _deadline.get()
    token = _deadline.set(deadline and (time.monotonic() + deadline[1], deadline[1]))
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_allowed(otherwise: float) -> float:
    """The time limit that is in force."""
    deadline = _deadline.get()
    return otherwise if deadline is None else deadline[1]


def seconds_left() -> float:
    deadline = _deadline.get()
    return SECONDS if deadline is None else max(deadline[0] - time.monotonic(), 0.01)


def _check_stop() -> None:
    if (stop := _stop.get()) is not None and stop.is_set():
        raise KeyboardInterrupt


def is_late() -> bool:
    _check_stop()
    deadline = _deadline.get()
    return deadline is not None and time.monotonic() > deadline[0]


def check_time(work: int = 1) -> None:
    """A unit of work takes about a ten-thousandth of a second."""
    _check_stop()
    if (alarm := _alarm.get()) is not None:
        alarm.work -= work
        if -work < alarm.work <= 0:
            alarm.action()
    deadline = _deadline.get()
    if deadline is not None and time.monotonic() > deadline[0]:
        raise LimitError(
            f"no answer within the time limit of {deadline[1]:g} s",
            remedy="raise --time-limit, fix sizes with --set, or try --form bound",
        )
