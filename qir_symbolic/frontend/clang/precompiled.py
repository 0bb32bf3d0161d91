"""A cache of precompiled standard headers.

Only the toolchain's own headers go in, never ours or the user's, so an edit cannot leave an
entry stale. An entry is named after everything that went into it and carries a checksum.
"""

from __future__ import annotations

import contextlib
import hashlib
import importlib.util
import os
import re
import tempfile
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from qir_symbolic.frontend.clang import child, toolchain
from qir_symbolic.frontend.clang.store import cache_folder, evict

_ALWAYS = """algorithm cmath cstddef cstdio cstdlib cstring initializer_list new stdexcept string
    type_traits utility vector""".split()  # noqa: SIM905
# Headers that are slow to read. The rest are not worth an entry of their own.
_SLOW = """bitset chrono complex deque filesystem format fstream functional iomanip
iostream list map
    memory queue random ranges regex set sstream unordered_map unordered_set""".split()  # noqa: SIM905
_MOST_ENTRIES = 16
_NAME = "<standard headers>"
_FOR_SERIALISATION = 0x10


def toolchain_stamp() -> list[tuple[int, int]]:
    spec = importlib.util.find_spec("clang")
    folders = spec.submodule_search_locations or () if spec else ()
    libraries = (path for folder in folders for path in sorted(Path(folder, "native").glob("*")))
    paths = toolchain.zig(), *libraries, *sorted(toolchain.MODEL.rglob("*.h"))
    return [(status.st_size, status.st_mtime_ns) for status in map(os.stat, paths)]


def _key(flags: Sequence[str], text: str) -> str:
    return hashlib.sha256(ascii((flags, text, toolchain_stamp())).encode()).hexdigest()[:24]


def _checksum(path: Path) -> str:
    return f"{zlib.crc32(path.read_bytes()):08x}"


def _build(folder: Path, key: str, flags: Sequence[str], text: str) -> Path:
    from qir_symbolic.frontend.clang.libclang import cindex

    # libclang writes it and both read it: Clang's own output has compressed parts that this
    # libclang cannot open, which shows only when a file uses a predefined macro.
    unit = cindex.TranslationUnit
    header = str(toolchain.MODEL / "standard.h")
    tree = cindex.Index.create().parse(
        header,
        ["-xc++-header", "-fpch-instantiate-templates", *flags],
        [(header, "".join(f"#include <{name}>\n" for name in text.split()))],
        unit.PARSE_DETAILED_PROCESSING_RECORD | unit.PARSE_INCOMPLETE | _FOR_SERIALISATION,
    )
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        made = Path(scratch, "made.pch")
        try:
            tree.save(str(made))
        except cindex.TranslationUnitSaveError as fault:
            raise OSError(f"cannot write {made}") from fault
        return made.replace(folder / f"{key}-{_checksum(made)}.pch")


def precompiled_header(flags: Sequence[str], sources: Iterable[str], scratch: Path) -> Path:
    """A precompiled header of the standard headers that the sources use."""
    wanted = {name for s in sources for name in re.findall(r"(?m)^#include <(\w+)>", s)}
    text = " ".join([*_ALWAYS, *sorted(wanted.intersection(_SLOW))])
    key = _key(flags, text)
    folder = cache_folder()
    with contextlib.suppress(OSError):
        for entry in folder.glob(f"{key}-*.pch"):
            if entry.stem == f"{key}-{_checksum(entry)}":
                with contextlib.suppress(OSError):
                    os.utime(entry)
                return entry
            entry.unlink()
        folder.mkdir(parents=True, exist_ok=True)
        entry = child.call(_build, (folder, key, flags, text), _NAME, scratch)
        evict(".pch", _MOST_ENTRIES)
        return entry
    return child.call(_build, (scratch, key, flags, text), _NAME, scratch)
