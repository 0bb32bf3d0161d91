"""Stages 1 and 2 together: everything that needs libclang, with a result that is plain data."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from qir_symbolic.errors import Error
from qir_symbolic.frontend.clang import child, installed, toolchain
from qir_symbolic.frontend.clang.installed import folders as installed_folders
from qir_symbolic.frontend.flags import libraries, unseen
from qir_symbolic.frontend.flags.database import Command
from qir_symbolic.frontend.flags.gather import Flags, flags_of, linked_sources
from qir_symbolic.frontend.program import Program, Request
from qir_symbolic.host.text import read_source

if TYPE_CHECKING:
    from qir_symbolic.frontend.cpp.parse import Unit

PURPOSES = ("cost", "error", "joint")  # as QADF_ANALYSIS numbers them; the last is compiled


@dataclass
class Source:
    path: Path
    text: str
    flags: Flags
    base: list[str]
    stem: str = ""
    running: list[str] = field(default_factory=list)  # like `base`, for code that is to run
    rewritten: dict[str, str] = field(default_factory=dict)  # by purpose
    searches_beside: bool = False  # whether every file may find headers in this one's folder
    installed: list[str] = field(default_factory=list)  # other libraries' folders, if it needs them
    available: list[str] = field(default_factory=installed_folders)  # all such folders
    has_foreign: bool = False
    read: dict[str, str] = field(default_factory=dict)  # its own headers and ours, with their text

    @property
    def own(self) -> list[str]:
        beside = toolchain.folder_option("-iquote", str(self.path.parent))
        last = [f"-idirafter{folder}" for folder in self.installed]
        macros = installed.MACROS * self.has_foreign
        words = [*self.flags.words, *[beside] * self.searches_beside]
        return [f"-I{toolchain.INCLUDE}", *macros, *words, *last]

    @property
    def arguments(self) -> list[str]:
        return self.base + self.own


@dataclass
class Prepared:
    sources: list[Source]
    program: Program
    texts: dict[str, str]
    declared: dict[str, str]


def _macros(flags: Flags) -> str:
    """The -D and -U flags as directives, so that the rewritten file stands alone."""
    lines = []
    for word in flags.words:
        name, equals, value = word[2:].partition("=")
        if word.startswith(("-D", "-U")):
            lines.append(f"#undef {name.partition('(')[0]}\n")
        if word.startswith("-D"):
            end = "/**/" * value.endswith("\\")
            lines.append(f"#define {name} {value if equals else 1}{end}\n")
    return "".join(lines)


def precompile(source: Source, request: Request, scratch: Path) -> None:
    """Add the precompiled standard headers to a source's flags."""
    from qir_symbolic.frontend.clang.precompiled import precompiled_header

    if request.to_run:
        plain = toolchain.base_flags(source.flags.std, analysis=False)
        source.running = [*plain, *source.flags.language, "-O3"]
    for flags in filter(None, (source.running, source.base)):
        flags += ["-include-pch", str(precompiled_header(flags, [source.text], scratch))]


def _asks_for_installed(source: Source, unit: Unit) -> bool:
    """An optional header raises no error when it is missed, but the program is then another."""
    names = installed.probed(unit.users.values(), source.available)
    entered = [Path(found.include.name) for found in unit.tree.get_includes()] if names else []
    return any(not any(file.match(name) for file in entered) for name in names)


def _parse(source: Source, request: Request, scratch: Path) -> Unit:
    from qir_symbolic.frontend.cpp.parse import MissingHeaderError, parse

    precompile(source, request, scratch)
    source.has_foreign = any(installed.DISTRIBUTION in word for word in source.flags.words)
    while True:
        try:
            unit = parse(source.path, source.text, source.flags, source.arguments, source.installed)
        except MissingHeaderError:
            # Only MSVC lets a header find another in the source's folder, and what is installed
            # differs between machines, so these are the last resorts.
            if not source.searches_beside:
                source.searches_beside = True
            elif not source.installed and source.available:
                source.installed, source.has_foreign = source.available, True
            else:
                raise
        else:
            if source.installed or not _asks_for_installed(source, unit):
                break
            source.installed, source.has_foreign = source.available, True
    source.read = unit.texts
    # The rewritten source lies elsewhere, and a name that a macro gives cannot be made absolute.
    source.searches_beside |= bool(re.search(r"__has_include\s*\(\s*\w", source.text))
    return unit


def _linked(
    own: list[tuple[Source, Unit]], request: Request, scratch: Path
) -> list[tuple[Source, Unit]]:
    """The sources that the program takes from its libraries, each with its own flags."""
    from qir_symbolic.frontend.cpp.rewrite import flatten

    def compiled(source: Source, unit: Unit) -> libraries.Compiled[tuple[Source, Unit]]:
        file, output = scratch / "symbols.cpp", scratch / "symbols.bc"
        file.write_text(flatten(unit, []), encoding="utf-8")
        options = ["-DQADF_ANALYSIS=1", "-c", "-emit-llvm", str(file), "-o", str(output)]
        toolchain.finish(toolchain.start_clang([*source.arguments, *options]), str(source.path))
        return libraries.with_symbols((source, unit), output.read_bytes())

    def build(row: Command) -> libraries.Compiled[tuple[Source, Unit]]:
        flags = flags_of(row, request)
        base = toolchain.base_flags(flags.std, analysis=True) + flags.language
        source = Source(row.file, read_source(row.file), flags, base)
        return compiled(source, _parse(source, request, scratch))

    rows = linked_sources(request)
    return libraries.link([compiled(*pair) for pair in own], rows, build) if rows else []


def _rewrite(sources: list[Source], request: Request, scratch: Path) -> Prepared:
    from qir_symbolic.frontend.cpp import discover, parse, rewrite
    from qir_symbolic.frontend.cpp.harness import Harness

    given = [_parse(source, request, scratch) for source in sources]
    linked = _linked(list(zip(sources, given, strict=True)), request, scratch)
    sources = sources + [source for source, _ in linked]
    units = given + [unit for _, unit in linked]
    for source, unit in zip(sources, units, strict=True):
        unseen.check(source.path, source.flags, unit.users)
    texts = {file: text for unit in units for file, text in unit.users.items()}
    try:
        found = discover.discover(units)
        entry = discover.find_entry(found, given, request.entry)
        counters, limited = rewrite.limited_loops(found)
    except Error as error:
        error.sources = texts
        raise
    # A library is built from its own sources, which have no marks.
    fixed = {os.path.realpath(file) for _, unit in linked for file in unit.users}
    marks, sites = rewrite.marked_calls(found, fixed) if request.mark_calls else ([], [])
    harness = Harness(entry, set(found.epsilons), request.to_run)
    at = parse.location_of(entry.cursor)
    call = f'#line 1 "<entry>"\n#include <qadf/epsilons.hpp>\n{harness.source()}'
    pasted = re.sub(
        r"#include <(qadf/detail/entry.hpp)>",
        lambda m: (toolchain.INCLUDE / m[1]).read_text(),
        call,
    )
    if entry.name == "main":
        counters.append(rewrite.Edit(at.file, entry.cursor.extent.end.offset - 1, "return 0;"))
    for source, unit in zip(sources, units, strict=True):
        source.stem = re.sub(r"^[-@]", "_", source.path.stem)
        while sum(other.stem == source.stem for other in sources) > 1:
            source.stem += "_"
        mine = unit is entry.unit
        annotated = any(map(parse.is_ours, unit.texts))
        tail = pasted.replace("#include <qadf/epsilons.hpp>\n", "") if annotated else pasted
        body = _macros(source.flags) + rewrite.flatten(unit, marks) + (tail if mine else "")
        site_header = "#include <qadf/epsilons.hpp>\n" if marks and not annotated else ""
        for number, purpose in enumerate(PURPOSES, 1):
            title = (
                f"// The {purpose} source of {source.stem!a}: "
                "epsilons are inputs, and gates add to counters."
            )
            source.rewritten[purpose] = (
                f"{title}\n#define QADF_ANALYSIS {number}\n{site_header}{body}"
            )
        if request.mark_calls and any(unit is own for own in given):
            source.rewritten["marked"] = site_header + rewrite.flatten(
                unit, marks, paste_ours=False
            )
        running = rewrite.flatten(unit, counters + marks, paste_ours=False)
        source.rewritten["run"] = site_header + running + (call if mine else "")
    program = Program(
        entry.name,
        at,
        [],
        harness.parameters,
        found.epsilons,
        texts,
        sites=sites,
        limited=limited,
        dropped=found.dropped,
        data=harness.data,
        layouts={name: of for name, of in harness.layouts.items() if of is not None},
        unsized=harness.unsized,
        opaque=harness.opaque,
        foreign=list(dict.fromkeys(file for unit in units for file in unit.foreign)),
    )
    return Prepared(sources, program, texts, found.declared)


def prepare(
    sources: list[Source], request: Request, scratch: Path, meanwhile: Callable[[], object]
) -> Prepared:
    return child.call(
        _rewrite, (sources, request, scratch), str(sources[0].path), scratch, meanwhile
    )
