"""The user's own compiler flags: from options, and from compile_commands.json."""

from __future__ import annotations

import json
import re
import shlex
from dataclasses import dataclass, field
from pathlib import Path

from qir_symbolic.errors import Error, Location, UsageError
from qir_symbolic.frontend.program import Request
from qir_symbolic.frontend.text import decode, read_bytes

_DATABASE = "compile_commands.json"
_LARGEST_DATABASE = 200_000_000
_STANDARD = re.compile(r"(c|gnu)\+\+(17|1z|20|2a|23|2b|26|2c)")
# Only these are passed on: a database must not be able to make Clang load a plugin or write a file.
_VALUED = ("-isystem", "-iquote", "-idirafter", "-include", "-I", "-D", "-U")
_PLAIN = {"-funsigned-char", "-fsigned-char", "-fwrapv"}


@dataclass
class Flags:
    std: str = "c++20"
    language: list[str] = field(default_factory=list)  # these also shape the standard headers
    words: list[str] = field(default_factory=list)
    forced: list[str] = field(default_factory=list)  # -include


def _commands(database: Path, source: Path) -> tuple[Path, list[str]] | None:
    try:
        for row in json.loads(decode(read_bytes(database, _LARGEST_DATABASE), str(database))):
            folder = database.parent / row["directory"]
            if (folder / row["file"]).resolve() == source.resolve():
                return folder, list(map(str, row.get("arguments") or shlex.split(row["command"])))
    except (ValueError, KeyError, TypeError) as fault:
        reason = f"this is not a compilation database ({fault})"
        raise Error(reason, Location(str(database)), "generate it again") from None
    return None


def _read(flags: Flags, folder: Path, words: list[str]) -> None:
    rest = iter(words)
    for word in rest:
        option = next((o for o in _VALUED if word.startswith(o)), None)
        if word.startswith("-std=") and _STANDARD.fullmatch(word[5:]):
            flags.std = word[5:]
        elif word in _PLAIN:
            flags.language.append(word)
        elif word.startswith("@"):
            _read(
                flags,
                folder,
                shlex.split(decode(read_bytes(folder / word[1:]), word).replace("@", "")),
            )
        elif word in ("-include-pch", "-Xclang", "-o", "-MF", "-MT"):
            next(rest, "")
        elif option:
            value = word[len(option) :] or next(rest, "")
            if option == "-include":
                flags.forced.append(str(folder / value))
            else:
                flags.words.append(
                    option + (value if option in ("-D", "-U") else str(folder / value))
                )


def flags_for(source: Path, request: Request) -> Flags:
    flags = Flags()
    if (database := request.compile_commands) is not None:
        database = database / _DATABASE if database.is_dir() else database
        found = _commands(database, source)
        if found is None:
            raise Error(
                f"{database} has no command for this file",
                Location(str(source)),
                "add the file to the build, or give its flags with -I and -D",
            )
        _read(flags, *found)
    elif request.text is None and (beside := source.with_name(_DATABASE)).is_file():
        if found := _commands(beside, source):
            _read(flags, *found)
    if request.std is not None:
        flags.std = request.std if "++" in request.std else f"c++{request.std}"
        if not _STANDARD.fullmatch(flags.std):
            raise UsageError(
                f"--std {request.std} is not supported", remedy="use c++17, c++20 or c++23"
            )
    flags.words += [f"-I{folder}" for folder in request.includes if folder]
    for define in request.defines:
        if not re.match(r"[^\W\d]\w*($|[=(])", define) or "\n" in define:
            raise UsageError(
                f"-D {define!r} does not define a macro", remedy="write NAME or NAME=VALUE"
            )
        flags.words.append(f"-D{define}")
    return flags
