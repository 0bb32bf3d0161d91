"""Parsing one source file with libclang, and turning its diagnostics into ours."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from qir_symbolic.errors import Error, Location
from qir_symbolic.frontend.clang import installed, toolchain
from qir_symbolic.frontend.clang.libclang import cindex
from qir_symbolic.frontend.flags.gather import Flags
from qir_symbolic.host.paths import is_under
from qir_symbolic.host.text import read_bytes, read_source

Cursor: TypeAlias = cindex.Cursor
_OURS = str(toolchain.INCLUDE / "qadf")
_DETAILED = cindex.TranslationUnit.PARSE_DETAILED_PROCESSING_RECORD


class MissingHeaderError(Error):
    """An #include names a file that is on no search path."""


@dataclass
class Unit:
    """A parsed source file, with the text of every file that is not a system header."""

    path: str
    root: str  # a made-up file that includes the forced headers and then the source
    tree: cindex.TranslationUnit
    texts: dict[str, str]
    foreign: list[str]  # the installed headers that those include

    def is_users(self, file: str) -> bool:
        return file == self.path or (file in self.texts and file != self.root and not is_ours(file))

    @property
    def users(self) -> dict[str, str]:
        return {file: text for file, text in self.texts.items() if self.is_users(file)}

    def top_level(self) -> Iterator[Cursor]:
        return self.tree.cursor.get_children()  # type: ignore[no-any-return]


def is_ours(file: str) -> bool:
    return is_under(file, _OURS)


def file_of(cursor: Cursor) -> str:
    file = cursor.location.file
    return "" if file is None else str(file.name)


def location_of(cursor: Cursor) -> Location:
    return _location(cursor.location)


def _location(at: cindex.SourceLocation) -> Location:
    return Location(at.file.name if at.file else "", at.line, at.column)


def parse(path: Path, text: str, flags: Flags, arguments: list[str], searched: list[str]) -> Unit:
    """`searched` has the folders of installed libraries that the arguments name."""
    name = str(path)
    root = name if not flags.forced else f"{name}.forced.cpp"
    texts = {name: text}
    if flags.forced:
        headers = [*flags.forced, toolchain.header_name(path.name)]
        texts[root] = "".join(f"#include {header}\n" for header in headers)
    index = cindex.Index.create(excludeDecls=True)
    while True:
        try:
            tree = index.parse(
                root if root[0] != "-" else f"./{root}",
                ["-xc++", *arguments, "-DQADF_ANALYSIS=1", "-DQADF_DISCOVER"],
                unsaved_files=list(texts.items()),
                options=_DETAILED,
            )
        except cindex.TranslationUnitLoadError:
            raise toolchain.crashed(name) from None
        steps = [(found.source.name, found.include.name) for found in tree.get_includes()]
        entered = {file for _, file in steps if not toolchain.is_system(file)} - texts.keys()
        # CPATH can cover the user's own folder.
        far = {file for file in entered if Path(file).resolve().parent != path.resolve().parent}
        foreign = {f for f in far if not is_ours(f) and installed.is_foreign(f, searched)}
        new = {file: read_source(Path(file)) for file in sorted(entered - foreign)}
        texts |= new
        # Offsets must refer to the decoded text, so a header that decoding changed is read again.
        if all(read_bytes(Path(file)) == decoded.encode() for file, decoded in new.items()):
            break
    unit = Unit(name, root, tree, texts, [to for at, to in steps if at in texts and to in foreign])
    for diagnostic in tree.diagnostics:
        if diagnostic.severity >= cindex.Diagnostic.Error:
            raise _as_error(diagnostic, unit)
    return unit


def _as_error(diagnostic: cindex.Diagnostic, unit: Unit) -> Error:
    at = _location(diagnostic.location)
    notes = [(_location(note.location), str(note.spelling)) for note in diagnostic.children]
    notes = [note for note in notes if unit.is_users(note[0].file) and note[0] != at]
    if not unit.is_users(at.file):
        at = notes.pop(0)[0] if notes else Location(unit.path)
    remedy = "fix this compile error"
    if diagnostic.spelling.endswith("file not found"):
        remedy = "add its folder with -I"
    elif not any(is_ours(file) and file.endswith("operations.hpp") for file in unit.texts):
        remedy += "; the gates and annotations need #include <qadf/operations.hpp>"
    elif "in namespace 'qadf'" in diagnostic.spelling:
        remedy += "; backends, totals and setting epsilons need #include <qadf/backends.hpp>"
    kind = MissingHeaderError if "file not found" in diagnostic.spelling else Error
    error = kind(diagnostic.spelling, at, remedy, notes[:3])
    error.sources = unit.texts
    return error
