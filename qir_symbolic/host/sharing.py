"""Settings that belong to the whole process, which threads must change one at a time."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

settings_lock = threading.RLock()


@contextmanager
def ignoring(category: type[Warning] = Warning) -> Iterator[None]:
    with settings_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore", category)
        yield
