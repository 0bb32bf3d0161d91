"""Stage 3: from the user's files to IR."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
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
    modules: dict[str, list[str]] = {"cost": [], "error": []}
    marked = [source for source in ready.sources if "marked" in source.rewritten]
    files = {f"{source.stem}.marked.cpp": source.rewritten["marked"] for source in marked}
    with ExitStack() as running:
        for source in ready.sources:
            jobs = {}
            for purpose in modules:
                name = f"{source.stem}.{purpose}.cpp"
                files[name] = source.rewritten[purpose]
                (scratch / name).write_text(files[name], encoding="utf-8")
                output = scratch / f"{name}.ll"
                process = toolchain.start_clang(
                    [*source.arguments, *_TO_IR, scratch / name, "-o", output]
                )
                running.callback(toolchain.stop, process)
                jobs[purpose] = process, output
            meanwhile()
            for purpose, (process, output) in jobs.items():
                toolchain.finish(process, str(source.path))
                modules[purpose].append(output.read_text(encoding="utf-8"))

    program = ready.program
    program.cost, program.error = modules["cost"], modules["error"]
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
