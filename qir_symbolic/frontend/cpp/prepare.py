"""Stages 1 and 2 together: everything that needs libclang, with a result that is plain data."""

from __future__ import annotations

import os
import pickle
import re
import select
import signal
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from qir_symbolic import limits
from qir_symbolic.errors import Error, LimitError, Location
from qir_symbolic.frontend.cpp import toolchain
from qir_symbolic.frontend.cpp.flags import Flags
from qir_symbolic.frontend.program import Program, Request


@dataclass
class Source:
    path: Path
    text: str
    flags: Flags
    base: list[str]
    stem: str = ""
    running: list[str] = field(default_factory=list)  # like `base`, for code that is to run
    rewritten: dict[str, str] = field(default_factory=dict)  # by purpose

    @property
    def own(self) -> list[str]:
        return [f"-I{toolchain.INCLUDE}", f"-iquote{self.path.parent}", *self.flags.words]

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
            lines.append(f"#define {name} {value if equals else 1}\n")
    return "".join(lines)


def precompile(source: Source, request: Request, scratch: Path) -> None:
    """Add the precompiled standard headers to a source's flags."""
    from qir_symbolic.frontend.cpp.precompiled import precompiled_header

    if request.to_run:
        plain = toolchain.base_flags(source.flags.std, analysis=False)
        source.running = [*plain, *source.flags.language, "-O3"]
    for flags in filter(None, (source.running, source.base)):
        flags += ["-include-pch", str(precompiled_header(flags, [source.text], scratch))]


def _rewrite(sources: list[Source], request: Request, scratch: Path) -> Prepared:
    from qir_symbolic.frontend.cpp import discover, parse, rewrite
    from qir_symbolic.frontend.cpp.harness import Harness

    for source in sources:
        precompile(source, request, scratch)
    units = [parse.parse(s.path, s.text, s.flags, s.arguments) for s in sources]
    texts = {
        file: text for unit in units for file, text in unit.texts.items() if unit.is_users(file)
    }
    try:
        found = discover.discover(units)
        entry = discover.find_entry(found, units, request.entry)
        counters, limited = rewrite.limited_loops(found)
    except Error as error:
        error.sources = texts
        raise
    marks, sites = rewrite.marked_calls(found) if request.mark_calls else ([], [])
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
        for number, purpose in enumerate(("cost", "error"), 1):
            title = (
                f"// The {purpose} source of {source.stem!a}: "
                "epsilons are inputs, and gates add to counters."
            )
            source.rewritten[purpose] = (
                f"{title}\n#define QADF_ANALYSIS {number}\n{site_header}{body}"
            )
        if request.mark_calls:
            source.rewritten["marked"] = site_header + rewrite.flatten(
                unit, marks, paste_ours=False
            )
        running = rewrite.flatten(unit, counters + marks, paste_ours=False)
        source.rewritten["run"] = site_header + running + (call if mine else "")
    program = Program(
        entry.name,
        at,
        [],
        [],
        harness.parameters,
        found.epsilons,
        texts,
        sites=sites,
        limited=limited,
        dropped=found.dropped,
        data=harness.data,
        unsized=harness.unsized,
        opaque=harness.opaque,
    )
    return Prepared(sources, program, texts, found.declared)


def prepare(
    sources: list[Source], request: Request, scratch: Path, meanwhile: Callable[[], None]
) -> Prepared:
    """Run libclang in a child process where that is cheap, so that it can crash or be stopped."""
    if sys.platform != "linux":
        return _rewrite(sources, request, scratch)
    reading, writing = os.pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # the child takes no lock of a thread's
        child = os.fork()
    if child == 0:
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            outcome: Prepared | Exception
            try:
                outcome = _rewrite(sources, request, scratch)
            except Exception as fault:
                outcome = fault
            with open(writing, "wb") as pipe:
                pickle.dump(outcome, pipe)
        finally:
            os._exit(0)
    os.close(writing)
    name = str(sources[0].path)
    try:
        with open(reading, "rb") as pipe:
            meanwhile()
            if not select.select([pipe], [], [], limits.seconds_left())[0]:
                raise LimitError(
                    "the compiler did not finish within the time limit",
                    Location(name),
                    "raise --time-limit",
                )
            data = pipe.read()
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    if not data:
        raise toolchain.crashed(name)
    outcome = pickle.loads(data)
    if isinstance(outcome, Exception):
        raise outcome
    assert isinstance(outcome, Prepared)
    return outcome
