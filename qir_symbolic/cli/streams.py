"""Standard streams on which a write is whole, or else an error."""

from __future__ import annotations

import io
import os
import sys
import time
from typing import Any

from qir_symbolic.errors import Error

_BUFFER = 1 << 16  # holds any help text: argparse would hide an error in writing that


class _Checked(io.RawIOBase):
    def __init__(self, raw: io.RawIOBase | None) -> None:
        self._raw = raw

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._raw is not None and self._raw.isatty()

    def fileno(self) -> int:
        return 1

    def write(self, data: Any, /) -> int:
        try:
            if self._raw is None:
                raise OSError(0, "it is closed")
            while (count := self._raw.write(data)) is None:  # a full pipe that does not block
                time.sleep(0.005)
        except BrokenPipeError:
            raise
        except OSError as fault:
            reason = (fault.strerror or "it takes no more").lower()
            raise Error(f"cannot write to stdout: {reason}") from None
        return count


def prepare() -> None:
    # The next file to be opened would take a closed stream's number, and get what is meant for it.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(spare, True)
    os.close(spare)
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w", errors="backslashreplace")  # noqa: SIM115
    old: Any = sys.stdout
    if old is not None and not isinstance(old, io.TextIOWrapper):
        return
    # Without a buffer, as under PYTHONUNBUFFERED, Python drops the rest of a short write.
    raw: Any = old and getattr(old.buffer, "raw", old.buffer)
    sys.stdout = io.TextIOWrapper(
        io.BufferedWriter(_Checked(raw), _BUFFER),
        old.encoding if old else "utf-8",
        "backslashreplace",
        line_buffering=bool(old and (old.line_buffering or old.write_through)),
    )
