"""Compares paths as Clang reports them, which on Windows is with either separator."""

from __future__ import annotations

import functools
import os


@functools.lru_cache(maxsize=4096)
def is_under(file: str, folder: str) -> bool:
    inner, outer = (os.path.normcase(path).replace("\\", "/") for path in (file, folder))
    return inner.startswith(outer.rstrip("/") + "/")
