"""A cache of compiled programs, in which values and data play no part.

An entry is named after the sources' text, their flags, and this release's own files. It is used
only if the preprocessor, asked again, still enters the same headers, and those are unchanged.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from qir_symbolic.errors import Error
from qir_symbolic.frontend.clang import store, toolchain
from qir_symbolic.frontend.clang.precompiled import toolchain_stamp
from qir_symbolic.frontend.cpp.prepare import Prepared, Source
from qir_symbolic.frontend.flags.gather import linked_sources
from qir_symbolic.frontend.plain import from_plain, to_plain
from qir_symbolic.frontend.program import Program, Request
from qir_symbolic.host.text import read_source

_MOST_ENTRIES, _LARGEST = 32, 30_000_000
# What these give can change while no header that was entered does.
_UNSTEADY = re.compile(r"__has_include|__has_embed|#\s*embed|__DATE__|__TIME")
_SEARCHING = re.compile(r"include(?:_next)?\b(?!\s*<)")
_LISTING = ("-fsyntax-only", "-Xclang", "-skip-function-bodies", "-MD", "-MF", "-", "-MT", "x")
_IN_A_RULE = re.compile(r"(?:\\.|[^\s\\])+")


def _own_files(folder: str) -> Iterator[str]:
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if not entry.is_dir():
            yield f"{entry.path} {entry.stat().st_size} {entry.stat().st_mtime_ns}"
        elif entry.name != "__pycache__":
            yield from _own_files(entry.path)


def _real(files: Iterable[str]) -> set[str]:
    return {os.path.realpath(file) for file in files if not toolchain.is_system(file)}


def _searches(source: Source) -> bool:
    """Whether a folder of the user's is searched, where a new header could hide another."""
    folders = source.searches_beside or bool(source.installed)
    folders = folders or not all(word.startswith(("-D", "-U")) for word in source.flags.words)
    return bool(folders or _SEARCHING.search(source.text))


class Kept:
    def __init__(self, sources: list[Source], request: Request) -> None:
        self.name = ""
        if request.text is not None or any(source.flags.rivals for source in sources):
            return
        with contextlib.suppress(OSError):
            if not linked_sources(request):
                own = [*_own_files(str(toolchain.PACKAGE)), *_own_files(str(toolchain.INCLUDE))]
                parts = toolchain_stamp(), own, os.getcwd(), request, sources
                self.name = f"{store.digest(ascii(parts).encode())[:32]}.program"

    def _stamp(self, content: bytes) -> str:
        return f"{self.name} {store.digest(content)}"

    def find(self, meanwhile: Callable[[], None]) -> tuple[Program, dict[str, str]] | None:
        """The program and its declarations."""
        with contextlib.suppress(OSError, Error):
            content = store.read(self.name) if self.name else None
            if content and _is_current(entry := json.loads(content), meanwhile):
                program = from_plain(entry["program"])
                program.stamp = self._stamp(content)
                return program, entry["declared"]
        return None

    def keep(self, ready: Prepared) -> None:
        texts = {file: text for source in ready.sources for file, text in source.read.items()}
        words = (word for source in ready.sources for word in source.flags.words)
        if not self.name or any(map(_UNSTEADY.search, (*ready.texts.values(), *words))):
            return
        if ready.program.foreign or any(source.flags.forced for source in ready.sources):
            return
        entry = {
            "program": to_plain(ready.program),
            "declared": ready.declared,
            "texts": {file: store.digest(text.encode()) for file, text in texts.items()},
            "units": [
                (str(s.path), s.arguments, list(s.read)) for s in ready.sources if _searches(s)
            ],
        }
        if len(content := json.dumps(entry).encode()) < _LARGEST:
            store.write(self.name, content, _MOST_ENTRIES)
            ready.program.stamp = self._stamp(content)


def _is_current(entry: Any, meanwhile: Callable[[], None]) -> bool:
    if any(store.digest(read_source(Path(f)).encode()) != old for f, old in entry["texts"].items()):
        return False
    for source, arguments, files in entry["units"]:
        listing = ["-xc++", *arguments, "-DQADF_ANALYSIS=1", "-DQADF_DISCOVER", *_LISTING]
        process = toolchain.start_clang([*listing, os.path.join(".", source)])
        try:
            meanwhile()
            rule = toolchain.finish(process, source).replace("\\\n", " ")
        finally:
            toolchain.stop(process)
        words = [re.sub(r"\\([ #])", r"\1", word) for word in _IN_A_RULE.findall(rule)[1:]]
        # A link to a header that is also entered by another name could move and change neither set.
        names = {os.path.abspath(word) for word in words if not toolchain.is_system(word)}
        if _real(words) != _real(files) or len(names) > len(_real(words)):
            return False
    return True
