"""The cache folder. A failure to read or write it is never an error."""

from __future__ import annotations

import hashlib
import os
import tempfile
from contextlib import suppress
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("QIR_SYMBOLIC_CACHE"):
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or os.path.expanduser("~/.cache"), "qir-symbolic")


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def digest_of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def evict(suffix: str, most: int) -> None:
    """Keep the entries of one kind that were used last."""
    with suppress(OSError):
        entries = cache_folder().glob(f"*{suffix}")
        for old in sorted(entries, key=lambda path: -path.stat().st_mtime)[most:]:
            old.unlink()


def read(name: str) -> bytes | None:
    """An entry that is damaged in any way is not there."""
    content = None
    with suppress(OSError):
        checksum, _, found = (path := cache_folder() / name).read_bytes().partition(b"\n")
        content = found if digest(found).encode() == checksum else None
        os.utime(path)
    return content


def write(name: str, content: bytes, most: int) -> None:
    with suppress(OSError), tempfile.TemporaryDirectory(dir=cache_folder()) as folder:
        (new := Path(folder, name)).write_bytes(f"{digest(content)}\n".encode() + content)
        new.replace(cache_folder() / name)
        evict(new.suffix, most)
