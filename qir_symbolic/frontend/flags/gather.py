"""The flags of one source: from its row in compile_commands.json, and then from the options."""

from __future__ import annotations

import contextlib
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from qir_symbolic.errors import Error, Location, UsageError
from qir_symbolic.frontend.clang import installed, toolchain
from qir_symbolic.frontend.flags import command, database, known_flags, preprocess
from qir_symbolic.frontend.flags.command import Reading
from qir_symbolic.frontend.flags.database import Command
from qir_symbolic.frontend.program import Request

_STANDARD = re.compile(r"(c|gnu)\+\+(17|1z|20|2a|23|2b|26|2c)")
_OLD_STANDARD = re.compile(r"(c|gnu)\+\+(98|03|0x|11|1y|14)")
_OUR_FOLDER = os.path.realpath(toolchain.INCLUDE)
_SEARCH_ORDER = ("-iquote", "-I", "-isystem", "-idirafter")
# `count` optimises and the analysis does not. Neither may show in the source.
_UNOPTIMISED = {"__OPTIMIZE__": None, "__NO_INLINE__": "1"}


@dataclass
class Flags:
    std: str = "c++20"
    language: list[str] = field(default_factory=list)  # these also shape the standard headers
    words: list[str] = field(default_factory=list)  # folders and macros
    forced: list[str] = field(default_factory=list)  # -include, as #include would name them
    watched: dict[str, str] = field(default_factory=dict)  # flags left out, by what shows them
    macro_files: list[str] = field(default_factory=list)  # what -imacros read
    rivals: list[Flags] = field(default_factory=list)  # from other commands for the same file
    files: list[Path] = field(default_factory=list)  # response files


def _database(source: Path, request: Request) -> Path | None:
    if (given := request.compile_commands) is not None:
        return given / database.NAME if given.is_dir() else given
    beside = source.with_name(database.NAME)
    return beside if request.text is None and beside.is_file() else None


def flags_for(source: Path, request: Request) -> Flags:
    path, real = _database(source, request), os.path.realpath(source)
    rows = [r for r in database.read(path) if os.path.realpath(r.file) == real] if path else []
    if not rows and request.compile_commands is not None:
        raise Error(
            f"{path} has no command for this file",
            Location(str(source)),
            "add the file to the build, or give its flags with -I and -D",
        )
    first, *others = [flags_of(row, request) for row in rows] or [flags_of(None, request)]
    first.rivals = [other for other in others if other != first]
    return first


def linked_sources(request: Request) -> list[Command]:
    """The sources of the libraries that a CMake target links, less those that are given."""
    path = _database(request.paths[0], request) if request.compile_commands else None
    given = {os.path.realpath(source) for source in request.paths}
    rows = database.read(path) if path else []
    return [row for row in rows if row.linked and os.path.realpath(row.file) not in given]


def files_read(request: Request) -> list[Path]:
    """The files that bear on a result and are not among the program's own sources."""
    files: list[Path] = []
    found: list[Flags] = []
    for source in request.paths:
        if path := _database(source, request):
            files.append(path)
            found.append(flags_for(source, request))
    for row in linked_sources(request):
        files.append(row.file)
        with contextlib.suppress(Error):  # then the file was not linked
            found.append(flags_of(row, request))
    for flags in (each for first in found for each in (first, *first.rivals)):
        files += [*flags.files, *map(Path, flags.macro_files)]
    return [file for file in files if file.is_file()]


def flags_of(row: Command | None, request: Request) -> Flags:
    reading = command.read(row) if row else None
    flags = Flags()
    implied, macros = dict(_UNOPTIMISED), _own_macros(request)
    folders = [("-I", folder) for folder in request.includes if folder]
    if reading:
        flags.language, flags.watched, flags.files = (
            reading.language,
            reading.watched,
            reading.files,
        )
        implied |= reading.implied
        macros = reading.macros + macros
        # Our own folder is already first, and naming it with -isystem would move it.
        others = (f for f in reading.folders if os.path.realpath(f[1]) != _OUR_FOLDER)
        folders = [(option, str(folder)) for option, folder in others] + folders
    _choose_standard(flags, reading, request)
    folders = [("-idirafter" if installed.holds_c_library(f) else o, f) for o, f in folders]
    flags.words = [toolchain.folder_option(option, folder) for option, folder in folders]
    flags.words += [f"-U{name}" for name in implied]
    flags.words += [f"-D{name}={value}" for name, value in implied.items() if value] + macros
    if reading:
        _add_headers(flags, reading, folders)
    return flags


def _own_macros(request: Request) -> list[str]:
    """The command line's -U travels among the definitions, which keeps their order."""
    words = [given if given.startswith("-U") else f"-D{given}" for given in request.defines]
    for word in words:
        name = command.MACRO.match(word[2:])
        if word.startswith("-U") and (not name or name[0] != word[2:]):
            raise UsageError(f"-U {word[2:]!r} does not name a macro", remedy="write -U NAME")
        if not name or "\n" in word:
            raise UsageError(
                f"-D {word[2:]!r} does not define a macro", remedy="write NAME or NAME=VALUE"
            )
    return words


def _choose_standard(flags: Flags, reading: Reading | None, request: Request) -> None:
    if request.std is not None:
        flags.std = request.std if "++" in request.std else f"c++{request.std}"
        if not _STANDARD.fullmatch(flags.std):
            raise UsageError(
                f"--std {request.std} is not supported", remedy="use c++17, c++20 or c++23"
            )
    elif reading is None:
        return
    elif not reading.std:
        flags.watched[known_flags.DEFAULT_STANDARD] = "the compiler's default -std"
    elif _STANDARD.fullmatch(reading.std):
        flags.std = reading.std
    elif reading.command.linked and _OLD_STANDARD.fullmatch(reading.std):
        # A classical library need not follow the standard that our headers do.
        flags.std, flags.watched[known_flags.STANDARD] = "gnu++17", f"-std={reading.std}"
    else:
        remedy = "build with C++17 or later, or choose the standard with --std"
        raise reading.refusal(f"-std={reading.std}", "is not supported", remedy)


def _add_headers(flags: Flags, reading: Reading, folders: list[tuple[str, str]]) -> None:
    row = reading.command
    ordered = sorted(
        [("-I", str(toolchain.INCLUDE)), *folders], key=lambda f: _SEARCH_ORDER.index(f[0])
    )

    def named(option: str, name: str) -> str:
        """The working folder is searched first, and the source's own only by MSVC."""
        first = [row.file.parent] * (option == "/FI") + [row.folder]
        for folder in (*first, *(Path(folder).absolute() for _, folder in ordered)):
            if os.path.isfile(path := database.within(folder, name)):
                name = str(path)
                break
        if "\n" in name or "\r" in name or ('"' in name and ">" in name):
            raise reading.refusal(f"{option} {name!r}", "#include cannot name", "rename the file")
        return toolchain.header_name(name) if os.path.isabs(name) else f"<{name}>"

    def all_of(*options: str) -> list[str]:
        return [named(option, name) for option, name in reading.headers if option in options]

    flags.forced = all_of("-include", "/FI")
    for option, name in reading.headers:
        if option == "-include-pch":
            header = row.path(re.sub(r"\.[pg]ch$", "", name))
            if header.name in (Path(forced[1:-1]).name for forced in flags.forced):
                continue
            if header == row.path(name) or not os.path.isfile(header):
                remedy = "name the header that it was made from with -include"
                raise reading.refusal(f"{option} {name}", "only its own compiler can read", remedy)
            flags.forced.insert(0, named(option, str(header)))
    if headers := all_of("-imacros"):
        arguments = [*flags.language, *flags.words]
        macros, flags.macro_files = preprocess.macros_of(headers, flags.std, arguments, row.file)
        flags.words += macros
