"""A point of a sweep that has no answer. It is a value, so that the other points go on."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar

from qir_symbolic import limits
from qir_symbolic.errors import Error, LimitError, UsageError, internal

_T = TypeVar("_T")


def _plain(error: Error) -> Error:
    """A copy that pickles, and that keeps no frames alive."""
    kind = next(kind for kind in (UsageError, LimitError, Error) if isinstance(error, kind))
    made = kind(error.message, error.location, error.remedy, error.notes)
    made.sources = error.sources
    return made


def attempt(work: Callable[[], _T], seconds: float | None) -> _T | Error:
    """Each point has the whole time limit."""
    try:
        with nullcontext() if seconds is None else limits.time_limit(seconds):
            return work()
    except Error as error:
        return _plain(error)
    except (OSError, MemoryError) as fault:
        return Error(str(fault) or "out of memory")
    except Exception as fault:
        if os.environ.get("QIR_SYMBOLIC_TRACEBACK") or isinstance(fault, Warning):
            raise
        return internal(fault)


def reason(error: Error) -> str:
    """In one line."""
    where = f"{error.location}: " if error.location else ""
    return where + " ".join(error.message.split())
