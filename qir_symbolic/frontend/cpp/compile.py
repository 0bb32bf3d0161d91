"""Stage 3: from the user's files to IR."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from qir_symbolic.frontend.clang import toolchain
from qir_symbolic.frontend.cpp.prepare import Prepared, Source, prepare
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


def prepare_files(
    texts: dict[str, str], request: Request, scratch: Path, meanwhile: Callable[[], None]
) -> Prepared:
    sources = []
    for name, text in texts.items():
        flags = flags_for(Path(name), request)
        base = toolchain.base_flags(flags.std, analysis=True) + flags.language
        sources.append(Source(Path(name), text, flags, base))
    return prepare(sources, request, scratch, meanwhile)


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
                running.callback(process.kill)
                jobs[purpose] = process, output
            meanwhile()
            for purpose, (process, output) in jobs.items():
                toolchain.finish(process, str(source.path))
                modules[purpose].append(output.read_text(encoding="utf-8"))

    def undefined(name: str) -> str | None:
        if name in ready.declared:
            return ready.declared[name]
        path = names.parse(name).path
        if not name.startswith("_Z") or (path and path[0] in _SYSTEM_SCOPES):
            return None
        words = [word for word in path if not word.startswith("<")]
        return "::".join(words) or "an operator"

    program = ready.program
    program.cost, program.error = modules["cost"], modules["error"]
    program.library, program.undefined, program.files = Under(_OUR_HEADERS), undefined, files
    return program
