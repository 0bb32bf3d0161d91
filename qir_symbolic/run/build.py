"""Builds the counting program, in the quickest way that works here."""

from __future__ import annotations

import os
import platform
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from qir_symbolic import limits
from qir_symbolic.errors import Error, Location
from qir_symbolic.frontend.clang import toolchain
from qir_symbolic.frontend.cpp.prepare import Prepared
from qir_symbolic.frontend.program import ENTRY
from qir_symbolic.run import jit

_FIRST_LINK_SECONDS = 900  # it builds libc++, once
_START = """#include <qadf/detail/runner.hpp>
extern "C" void {entry}();
int main() {{ qadf::entry::start(), {entry}(), qadf::entry::stop(); }}
"""
# Before the kernel's own globals, which may declare epsilons.
_EARLY = """namespace qadf::entry {
void start_early();
static const int started = (start_early(), 0);
}
#define main qadf_users_main
"""


def can_jit() -> bool:
    return (
        sys.platform == "linux"
        and platform.machine() == "x86_64"
        and platform.libc_ver()[0] == "glibc"
    )


def commands(ready: Prepared, scratch: Path, synthesis: str, portable: bool) -> Iterator[list[str]]:
    """Ways to run the program. The next is tried if one exits with NEEDS_LINKER.

    Unless it is `portable`, its data is laid out for our standard library alone.
    """
    shared = f"#define QADF_SYNTHESIS(epsilon_R) ({synthesis})\n"
    files = []
    for source in ready.sources:
        text = shared + _EARLY + source.rewritten["run"]
        if ENTRY in source.rewritten["run"]:
            text += "#undef main\nvoid qadf::entry::start_early() { start(); }\n" + _START.format(
                entry=ENTRY
            )
        files.append(scratch / f"{source.stem}.run.cpp")
        files[-1].write_text(text, encoding="utf-8")
    if can_jit():
        options = ["-c", "-emit-llvm", "-fno-threadsafe-statics"]
        for source, file in zip(ready.sources, files, strict=True):
            process = toolchain.start_clang(
                [*source.running, *source.own, *options, file, "-o", f"{file}.bc"]
            )
            toolchain.finish(process, str(source.path))
        yield [sys.executable, "-P", jit.__file__, *(f"{file}.bc" for file in files)]
    compiler = shutil.which(os.environ.get("CXX", "c++"))
    if compiler and portable:
        try:
            program = _link(ready, files, [compiler], scratch)
        except toolchain.CompileError:
            pass  # ours may yet accept what the system's does not
        else:
            yield [program]
            return
    with limits.time_limit(_FIRST_LINK_SECONDS):
        program = _link(ready, files, [str(toolchain.zig()), "c++"], scratch)
    yield [program]


def _link(ready: Prepared, files: list[Path], compiler: list[str], scratch: Path) -> str:
    for source, file in zip(ready.sources, files, strict=True):
        flags = [
            f"-std={source.flags.std}",
            "-O3",
            "-w",
            "-ffp-contract=off",
            *source.flags.language,
            *source.own,
        ]
        toolchain.finish(
            toolchain.start([*compiler, *flags, "-c", file, "-o", f"{file}.o"]), str(source.path)
        )
    program, name = str(scratch / "program.exe"), str(ready.sources[0].path)
    try:
        toolchain.finish(
            toolchain.start([*compiler, *(f"{file}.o" for file in files), "-o", program]), name
        )
    except Error as error:
        missing = re.search(r"undefined (?:reference to `|symbol: )([^'\n]+)", error.message)
        if missing is None:
            raise
        raise Error(
            f"'{missing[1]}' is declared but never defined",
            Location(name),
            "give the file that defines it, or give it a body that states its cost with Q_COST",
        ) from None
    return program
