"""A list that only grows, and that lies on disk once it is long."""

from __future__ import annotations

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Generic, Self, TypeVar

from qir_symbolic.errors import Error

_T = TypeVar("_T")
_BATCH = 1024


class Spool(Generic[_T]):
    def __init__(self) -> None:
        self._latest: list[_T] = []
        self._file: IO[bytes] | None = None
        self._batches = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file is not None:
            with suppress(OSError):  # a full disk has been reported by now
                self._file.close()

    def append(self, item: _T) -> None:
        self._latest.append(item)
        if len(self._latest) < _BATCH:
            return
        try:
            # It has no name, so nothing is left behind however the process ends.
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            pickle.dump(self._latest, self._file)
            self._file.flush()
        except OSError as fault:
            raise Error(
                f"cannot keep the rows in a temporary file: {(fault.strerror or '').lower()}",
                remedy="set TMPDIR to a folder with room",
            ) from None
        self._latest, self._batches = [], self._batches + 1

    def __iter__(self) -> Iterator[_T]:
        if self._file is not None:
            self._file.seek(0)
            for _ in range(self._batches):
                yield from pickle.load(self._file)
        yield from self._latest
