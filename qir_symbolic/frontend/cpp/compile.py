"""Stage 3: from the user's files to IR."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from qir_symbolic.frontend.clang import toolchain
from qir_symbolic.frontend.cpp.prepare import Prepared, Source
from qir_symbolic.frontend.flags.gather import flags_for
from qir_symbolic.frontend.program import Program, Request, Under
from qir_symbolic.ir import names

_TO_IR = [
    "-S",
    "-emit-llvm",
    "-O0",
    "-Xclang",
    "-disable-O0-optnone",
    "-Xclang",
    "-disable-llvm-passes",
]
_TO_IR += ["-fno-discard-value-names", "-gline-tables-only", "-fdebug-compilation-dir=."]
_TO_IR += ["-fno-threadsafe-statics"]
# The standard library, its runtime, and operators new and delete.
_SYSTEM_SCOPES = {"std", "__cxxabiv1", "<nw>", "<na>", "<dl>", "<da>"}
_OUR_HEADERS = str(toolchain.INCLUDE / "qadf")


def sources_of(texts: dict[str, str], request: Request) -> list[Source]:
    sources = []
    for name, text in texts.items():
        flags = flags_for(Path(name), request)
        base = toolchain.base_flags(flags.std, analysis=True) + flags.language
        sources.append(Source(Path(name), text, flags, base))
    return sources


def to_ir(ready: Prepared, scratch: Path, meanwhile: Callable[[], None]) -> Program:
    shown = ("marked", "cost", "error")
    files = {
        f"{source.stem}.{purpose}.cpp": source.rewritten[purpose]
        for purpose in shown
        for source in ready.sources
        if purpose in source.rewritten
    }
    program, modules = ready.program, []
    for source in ready.sources:
        file, output = (scratch / f"{source.stem}.joint.{suffix}" for suffix in ("cpp", "ll"))
        file.write_text(source.rewritten["joint"], encoding="utf-8")
        process = toolchain.start_clang([*source.arguments, *_TO_IR, file, "-o", output])
        try:
            meanwhile()
            toolchain.finish(process, str(source.path))
        finally:
            toolchain.stop(process)
        modules.append(output.read_text(encoding="utf-8"))
    program.modules = modules
    program.library, program.files = Under(_OUR_HEADERS), files
    program.undefined = partial(title_if_undefined, ready.declared)
    return program


def title_if_undefined(declared: dict[str, str], name: str) -> str | None:
    if name in declared:
        return declared[name]
    path = names.parse(name).path
    if not name.startswith("_Z") or (path and path[0] in _SYSTEM_SCOPES):
        return None
    words = [word for word in path if not word.startswith("<")]
    return "::".join(words) or "an operator"
