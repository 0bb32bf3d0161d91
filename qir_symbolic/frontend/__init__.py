"""Source to LLVM IR. Only this package knows a source language."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from qir_symbolic.errors import UsageError
from qir_symbolic.frontend.program import Program, Request


def is_qsharp(request: Request) -> bool:
    kinds = {path.suffix.lower() == ".qs" for path in request.paths}
    if len(kinds) > 1:
        raise UsageError("C++ and Q# files cannot be mixed", remedy="give files of one language")
    return kinds.pop()


def _load_passes() -> None:
    """These imports take as long as the compiler does, so they run while it works."""
    import llvmlite.binding  # noqa: F401
    import networkx  # noqa: F401


def compile_sources(request: Request) -> Program:
    from qir_symbolic.frontend.cpp.compile import compile_program

    return compile_program(request, _load_passes)


@contextmanager
def runnable(
    request: Request, synthesis: str
) -> Iterator[tuple[Program, Iterable[list[str]], Path]]:
    """A program's parameters, the commands that run it, and a scratch folder."""
    from qir_symbolic.frontend.cpp.build import commands
    from qir_symbolic.frontend.cpp.compile import prepared

    with prepared(request) as (ready, scratch):
        yield ready.program, commands(ready, scratch, synthesis), scratch
