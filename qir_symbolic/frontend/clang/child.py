"""Calls libclang in a new Python process, where it can crash or be stopped. Nothing is forked."""

from __future__ import annotations

import pickle
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from qir_symbolic import limits
from qir_symbolic.errors import Error
from qir_symbolic.frontend.clang import toolchain

_T = TypeVar("_T")
_START = f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as c; c.serve(sys.argv[1])"
_is_child = False


def call(
    function: Callable[..., _T],
    arguments: tuple[Any, ...],
    source: str,
    scratch: Path,
    meanwhile: Callable[[], object] = lambda: None,
) -> _T:
    """What a module's own function returns or raises. `source` is blamed if it crashes."""
    if _is_child:
        return function(*arguments)
    file = Path(tempfile.mkdtemp(dir=scratch), "call")
    file.write_bytes(pickle.dumps((function, arguments, limits.seconds_left())))
    folders = [
        *(entry for entry in sys.path if isinstance(entry, str)),
        str(toolchain.PACKAGE.parent),
    ]
    # With the folders given, the site's own start-up would only cost time.
    process = toolchain.start([sys.executable, "-S", "-c", _START, file, *folders])
    try:
        meanwhile()
        toolchain.finish(process, source)
    finally:
        toolchain.stop(process)
    failed, outcome = pickle.loads(file.read_bytes())
    if failed:
        raise outcome
    return outcome  # type: ignore[no-any-return]


def serve(path: str) -> None:
    import gc
    import os

    global _is_child
    _is_child = True
    gc.disable()
    function, arguments, seconds = pickle.loads(Path(path).read_bytes())
    outcome: tuple[bool, object]
    try:
        with limits.time_limit(seconds):
            outcome = False, function(*arguments)
    except RecursionError:
        outcome = True, Error("the program nests too deeply", remedy="split its longest expression")
    except Exception as fault:
        outcome = True, fault
    Path(path).write_bytes(pickle.dumps(outcome))
    os._exit(0)  # taking the syntax trees apart would only cost time
